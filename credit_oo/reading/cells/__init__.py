"""From files to cells: everything that is done to a table before its meaning is known.

1. `sources` finds the tables of a folder, a workbook or a mapping, and `other_tables` tells which of ours each is.
2. `text_files`, `workbooks` and `frames` read one table into a `grids.Grid`, which holds the cells as they were stored.
3. `sheets` cuts the table out of the grid, with the help of `headers` and `footnotes`. `other_columns` looks through
   the columns that are not ours.
4. `styles` tells how the table writes its numbers and dates, and `plain_text` rewrites them in one style. The result is
   a list of `rows.Row`.
"""
