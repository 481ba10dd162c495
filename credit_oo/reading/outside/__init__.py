"""Formats that other people define, translated into the rows of our own tables.

`treasury` recognises the US Treasury's file of par yields. `wide_quotes` reads any table with tenors across its header,
such as a vendor's file of CDS quotes.

A new outside format gets a module here, or a sub-package if it is large. It makes `cells.rows.Row` objects and reports
to a `findings.Findings`. It builds no quote or trade itself, so its rows are checked exactly as a book's own are.
"""
