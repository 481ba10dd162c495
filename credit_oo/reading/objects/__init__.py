"""From cells to objects: the rows of each table become quotes, trades, models and settings.

`reader.Reader` hands out each table's rows and collects their faults. `records` builds any attrs class from a row,
`bulk` does that quickly for a long table of trades, and `defaults` lists what stood in for blank cells. Each of the
other modules reads one table, or a few that belong together.
"""
