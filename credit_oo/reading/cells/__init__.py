"""From files to cells: everything that is done to a table before its meaning is known.

1. `sources` finds the tables of a folder, a workbook or a mapping, and `other_tables` tells which of ours each is.
2. `text_files`, `workbooks` and `frames` read one table into a `grids.Grid`, which holds the cells as they were stored.
3. `sheets` finds the header with the help of `headers`, and sets titles and footnotes aside. `other_columns` looks
   through the columns that are not ours.
4. `styles` rewrites numbers and dates in one plain style. The result is a list of `rows.Row`.
"""
