"""Time the migration ladder and the portfolio loss on a seeded book of bonds and CDS.

python -m tests.benchmarks.ladder_and_loss [--names 1000] [--trades 10000] [--scenarios 100000]
"""

import argparse
import random

import numpy as np

from credit_oo import CDS, Bond, Book, Calibrator, Counterparty, Market, Pricer
from credit_oo.events import migration_ladder, portfolio_loss
from credit_oo.market import CdsPar, Zero
from credit_oo.models import FactorCopula
from credit_oo.ratings import RatingChain, TransitionMatrix
from credit_oo.ratings.scale import RATINGS
from tests.benchmarks.timing import megabytes, timed

#: Trinh's 17 ratings, from AAA to CCC.
SCALE = (*RATINGS[:16], "CCC")
SPREADS = {rating: 0.002 * 1.25**place for place, rating in enumerate(SCALE)}
TENORS = {"6M": 0.5, "1Y": 0.6, "2Y": 0.7, "3Y": 0.8, "4Y": 0.9, "5Y": 1.0, "7Y": 1.1, "10Y": 1.15}


def make_matrix():
    places = np.arange(len(SCALE) + 1)
    rates = 0.3 * 0.3 ** np.abs(places[:, None] - places)
    rates[:-1, -1], rates[-1] = 1e-4 * 1.6 ** places[:-1], 0
    return TransitionMatrix.of(RatingChain([*SCALE, "D"], rates - np.diag(rates.sum(axis=1))))


def make_book(count, trades):
    draw = random.Random(1)
    names = [
        Counterparty(
            f"N{n}", rating=draw.choice(SCALE), sector=f"S{n % 10}", kind="corporate" if n % 20 else "sovereign"
        )
        for n in range(count)
    ]
    quotes = [Zero(curve="EUR-ESTR", tenor=f"{years}Y", quote=0.02 + years / 2000) for years in (1, 2, 3, 5, 7, 10, 20)]
    for name in names:
        level = SPREADS[name.state.rating] * draw.uniform(0.8, 1.2)
        quotes += [CdsPar(name=name.name, tenor=tenor, quote=level * shape) for tenor, shape in TENORS.items()]
    held = []
    for n in range(trades):
        terms = {
            "notional": 1e6 * draw.randint(1, 9),
            "maturity": f"{draw.randint(1, 10)}Y",
            "reference": names[n % count],
        }
        bond = draw.random() < 0.5
        held.append(
            Bond(side="buy", rate=0.04, **terms) if bond else CDS(side=draw.choice(["buy", "sell"]), rate=0.01, **terms)
        )
    market = Market(date="2026-06-30", currency="EUR", rating_spreads=SPREADS)
    return Book(market=market, quotes=quotes, counterparties=names, trades=held)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--names", type=int, default=1000)
    parser.add_argument("--trades", type=int, default=10_000)
    parser.add_argument("--scenarios", type=int, default=100_000)
    args = parser.parse_args()
    book, copula = make_book(args.names, args.trades), FactorCopula(sector_correlation=0.35)
    market = timed("today's curves", lambda: book.accept(Calibrator()).market)
    price = timed("today's prices", lambda: book.accept(Pricer(market)))
    ladder = timed("ladder", lambda: migration_ladder(book, market, price=price))
    loss = timed("loss", lambda: portfolio_loss(ladder, make_matrix(), copula, scenarios=args.scenarios))
    print(f"{sum(map(len, ladder.pnl.values())):,} rungs, {len(ladder.warnings)} warnings, {megabytes():.0f} MB")
    print(loss.total)


if __name__ == "__main__":
    main()
