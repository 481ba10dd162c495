"""A firm's credit from its accounts, by Duan's forward intensities, with the CDS spreads that they predict.

The actuarial par spread is that of a CDS on physical probabilities. The history of its ratio to the market's spread
turns it into a prediction. See Duan, "Actuarial Par Spread and Empirical Pricing of CDS by Decomposition" (2014).
"""

from collections.abc import Mapping, Sequence
from datetime import date
from math import fsum

import numpy as np

from credit_oo.calibration.nelson_siegel import pillars_to
from credit_oo.calibration.results import View, known_figures
from credit_oo.core import Fault, InputError
from credit_oo.curves import PiecewiseHazard
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import CreditQuote, Market
from credit_oo.models import ForwardIntensities, SpreadRatio, actuarial_legs
from credit_oo.portfolio import Counterparty

#: Duan's coefficients are fitted to 60 months, and run wild beyond. The hazard rate is held from about there.
_YEARS = 5.25


def from_accounts(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    """Duan's view, if the name has covariates.

    The curve is physical. It counts the default of the name's `successor`, or else of a firm like it, as its own.
    """
    accounts = market.fundamentals.accounts
    if (firm := accounts.get(name.name)) is None:
        return None
    if name.successor and name.successor not in accounts:
        raise InputError([name.fault(f"{name.successor} has no covariates", "successor")])
    successor = accounts[name.successor or name.name]
    discount = market.discount_curve(cds=True)

    def spread(heir: ForwardIntensities | None) -> float:
        return actuarial_legs(firm, successor=heir, today=market.date, discount=discount, recovery=name.recovery).spread

    times = pillars_to(_YEARS)
    days = np.round(times * DAYS_A_YEAR).astype(int)
    try:
        actuarial_spread = spread(firm)
        curve = PiecewiseHazard.through(times, firm.survival(days[-1], successor)[days - 1])
    except InputError as error:
        raise error.at("covariates", subject=name.name, column="value") from None
    pd_1y, pd_5y = curve.default_probability([1.0, 5.0])
    own_pd_by_day = firm.default_probability(5 * 365)
    ratios = market.fundamentals.spread_ratios
    figures = known_figures(
        actuarial_spread_5y=actuarial_spread,
        actuarial_spread_no_successor=spread(None),
        actuarial_spread_with_successor=spread(successor) if name.successor else None,
        actuarial_pd_1y=pd_1y,
        actuarial_pd_5y=pd_5y,
        actuarial_own_pd_1y=own_pd_by_day[365 - 1],
        actuarial_own_pd_5y=own_pd_by_day[-1],
    )
    return View(
        curve=curve,
        physical=True,
        figures=figures | _predictions(actuarial_spread, name.name, ratios),
        warnings=_staleness(name.name, ratios.get(name.name), market.date),
    )


def _staleness(name: str, ratio: SpreadRatio | None, today: date) -> tuple[Fault, ...]:
    """A warning if the history of spreads ends too long ago for its autoregression to predict today's."""
    if ratio is None or ratio.slope is None or not ratio.stale(today):
        return ()
    cause = (
        f"it ends on {ratio.latest_date}, and spread_by_ar takes that as the last step before {today}: add later dates"
    )
    return (Fault(cause, "spread_history", subject=name, column="date"),)


def _predictions(spread: float, name: str, ratios: Mapping[str, SpreadRatio]) -> dict[str, float]:
    """The CDS spreads that an actuarial `spread` predicts, with the statistics of the ratio behind them.

    A name with no history of its own takes the mean of the others' means, as Duan suggests.
    """
    if not ratios:
        return {}
    mean_of_means = fsum(other.mean for other in ratios.values()) / len(ratios)
    ratio = ratios.get(name) or SpreadRatio(mean=mean_of_means, latest=0.0)
    return known_figures(
        mean_log_ratio=ratio.mean,
        log_ratio_std=ratio.std,
        log_ratio_skewness=ratio.skewness,
        log_ratio_excess_kurtosis=ratio.excess_kurtosis,
        ar_intercept=ratio.intercept,
        ar_slope=ratio.slope,
        ar_r_squared=ratio.r_squared,
        spread_by_mean=ratio.by_mean(spread),
        spread_by_ar=ratio.by_regression(spread),
    )
