"""A name's credit from its rating and the market's transition matrix."""

from collections.abc import Sequence

from credit_oo.calibration.results import View, known_figures
from credit_oo.core import InputError
from credit_oo.market import CreditQuote, Market
from credit_oo.portfolio import Counterparty


def from_rating(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    """The physical curve of the name's rating, if it has one and the market has transitions."""
    matrix = market.transitions
    rating = name.state.rating
    if matrix is None or rating is None:
        return None
    try:
        figures = known_figures(
            rating_pd_1y=matrix.default_probability(rating, 1), rating_pd_5y=matrix.default_probability(rating, 5)
        )
    except InputError as error:
        raise name.blame(error, "rating") from None
    return View(curve=matrix.survival_curve(rating), physical=True, figures=figures)
