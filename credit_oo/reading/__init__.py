"""Reads a `Book` from a folder of CSV tables, a workbook or data frames.

The one public name is `read_book`, which reports every fault of a book at once. The work goes in stages:

- `cells` turns files into rows of plain text, whatever their encoding, layout and style of numbers.
- `outside` does the same for formats that others define, such as a vendor's file of CDS quotes.
- `checks` warns of cells that can be read but are probably slips.
- `objects` turns the rows of each table into quotes, trades, models and settings, and `book` puts those together.

They share `format`, which defines the tables, `findings`, which collects faults and warnings, and `plugins`, which
finds the classes that a book may name. `template` writes an empty workbook.
"""

from credit_oo.reading.book import read_book

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.reading.objects.reader import Reader as Reader
from credit_oo.reading.objects.trades import read_trades as read_trades
from credit_oo.reading.plugins import type_word as type_word
from credit_oo.reading.template import write_template as write_template

__all__ = ["read_book"]
