"""Brigo's master equation, in which the value feeds back into its own funding and close-out."""

from credit_oo.nonlinear.value import Nonlinear, NonlinearValue

__all__ = ["Nonlinear", "NonlinearValue"]
