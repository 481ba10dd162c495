"""Time a whole run of 1,000 swaps in three currencies, against the same swaps in one.

python -m tests.benchmarks.currencies
"""

import csv
import tempfile
from pathlib import Path

from tests.benchmarks.against_ore import compare, make_book


def spread_over_currencies(book):
    """A third of each netting set's swaps go into dollars, and a third into pounds, on the euro's conventions."""

    def rewrite(table, change):
        with (book / f"{table}.csv").open(newline="") as file:
            header, *rows = csv.reader(file)
        with (book / f"{table}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header, *change(rows)])

    def moved(row, currency):
        return [cell.replace("EUR", currency, 1) for cell in row]

    currencies = ("EUR", "USD", "GBP")
    for table in ("rates", "fixings", "models"):
        rewrite(table, lambda rows: [moved(row, currency) for currency in currencies for row in rows])
    rewrite("trades", lambda rows: [moved(row, currencies[place % 3]) for place, row in enumerate(rows)])
    terms = [("USD", 1.1, 0.09), ("GBP", 0.85, 0.06)]
    pairs = [("black_scholes", f"EUR{c}", *each) for c, s, v in terms for each in (("spot", s), ("volatility", v))]
    rewrite("models", lambda rows: [*rows, *pairs])
    indices = (f"{c}-ESTR,overnight,TARGET,,\n{c}-EURIBOR-6M,term,TARGET,6M,30/360\n" for c in currencies[1:])
    (book / "indices.csv").write_text("name,role,calendar,frequency,fixed_day_count\n" + "".join(indices))
    links = "EUR,USD,0.5\nEUR,GBP,0.6\nUSD,GBP,0.5\nEURUSD,EURGBP,0.4\nEUR,EURUSD,0.2\nUSD,EURUSD,-0.2\n"
    (book / "correlations.csv").write_text("first,second,value\n" + links)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        books = Path(scratch, "one currency"), Path(scratch, "three currencies")
        for book in books:
            make_book(book)
        spread_over_currencies(books[1])
        compare(books, Path(scratch, "out"))


if __name__ == "__main__":
    main()
