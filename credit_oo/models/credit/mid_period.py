"""Trinh's prices with default in the middle of a period, and their inversions (sections 2.2 and 3).

Periods run on from today. For each, `ends` has the discount factor to its end, `middles` that to its middle,
`years` its length, and `survivals` the survival to its end.
"""

from collections.abc import Iterator, Sequence

from credit_oo.core import Real

Reals = Sequence[Real]


def at_default(middles: Reals, survivals: Reals) -> list[Real]:
    """For each period, the value of 1 paid at a default within it."""
    return [
        middle * (before - after) for middle, before, after in zip(middles, [1, *survivals], survivals, strict=False)
    ]


def cds_legs(years: Reals, ends: Reals, middles: Reals, survivals: Reals, recovery: Real) -> tuple[Real, Real]:
    """The protection on a notional of 1, and the premium at a spread of 1 with half a coupon accrued at default."""
    defaults = at_default(middles, survivals)
    periods = zip(years, ends, survivals, defaults, strict=True)
    return (1 - recovery) * sum(defaults), sum(t * (end * alive + lost / 2) for t, end, alive, lost in periods)


def spread_discount(spread: Real, years: Real) -> Real:
    """A zero-coupon bond's price over the risk-free one, at Trinh's annually compounded zero spread."""
    return (1 + spread) ** -years


def invert_treasury(price: Real, end: Real, recovery: Real) -> Real:
    """Survival from a zero-coupon bond's price, under recovery of treasury."""
    return (price / end - recovery) / (1 - recovery)


def invert_market(price: Real, end: Real, recovery: Real) -> Real:
    """The same under recovery of market value, with default at its exact time."""
    return (price / end) ** (1 / (1 - recovery))


def invert_nominal(prices: Reals, ends: Reals, middles: Reals, recovery: Real) -> Iterator[Real]:
    """Survivals from zero-coupon prices under recovery of nominal: a triangular system, by forward substitution."""
    before, recovered = 1, 0
    for price, end, middle in zip(prices, ends, middles, strict=True):
        survival = (price - recovered - recovery * middle * before) / (end - recovery * middle)
        yield survival
        before, recovered = survival, recovered + recovery * middle * (before - survival)


def invert_cds(spreads: Reals, years: Reals, ends: Reals, middles: Reals, recovery: Real) -> Iterator[Real]:
    """Survivals from the par spreads of the contracts that end with each period."""
    survivals: list[Real] = []
    for n, spread in enumerate(spreads):
        protection, premium = cds_legs(years[:n], ends[:n], middles[:n], survivals, recovery)
        net_loss = middles[n] * (1 - recovery - spread * years[n] / 2)
        owed = protection - spread * premium + net_loss * (survivals[-1] if n else 1)
        survivals.append(owed / (spread * years[n] * ends[n] + net_loss))
        yield survivals[-1]
