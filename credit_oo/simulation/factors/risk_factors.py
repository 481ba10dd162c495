"""The list of what moves one netting set's value."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import frozen


class StockUse(NamedTuple):
    """How a netting set's legs use one stock."""

    #: The currency that it is priced in.
    currency: str
    #: The times, in years, at which its legs expire, and any others whose variance their formulas ask for.
    expiries: set[float]


@frozen(kw_only=True, unsafe_hash=False)
class RiskFactors:
    """The risk factors of one netting set, besides the reporting currency's rates.

    A stock or a name takes the draws of its position in these lists, so renaming it changes no figure.
    """

    #: The other currencies, each of which brings its rates and its exchange rate.
    currencies: Sequence[str]
    stocks: Mapping[str, StockUse]
    #: The names on whose credit its trades depend. They can default on the paths.
    references: Sequence[str]
    #: The names whose hazard rate has paths.
    hazards: Sequence[str]
