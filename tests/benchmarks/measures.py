"""Time the equity, accounts and bond views on seeded names.

python -m tests.benchmarks.measures
"""

from datetime import timedelta

import numpy as np
from attrs import evolve

from credit_oo import Bond, Book, Counterparty, Pricer
from credit_oo.calibration import BondView
from credit_oo.curves import DiscountCurve
from credit_oo.market import IssuerBond
from credit_oo.models import Merton, NelsonSiegel, actuarial_legs
from tests.benchmarks.timing import timed
from tests.support.kodak import KODAK, MARKET

RANDOM = np.random.default_rng(1)


def issuer(name):
    curve, times = (
        NelsonSiegel(*RANDOM.uniform([0.035, -0.01, -0.004, 0.2], [0.05, 0.01, 0.01, 1.5])),
        np.arange(1, 400) / 12,
    )
    pricer = Pricer(MARKET.with_curve("USD-ISDA", DiscountCurve(times, curve.forward(times))))
    for days, coupon, noise in RANDOM.uniform([200, 0.01, -0.3], [11_000, 0.07, 0.3], (20, 3)):
        bond = Bond(side="buy", notional=100, rate=coupon, maturity=MARKET.date + timedelta(int(days)))
        yield IssuerBond(name=name.name, tenor=bond.maturity, coupon=coupon, quote=bond.accept(pricer).clean + noise)


def main():
    equity, volatility = RANDOM.lognormal(0, 1.5, 10_000), RANDOM.uniform(0.1, 1.5, 10_000)
    timed(
        "10,000 Merton solves",
        lambda: Merton.from_equity(equity=equity, equity_volatility=volatility, debt=1, rate=0.03),
    )
    firms = [evolve(KODAK, covariates={**KODAK.covariates, "dtd_level": each}) for each in RANDOM.uniform(0, 8, 1000)]
    terms = {"today": MARKET.date, "discount": MARKET.discount_curve()}
    timed("1,000 actuarial spreads", lambda: [actuarial_legs(each, successor=each, **terms).spread for each in firms])
    names = [Counterparty(f"N{number}") for number in range(100)]
    book = Book(market=MARKET, counterparties=names, quotes=[quote for name in names for quote in issuer(name)])
    timed("100 issuers of 20 bonds", lambda: book.accept(BondView()))


if __name__ == "__main__":
    main()
