"""From a folder of CSV tables, or a workbook, to a `Book`."""

from credit_oo.reading.book import read_book

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.reading.objects.reader import Reader as Reader
from credit_oo.reading.objects.trades import read_trades as read_trades
from credit_oo.reading.plugins import type_word as type_word
from credit_oo.reading.template import write_template as write_template

__all__ = ["read_book"]
