"""A market's exchange rates: today's price of each currency, from the spots of the quoted pairs.

A pair BASEQUOTE is the price of the base currency in the quote currency. Its quoted spot is for delivery on its spot
date s, so covered interest parity gives the rate for delivery today, and the forward for any date t::

    X(0) = spot * P_quote(s) / P_base(s)
    F(t) = X(0) * P_base(t) / P_quote(t)

where P is a currency's discount factor. A currency that has no pair with the reporting one is priced through others,
as the product of the primary pairs on its route: see `PairTree`. A quoted cross is only checked against that product.
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from math import prod
from typing import NamedTuple

from credit_oo.core import Fault, InputError, replaced
from credit_oo.curves import DiscountCurve
from credit_oo.dates import DAYS_A_YEAR, Index, spot_date
from credit_oo.market.discounting import discounting_index
from credit_oo.market.pairs import Link, PairTree, inverse_of, pair_tree
from credit_oo.models import AssetModel, rate_for_today

#: The relative gap that rounding may leave between a cross rate and the two rates that it crosses.
_TRIANGLE_TOLERANCE = 5e-4
#: Where their spot dates differ, so do the rates, by at most this gap between two currencies' interest rates.
_WIDEST_CARRY = 0.5


class ExchangeRates(NamedTuple):
    """The part of a market that sets its exchange rates. `Market` gives its results to the rest of the package."""

    date: dt.date
    #: The currency from which the routes of the primary pairs start, whatever currency a price is asked in.
    reporting_currency: str
    #: The models of the currency pairs, by name, among those of the stocks.
    models: Mapping[str, AssetModel]
    curves: Mapping[Index, DiscountCurve]

    @property
    def tree(self) -> PairTree:
        """The primary pairs and the crosses."""
        return pair_tree(self.reporting_currency, self.models)

    def quoted_pair(self, pair: str) -> Link | None:
        """Whichever of a pair and its inverse is quoted, if either, with the power that turns it into `pair`."""
        inverse = inverse_of(pair)
        quoted = [Link(name, power) for name, power in {pair: 1, inverse: -1}.items() if name in self.models]
        if not quoted:
            return None
        if len(quoted) > 1:
            raise InputError([Fault(f"{pair} and {inverse} are one exchange rate: keep one of them", "models")])
        if self.models[quoted[0].pair].dividend_yield:
            cause = "a currency pair has no dividend_yield: its carry comes from the two curves"
            raise InputError([Fault(cause, "models", subject=quoted[0].pair)])
        return quoted[0]

    def spot_date(self, pair: str, dealt: dt.date | None = None) -> dt.date:
        """The delivery date of a spot trade that is `dealt` on some day, or else today, with the pair's own lag."""
        model = self.models.get(pair) or self.models.get(inverse_of(pair))
        return spot_date(pair, dealt or self.date, model.spot_days if model else None)

    def links(self, base: str, quote: str) -> tuple[Link, ...] | None:
        """The primary pairs whose product is the price of `base` in `quote`, or `None` if none link the two."""
        direct = self.quoted_pair(base + quote)
        if direct and self.reporting_currency in (base, quote):
            return (direct,)
        links = self.tree.links(base + quote)
        if links is None and quote != self.reporting_currency:  # neither need be linked to the reporting currency
            links = pair_tree(quote, self.models).links(base + quote)
        for link in links or ():
            self.quoted_pair(link.pair)  # refuses a pair that is quoted both ways up, or has a dividend yield
        return links

    def rate(self, base: str, quote: str) -> float:
        """X(0), the price of `base` in `quote` for delivery today."""
        links = self.links(base, quote)
        if links is None:
            cause = f"there is no exchange rate: give {base}{quote} black_scholes rows in the models table"
            raise InputError(cause, column="currency")
        return self._product_today(links)

    def model_on(self, day: dt.date, pair: str) -> AssetModel:
        """A quoted pair's model on a later `day`. Its spot is today's forward for that day's spot date."""
        base_discount, quote_discount = self._discounts(pair, self.spot_date(pair, day))
        return replaced(self.models[pair], spot=self._rate_today(pair) * base_discount / quote_discount)

    def check_crosses(self) -> None:
        """Refuse a cross of two pairs with the reporting currency whose spot is not their ratio.

        This uses no curve, since a book that is being read has none yet. `unmet_spots` finds any other gap.
        """
        tree = self.tree
        for cross in tree.crosses:
            if len(tree.routes[cross[:3]]) != 1 or len(tree.routes[cross[3:]]) != 1:
                continue
            links = tree.links(cross) or ()
            quoted = self.models[cross].spot
            implied = prod(self.models[pair].spot ** power for pair, power in links)
            days_apart = sum(abs((self.spot_date(pair) - self.spot_date(cross)).days) for pair, _ in links)
            if abs(quoted / implied - 1) > _TRIANGLE_TOLERANCE + _WIDEST_CARRY * days_apart / DAYS_A_YEAR:
                cause = f"its spot is {quoted:g}, and the pairs with {self.reporting_currency} give {implied:g}"
                raise InputError([Fault(cause, "models", subject=cross, column="value")])

    def unmet_spots(self) -> Iterator[Fault]:
        """A warning for each cross whose spot the primary pairs do not give, once all are brought back to today."""
        tree = self.tree
        for cross in tree.crosses:
            links = tree.links(cross) or ()
            ratio = self._product_today(links) / self._rate_today(cross)
            if abs(ratio - 1) > _TRIANGLE_TOLERANCE:
                quoted = self.models[cross].spot
                pairs = " and ".join(link.pair for link in links)
                cause = (
                    f"{quoted:g} is not used, as {pairs} give {quoted * ratio:g} for its spot date: correct one of them"
                )
                yield Fault(cause, "models", subject=f"{cross} spot", column="value")

    def _product_today(self, links: tuple[Link, ...]) -> float:
        """The rate for delivery today that a route of quoted pairs gives."""
        return float(prod(self._rate_today(pair) ** power for pair, power in links))

    def _rate_today(self, pair: str) -> float:
        """A quoted pair's rate for delivery today."""
        return float(rate_for_today(self.models[pair].spot, *self._discounts(pair, self.spot_date(pair))))

    def _discounts(self, pair: str, day: dt.date) -> tuple[float, float]:
        """The discount factors to `day` of a pair's base and quote currencies.

        A currency with no discount curve takes the reporting one's, so that it adds no carry of its own.
        """
        stand_in = self._discount_curve(self.reporting_currency)
        base_curve = self._discount_curve(pair[:3]) or stand_in
        quote_curve = self._discount_curve(pair[3:]) or stand_in
        if base_curve is None or quote_curve is None:
            return 1.0, 1.0
        time = (day - self.date).days / DAYS_A_YEAR
        return float(base_curve.discount(time)), float(quote_curve.discount(time))

    def _discount_curve(self, currency: str) -> DiscountCurve | None:
        """The curve that discounts a currency, or `None` if it has none, or no clear choice of one."""
        try:
            return self.curves[discounting_index(self.curves, currency)]
        except InputError:
            return None
