"""Runs a whole book: calibrate, price, simulate, adjust."""

from credit_oo.analysis.results import Results, SetResults
from credit_oo.analysis.run import check_book, price_book, run_book

__all__ = ["Results", "SetResults", "check_book", "price_book", "run_book"]
