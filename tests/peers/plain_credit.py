"""A CDS by quadrature, and a bootstrap by Brent's method: the plain ways, with no grid, weights or batches."""

from datetime import timedelta
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from credit_oo.curves import DefaultTiming, PiecewiseHazard
from credit_oo.dates import cash_settlement, premium_schedule, standard_maturity

NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)


def cds_sides(market, curve, maturity, recovery):
    """The protection and the clean annuity of a standard contract of unit notional, as at cash settlement."""
    today, discount = market.date, market.discount_curve(cds=True).discount
    periods = premium_schedule(today, maturity)
    protection = annuity = 0.0
    for start, end, pay in zip(periods.start.tolist(), periods.end.tolist(), periods.pay.tolist(), strict=True):
        opens, closes = (start - today).days - 1, (end - today).days - 1
        first = max(opens, 0)
        annuity += (end - start).days / 360 * discount(market.time(pay)) * curve.survival(closes / 365)
        if market.default_timing is DefaultTiming.MID_PERIOD:
            days = np.array([(first + closes) / 2])
            chances = curve.survival(first / 365) - curve.survival(closes / 365)
        else:  # Gauss-Legendre within each day
            days = (np.arange(first, closes)[:, None] + (NODES + 1) / 2).ravel()
            density = curve.hazard(days / 365) * curve.survival(days / 365)
            chances = density * np.tile(WEIGHTS / 2, closes - first) / 365
        at_default = chances * discount(days / 365)
        protection += (1 - recovery) * at_default.sum()
        annuity += at_default @ (days - opens + 0.5) / 360
    settlement = discount(market.time(cash_settlement(today)))
    accrued = (today + timedelta(1) - periods.start[0].item()).days / 360
    return protection / settlement, annuity / settlement - accrued


def bootstrap_par_spreads(market, quotes, recovery, shape=PiecewiseHazard):
    """The hazard rates that reprice par spreads, which are shortest first, one root at a time."""
    maturities = [standard_maturity(quote.tenor, market.date) for quote in quotes]
    assert all(earlier < later for earlier, later in pairwise(maturities))
    times, rates = [market.time(maturity) for maturity in maturities], []

    def upfront(rate, maturity, spread):
        protection, annuity = cds_sides(market, shape(times[: len(rates) + 1], [*rates, rate]), maturity, recovery)
        return protection - spread * annuity

    for maturity, quote in zip(maturities, quotes, strict=True):
        rates.append(brentq(upfront, 0.0, 10.0, args=(maturity, quote.quote), xtol=1e-15))
    return rates
