"""Runs a whole book: calibrate, price, simulate, adjust."""

from credit_oo.analysis.measures import Measures, measure_book
from credit_oo.analysis.results import Results, SetResults
from credit_oo.analysis.run import check_book, price_book, run_book
from credit_oo.analysis.what_if import Increment, WhatIf, what_if, what_if_book

__all__ = [
    "Increment",
    "Measures",
    "Results",
    "SetResults",
    "WhatIf",
    "check_book",
    "measure_book",
    "price_book",
    "run_book",
    "what_if",
    "what_if_book",
]
