"""A rough picture of a netting set's exposure on every day, with no paths. It only guides the choice of dates."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, Ints, Real
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import GaussianRateModel, gaussian_approximation
from credit_oo.pricing import Claims
from credit_oo.simulation.factors.exchange_rates import exchange_driver
from credit_oo.simulation.valuation.holdings import Holdings


@frozen(eq=False, slots=False)
class CurrencyBucket:
    """The claims of one currency, with its price today and the volatility of that."""

    model: GaussianRateModel
    claims: Sequence[Claims]
    fx: float
    fx_volatility: float

    @cached_property
    def arrays(self) -> tuple[Floats, Ints]:
        pv = np.concatenate([np.zeros(0), *(claims.pv for claims in self.claims)])
        return pv * self.fx, np.hstack([np.zeros((4, 0), np.int64), *(claims.days for claims in self.claims)])


@frozen(eq=False, slots=False)
class GaussianProxy:
    """Takes the discounted value as normal, with today's value of the unpaid flows as its mean."""

    buckets: Sequence[CurrencyBucket]
    #: The expiry day and value today of each leg that needs a model.
    options: Sequence[tuple[int, float]]
    #: The last day on which anything is paid.
    horizon: int

    @classmethod
    def of(cls, holdings: Holdings) -> "GaussianProxy":
        """The proxy of a netting set's claims and formulas, with each currency's rates taken as Gaussian."""
        market = holdings.market
        buckets = []
        for currency in sorted(holdings.currencies):
            groups = (owned for group, owned in holdings.claims.items() if group.currency == currency)
            all_claims = [claims for owned in groups for _, claims in owned]
            exchange = exchange_driver(market, currency)
            fx_volatility = abs(exchange.volatility) if exchange else 0.0
            model = gaussian_approximation(market.rate_model(currency))
            buckets.append(CurrencyBucket(model, all_claims, market.fx_rate(currency), fx_volatility))
        options = [((held.leg.expiry - market.date).days, held.pv) for held in holdings.formulas]
        return cls(buckets, options, holdings.horizon)

    @cached_property
    def payments(self) -> Ints:
        """The days on which exposure can jump."""
        expiries = np.array([day for day, _ in self.options], np.int64)
        paid = (claims.days[0] for bucket in self.buckets for claims in bucket.claims if claims.scheduled)
        return np.unique(np.concatenate([expiries, *paid]))

    def profiles(self) -> Floats:
        """Positive and negative exposure with no collateral, each by day from 0 to the horizon."""
        mean, variance, _ = self._moments
        return _expected_excess(mean, variance, 0.0)

    def margined(self, days: int, quantile: float, *, paid: bool, noise: float = 0.0) -> Floats:
        """The same over a margin period of so many `days`, beyond initial margin, up to that long after the horizon.

        `noise` is a variance to add.
        """
        from scipy.special import ndtri

        def later(figures: Floats, lag: int) -> Floats:
            return np.concatenate((np.full(lag, figures[0]), figures, np.zeros(days - lag)))

        def within(figures: Floats) -> Floats:
            return paid * (later(figures, 0) - later(figures, days))

        times, a_year = np.arange(self.horizon + days + 1) / DAYS_A_YEAR, later(self._moments[2], days)
        variance = a_year * np.minimum(times, days / DAYS_A_YEAR) + noise * (a_year > 0)
        for bucket in self.buckets:
            pv, (pay, start, end, _) = bucket.arrays
            coupons = within(self._unpaid(pay, pv * (end - start) / DAYS_A_YEAR))
            variance += coupons**2 * bucket.model.variance(times)
        margin = ndtri(quantile) * np.sqrt(a_year * days / DAYS_A_YEAR)
        return _expected_excess(within(self._moments[0]), variance, margin)

    @cached_property
    def _moments(self) -> Floats:
        """By day: the mean value, its variance, and its variance a year from then on."""
        times = np.arange(self.horizon + 1) / DAYS_A_YEAR
        moments = np.zeros((3, len(times)))
        for bucket in self.buckets:
            (pv, (pay, start, end, _)), model = bucket.arrays, bucket.model
            mean = self._unpaid(pay, pv)
            a = min(max(model.mean_reversion, 1e-3), 3.0)  # keeps the next line's exponentials in range
            decayed = np.exp(a * times) * self._unpaid(pay, pv * np.exp(-a * (start + pay - end) / DAYS_A_YEAR))
            by_rate, by_fx = ((mean - decayed) / a) ** 2, (mean * bucket.fx_volatility) ** 2
            a_year = by_rate * model.volatility_at(times) ** 2 + by_fx
            moments += (mean, by_rate * model.variance(times) + by_fx * times, a_year)
        if self.options:
            expiries, values = (np.array(column) for column in zip(*self.options, strict=True))
            a_year = self._unpaid(expiries, values**2 * DAYS_A_YEAR / expiries)
            moments += (self._unpaid(expiries, values), a_year * times, a_year)
        return moments

    def _unpaid(self, days: Ints, amounts: Floats) -> Floats:
        """For each day, the sum of the amounts whose own days are later."""
        return np.bincount(days, amounts, self.horizon + 2)[:0:-1].cumsum()[::-1].astype(float)


def _expected_excess(mean: Floats, variance: Floats, margin: Real) -> Floats:
    """Of a normal variable over `margin`, and of its negative."""
    from scipy.special import ndtr

    means = np.array([mean - margin, -mean - margin])
    deviation = np.maximum(np.sqrt(variance), 1e-9 * np.abs(means) + 1e-100)
    excess: Floats = means * ndtr(means / deviation) + deviation * np.exp(-((means / deviation) ** 2) / 2) / np.sqrt(
        2 * np.pi
    )
    return excess
