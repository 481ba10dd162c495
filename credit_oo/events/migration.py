"""A change of rating, and the move in spreads that comes with it. Trinh, sections 1 and 4.3."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, field, frozen

from credit_oo.calibration.instruments import Shocks
from credit_oo.calibration.shocks import shock_curve
from credit_oo.core.errors import Fault, InputError
from credit_oo.core.fields import named, to_not_negative, to_number
from credit_oo.events.default import Default
from credit_oo.market import CreditQuote, Market, Quote
from credit_oo.portfolio import Counterparty
from credit_oo.portfolio.counterparty import Kind, Shock
from credit_oo.portfolio.scenario import Event, Outcome
from credit_oo.ratings.scale import DEFAULT, row_for, to_rating


def rating_spread(rating: str, market: Market) -> float:
    return market.rating_spreads[row_for(rating, market.rating_spreads, "the rating_spreads table")]


def migration_shocks(name: Counterparty, ratings: Sequence[str], market: Market) -> Shocks:
    """How the name's spreads move, were it to take each of `ratings`."""
    if name.state.rating is None:
        raise InputError(f"{name.name} has no rating to move from")
    old, new = rating_spread(name.state.rating, market), np.array([rating_spread(each, market) for each in ratings])
    if name.shock is Shock.ADDITIVE or (name.shock is None and name.kind is Kind.SOVEREIGN):
        return Shocks(np.ones(len(new)), new - old)
    if not old:
        raise InputError(f"the spread of {name.state} is 0, so it cannot be scaled: give {name.name} an additive shock")
    return Shocks(new / old, np.zeros(len(new)))


def missed_quote(quote: Quote, what: str) -> Fault:
    cause = f"no curve fits it {what}, so the hazard rate there stops at zero or at certain default"
    return quote.fault(cause, "quote")


def shock_spreads(before: Outcome, name: str, *, factor: float = 1.0, shift: float = 0.0) -> Outcome:
    """Multiply a name's spreads by `factor`, add `shift`, and calibrate again. No spread falls below zero."""
    book, shocks = before.book, Shocks(np.array([to_not_negative(factor)]), np.array([to_number(shift)]))
    quotes = [quote for quote in book.quotes if isinstance(quote, CreditQuote) and quote.name == name]
    shocked = shock_curve(before.market, book.live_name(name), quotes, shocks)
    moved = [evolve(quote, quote=level[0]) for quote, level in zip(shocked.quotes, shocked.levels, strict=True)]
    return evolve(
        before,
        book=book.requoted(name, moved),
        market=before.market.with_credit({name: shocked.curves[0]}),
        warnings=(*before.warnings, *(missed_quote(quote, "once shocked") for quote in shocked.missed if quote)),
    )


@frozen(field_transformer=named)
class RatingMigration(Event):
    """The name takes a new `rating`, and its spreads move as the market's `rating_spreads` do."""

    rating: str = field(converter=to_rating)

    def effect(self, before: Outcome) -> Outcome:
        if self.rating == DEFAULT:
            return Default(self.name).effect(before)
        name, after = before.book.live_name(self.name), before
        try:
            rating_spread(self.rating, before.market)
        except InputError as error:
            raise error.at(column="value") from None
        shocks = migration_shocks(name, [self.rating], before.market)
        if name.name in before.market.credit and (shocks.factor[0], shocks.shift[0]) != (1, 0):
            after = shock_spreads(before, name.name, factor=shocks.factor[0], shift=shocks.shift[0])
        return evolve(after, book=after.book.renamed(evolve(name, rating=self.rating)))
