"""Warnings about cells that can be read, but probably do not say what was meant, such as 5 for 5%.

`plausibility` runs the checks. It knows the usual sizes of figures from `quantities`, which way up a currency pair
goes from `exchange_rates`, and when two names are one from `spellings`. No check changes a figure.
"""
