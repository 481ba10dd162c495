"""From a folder of CSV tables, or a workbook, to a `Book`."""

from credit_oo.reading.book import read_book

__all__ = ["read_book"]
