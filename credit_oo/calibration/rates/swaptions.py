"""At-the-money swaptions, and the normal volatility that a rate model implies for each.

In Bachelier's model, an option at the money is worth A sigma sqrt(T / (2 pi)), where A is the swap's annuity, T is the
time to expiry and sigma is the normal volatility.
"""

import math
from collections.abc import Sequence

from attrs import evolve

from credit_oo.core import Faults, InputError, Real
from credit_oo.dates import end_of
from credit_oo.market import Market, SwaptionVolatility
from credit_oo.models import RateModel
from credit_oo.portfolio import IRS, RateOption
from credit_oo.pricing import Pricer, Underlying


def normal_volatility(price: Real, annuity: Real, years: Real) -> Real:
    """Bachelier's volatility of an option that is at the money."""
    return price / annuity * (2 * math.pi / years) ** 0.5


class QuotedSwaption:
    """The payer swaption that a quote is for. `market` is in its currency."""

    def __init__(self, quote: SwaptionVolatility, market: Market) -> None:
        self.quote = quote
        self.expiry = quote.index.fixing_calendar.advance(end_of(quote.expiry, market.date), 0)
        if self.expiry <= market.date:
            raise InputError(f"it is not after the valuation date ({market.date})", column="expiry")
        start = quote.index.spot(self.expiry)
        swap = IRS(side="pay", notional=1, rate=1.0, start=start, maturity=quote.tenor, index=quote.index)
        fixed, floating = (leg.accept(Pricer(market)).pv for leg in swap.legs(market.date))
        self._annuity = -fixed
        at_the_money = evolve(swap, rate=floating / self._annuity).legs(market.date)  # type: ignore[call-arg]
        self._underlying = Underlying.of(RateOption(expiry=self.expiry, delivers=at_the_money), market)
        #: The years to expiry.
        self.time = self._underlying.expiry

    def implied(self, model: RateModel) -> float:
        """The normal volatility of the model's price."""
        return float(normal_volatility(self._underlying.option(model), self._annuity, self.time))


def implied_volatility(quote: SwaptionVolatility, market: Market) -> float:
    """The normal volatility that the market's curves and model give for a quote."""
    local = market.in_currency(quote.index.currency)
    return QuotedSwaption(quote, local).implied(local.rate_model())


def quoted_swaptions(quotes: Sequence[SwaptionVolatility], market: Market) -> list[QuotedSwaption]:
    """The swaptions of some quotes, earliest expiry first. No two may be the same option."""
    by_terms: dict[tuple[object, ...], QuotedSwaption] = {}
    faults = Faults()
    for quote in quotes:
        with faults.gather():
            try:
                swaption = QuotedSwaption(quote, market)
                twin = by_terms.setdefault((quote.index, swaption.expiry, quote.tenor), swaption)
                if twin is not swaption:
                    raise InputError(f"it is the same option as {twin.quote.subject}: keep one of them")
            except InputError as error:
                raise quote.blame(error.renamed("maturity", "tenor"), "expiry") from None
    faults.raise_any()
    return sorted(by_terms.values(), key=lambda swaption: swaption.time)
