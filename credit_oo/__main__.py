"""`python -m credit_oo` is the `credit-oo` command."""

from credit_oo.cli import app

app(prog_name="credit-oo")
