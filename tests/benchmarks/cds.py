"""CDS curves, prices and bucketed CS01, beside QuantLib's ISDA model, in the time of one core.

python -m tests.benchmarks.cds [--names 2000]
"""

import argparse
import gc
import math
import random
import time
from datetime import date

import numpy as np
import QuantLib as ql

from credit_oo import CDS, Book, Calibrator, Counterparty, Market, Pricer
from credit_oo.curves import DiscountCurve
from credit_oo.market import CdsPar
from credit_oo.risk import sensitivities
from tests.support.markets import ql_date

TODAY = date(2025, 5, 15)
MONTHS = (6, 12, 24, 36, 48, 60, 84, 120)
ZEROS = {1: 0.041, 2: 0.038, 3: 0.037, 5: 0.0375, 7: 0.0385, 10: 0.040, 30: 0.041}
MATURITIES = [date(2025 + years, 6, 20) for years in range(1, 11)]
STEPS = ("curves, from their quotes", "trades, built and priced", "bucketed CS01")


def ours(spreads):
    """It yields after each step. The last two give the total clean value and the total CS01."""
    times = np.array([0, *ZEROS])
    curve = DiscountCurve(times[1:], np.diff(times * [0, *ZEROS.values()]) / np.diff(times))
    market, names = Market(date=TODAY, currency="USD", curves={"USD-ISDA-RFR": curve}), []
    tenors, quotes = [f"{months}M" for months in MONTHS], []
    for number, levels in enumerate(spreads):
        names.append(name := Counterparty(f"N{number}"))
        quotes += [CdsPar(name=name.name, tenor=t, quote=level) for t, level in zip(tenors, levels, strict=True)]
    calibration = Book(market=market, quotes=quotes, counterparties=names).accept(Calibrator())
    yield None
    trades = [CDS(side="buy", notional=1e7, rate=0.01, maturity=m, reference=n) for n in names for m in MATURITIES]
    book = Book(market=market, quotes=quotes, counterparties=names, trades=trades)
    price = book.accept(Pricer(calibration.market))
    yield price.clean
    found = sensitivities(book, risks="credit", adjustments=False, calibration=calibration)
    yield sum(float(each.values.sum()) for each in found.changes)


def theirs(spreads):
    ql.Settings.instance().evaluationDate = today = ql_date(TODAY)
    factors = [1.0, *(math.exp(-rate * years) for years, rate in ZEROS.items())]
    curve = ql.DiscountCurve([today + 365 * years for years in (0, *ZEROS)], factors, ql.Actual365Fixed())
    rates, names = ql.YieldTermStructureHandle(curve), []
    dates = (1, ql.WeekendsOnly(), ql.Quarterly, ql.Following, ql.DateGeneration.CDS2015, ql.Actual360())
    terms = (*dates, 0.4, rates, True, True, ql.Date(), ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA)
    for levels in spreads:
        quotes = [ql.SimpleQuote(level) for level in levels]
        pairs = zip(quotes, MONTHS, strict=True)
        helpers = [ql.SpreadCdsHelper(ql.QuoteHandle(quote), ql.Period(m, ql.Months), *terms) for quote, m in pairs]
        hazard = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed())
        hazard.enableExtrapolation()
        hazard.nodes()  # it is lazy
        names.append((quotes, ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(hazard), 0.4, rates)))
    yield None
    ends = [ql_date(each) for each in MATURITIES]
    books = [[ql.MakeCreditDefaultSwap(end, 0.01, nominal=1e7, pricingEngine=e) for end in ends] for _, e in names]
    values = [sum(trade.NPV() for trade in trades) for trades in books]
    yield sum(values)
    total = 0.0
    for (quotes, _), trades, value in zip(names, books, values, strict=True):
        for quote in quotes:
            quote.setValue((level := quote.value()) + 1e-4)
            total += sum(trade.NPV() for trade in trades) - value
            quote.setValue(level)
    yield total


def timed(steps):
    found = []
    for _ in STEPS:
        gc.collect()
        started = time.process_time()
        found.append((next(steps), time.process_time() - started))
    return found


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--names", type=int, default=2000)
    draw = random.Random(1)
    levels = [draw.uniform(0.003, 0.04) for _ in range(parser.parse_args(arguments).names)]
    spreads = [[level * (months / 60) ** 0.25 for months in MONTHS] for level in levels]
    for engine in (ours, theirs):
        timed(engine(spreads[:2]))
    runs = [(timed(ours(spreads)), timed(theirs(spreads))) for _ in range(3)]
    print(f"{'':28}{'ours, s':>10}{'QuantLib, s':>13}{'ratio':>8}{'difference':>12}")
    for place, step in enumerate(STEPS):
        mine, peer = (float(np.median([run[side][place][1] for run in runs])) for side in (0, 1))
        totals = [runs[0][side][place][0] for side in (0, 1)]
        gap = "" if totals[0] is None else f"{totals[0] / totals[1] - 1:.1e}"
        print(f"{step:28}{mine:10.3f}{peer:13.3f}{peer / mine:8.1f}{gap:>12}")


if __name__ == "__main__":
    main()
