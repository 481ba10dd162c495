"""The mid-period approximation, in which a default happens in the middle of its period, and its bootstraps.

Period i has the length d_i in years, the discount factors P_i to its end and M_i to its middle, and the survival S_i
to its end, with S_0 = 1. With the recovery rate R, a CDS of unit notional has the legs::

    protection = (1 - R) sum of M_i (S_(i-1) - S_i)
    premium    = spread * sum of d_i (P_i S_i + M_i (S_(i-1) - S_i) / 2)

In the arguments, `years` is d, `ends` is P, `middles` is M and `survivals` is S. The first period starts today.
The functions use plain arithmetic, so that they also run on symbols.

The source is Trinh, *Bond and CDS Pricing with Credit Events* (2018), sections 2.2 and 3. The paper's recurrence under
recovery of nominal and its CDS value have wrong signs, so both are derived again here.
"""

from collections.abc import Iterator, Sequence

from credit_oo.core import Real

Reals = Sequence[Real]


def at_default(middles: Reals, survivals: Reals) -> list[Real]:
    """Today's value, for each period, of 1 paid at a default within it: M_i (S_(i-1) - S_i)."""
    return [
        middle * (before - after) for middle, before, after in zip(middles, [1, *survivals], survivals, strict=False)
    ]


def cds_legs(years: Reals, ends: Reals, middles: Reals, survivals: Reals, recovery: Real) -> tuple[Real, Real]:
    """A CDS's protection leg, and its premium leg at a spread of 1, as in the formulas above."""
    default_values = at_default(middles, survivals)
    protection = (1 - recovery) * sum(default_values)
    premium = sum(
        length * (discount * survival + default_value / 2)
        for length, discount, survival, default_value in zip(years, ends, survivals, default_values, strict=True)
    )
    return protection, premium


def spread_discount(spread: Real, years: Real) -> Real:
    """A zero-coupon bond's price over the risk-free one, at Trinh's annually compounded zero spread."""
    return (1 + spread) ** -years


def invert_treasury(price: Real, end: Real, recovery: Real) -> Real:
    """The survival S that a zero-coupon bond implies under recovery of treasury: price = P (R + (1 - R) S)."""
    return (price / end - recovery) / (1 - recovery)


def invert_market(price: Real, end: Real, recovery: Real) -> Real:
    """The survival S that a zero-coupon bond implies under recovery of market value: price = P S^(1 - R).

    Here a default happens at its exact time.
    """
    return (price / end) ** (1 / (1 - recovery))


def invert_nominal(prices: Reals, ends: Reals, middles: Reals, recovery: Real) -> Iterator[Real]:
    """The survivals that zero-coupon bonds imply under recovery of nominal, one for each period.

    ::

        price_n = P_n S_n + R sum over i <= n of M_i (S_(i-1) - S_i)

    The system is triangular, and is solved by forward substitution.
    """
    previous_survival = 1
    earlier_recoveries = 0
    for price, end, middle in zip(prices, ends, middles, strict=True):
        survival = (price - earlier_recoveries - recovery * middle * previous_survival) / (end - recovery * middle)
        yield survival
        earlier_recoveries = earlier_recoveries + recovery * middle * (previous_survival - survival)
        previous_survival = survival


def invert_cds(spreads: Reals, years: Reals, ends: Reals, middles: Reals, recovery: Real) -> Iterator[Real]:
    """The survivals bootstrapped from the par spreads of the contracts that end with each period.

    The two legs of contract n are equal, and both are linear in S_n, the only survival not yet known.
    """
    survivals: list[Real] = []
    for n, spread in enumerate(spreads):
        protection, premium = cds_legs(years[:n], ends[:n], middles[:n], survivals, recovery)
        net_loss = middles[n] * (1 - recovery - spread * years[n] / 2)
        previous_survival = survivals[-1] if n else 1
        value_if_default_is_certain = protection - spread * premium + net_loss * previous_survival
        survivals.append(value_if_default_is_certain / (spread * years[n] * ends[n] + net_loss))
        yield survivals[-1]
