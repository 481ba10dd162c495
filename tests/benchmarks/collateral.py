"""Time a whole run with collateral, initial margin and wrong-way risk, against the plain run of the same swaps.

python -m tests.benchmarks.collateral
"""

import csv
import tempfile
from pathlib import Path

from tests.benchmarks.against_ore import compare, make_book


def add_margin_and_stochastic_credit(book):
    header, *sets = (book / "netting_sets.csv").read_text().splitlines()
    (book / "netting_sets.csv").write_text("\n".join([f"{header},im_quantile", *(f"{row},99%" for row in sets)]))
    with (book / "counterparties.csv").open() as file:
        names = [row["name"] for row in csv.DictReader(file)]
    terms = {"kappa": 0.4, "theta": 0.003, "sigma": 0.04, "initial": 0.002}
    with (book / "models.csv").open("a") as file:
        file.writelines(f"cir,{name},{key},{value}\n" for name in names for key, value in terms.items())
    (book / "correlations.csv").write_text("first,second,value\n" + "".join(f"EUR,{name},0.25\n" for name in names))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        plain, full = Path(scratch, "plain"), Path(scratch, "full")
        for book, flags in ((plain, []), (full, ["--csa"])):
            make_book(book, 1000, 10, *flags)
        add_margin_and_stochastic_credit(full)
        compare((plain, full), Path(scratch, "out"))


if __name__ == "__main__":
    main()
