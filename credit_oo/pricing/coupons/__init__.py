"""The pricing of payments, fixed and floating coupons, swaps and bonds.

A leg only fills the rows of a `table`. `valuation` values a table, with the index rates of `projection` and `fixings`.
The `Pricer`'s rules in `legs` value a table of one leg, and `batch` values tables that hold many trades' legs. `swaps`
and `bonds` add the figures that those trades have beyond the sum of their legs.
"""
