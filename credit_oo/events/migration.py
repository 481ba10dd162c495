"""A change of rating, and the move in spreads that comes with it. Trinh, sections 1 and 4.3."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, field, frozen

from credit_oo.calibration import Shocked, Shocks, for_pricing, like, shock_curve
from credit_oo.core import Fault, InputError, named, to_not_negative, to_number
from credit_oo.events.default import Default
from credit_oo.market import CreditQuote, Market, Quote, by_name
from credit_oo.portfolio import Counterparty, CurveSource, Event, Kind, Outcome, Shock
from credit_oo.ratings import DEFAULT, row_for, to_rating


def rating_spread(rating: str, market: Market) -> float:
    return market.rating_spreads[row_for(rating, market.rating_spreads, "the rating_spreads table")]


def migrated(name: Counterparty, ratings: Sequence[str], quotes: Sequence[CreditQuote], market: Market) -> Shocked:
    """The name's curve, were it to take each of `ratings`. Where nothing moves, it is today's own."""
    today = name.curve(market)
    if name.curve_source is CurveSource.RATING:
        curves = [like(today, for_pricing(market, evolve(name, rating=each), ()).curve) for each in ratings]
        return Shocked(
            curves=[today if each == today else each for each in curves],
            quotes=(),
            levels=(),
            missed=[None] * len(ratings),
        )
    old, new = rating_spread(rating_of(name), market), np.array([rating_spread(each, market) for each in ratings])
    if name.shock is Shock.ADDITIVE or (name.shock is None and name.kind is Kind.SOVEREIGN):
        shocks = Shocks(np.ones(len(new)), new - old)
    elif old:
        shocks = Shocks(new / old, np.zeros(len(new)))
    else:
        raise InputError(f"the spread of {name.state} is 0, so it cannot be scaled: give {name.name} an additive shock")
    shocked = shock_curve(market, name, quotes, shocks)
    return evolve(
        shocked, curves=[today if each == old else curve for each, curve in zip(new, shocked.curves, strict=True)]
    )


def rating_of(name: Counterparty) -> str:
    if name.state.exited:
        raise InputError(f"{name.name} has been succeeded: put its migration first")
    if name.state.rating is None:
        raise InputError(f"{name.name} has no rating to move from")
    return name.state.rating


def missed_quote(quote: Quote, what: str) -> Fault:
    return quote.fault(f"no curve fits it {what}, so the hazard rate there is the one that comes nearest", "quote")


def shock_spreads(before: Outcome, name: str, *, factor: float = 1.0, shift: float = 0.0) -> Outcome:
    """Multiply a name's spreads by `factor`, add `shift`, and calibrate again. No spread falls below zero."""
    book, shocks = before.book, Shocks(np.array([to_not_negative(factor)]), np.array([to_number(shift)]))
    return _moved(
        before, name, shock_curve(before.market, book.live_name(name), by_name(book.quotes).get(name, []), shocks)
    )


def _moved(before: Outcome, name: str, shocked: Shocked) -> Outcome:
    quotes = [evolve(quote, quote=level[0]) for quote, level in zip(shocked.quotes, shocked.levels, strict=True)]
    return evolve(
        before,
        book=before.book.requoted(name, quotes) if quotes else before.book,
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
        name, market, after = before.book.live_name(self.name), before.market, before
        rating_of(name)
        if name.name in market.credit:
            try:
                shocked = migrated(name, [self.rating], by_name(before.book.quotes).get(name.name, []), market)
            except InputError as error:
                raise error.at(column="value") from None
            after = _moved(before, name.name, shocked)
        return evolve(after, book=after.book.renamed(evolve(name, rating=self.rating)))
