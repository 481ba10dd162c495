"""The `credit-oo` command: arguments in, exit status out."""

from credit_oo.cli.commands import app

__all__ = ["app"]
