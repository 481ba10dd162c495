"""Runs a whole book: calibrate, price, simulate, adjust."""

from credit_oo.analysis.measures import Measures, measure_book
from credit_oo.analysis.results import Results, SetResults
from credit_oo.analysis.run import check_book, price_book, run_book

__all__ = ["Measures", "Results", "SetResults", "check_book", "measure_book", "price_book", "run_book"]
