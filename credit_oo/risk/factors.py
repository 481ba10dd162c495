"""The inputs that can be bumped, the size of each bump, and the market that a bump leads to."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from attrs import field, frozen

from credit_oo.core import Floats, Keyword, replaced
from credit_oo.curves import SurvivalCurve
from credit_oo.market import BondTerms, Discount, Market, Quote, SwaptionVolatility
from credit_oo.portfolio import Counterparty

AnyQuote = TypeVar("AnyQuote", bound=Quote)

BASIS_POINT = 1e-4
PERCENT = 0.01


class RiskKind(Keyword):
    """The kind of input that a sensitivity is to."""

    #: A quote of a rate curve.
    RATE = "rate"
    #: A quote of a name's survival curve.
    CREDIT = "credit"
    #: A name's recovery rate, with its quotes held.
    RECOVERY = "recovery"
    #: The price of a stock, or an exchange rate.
    SPOT = "spot"
    #: A swaption's quote, or the volatility of a model.
    VOLATILITY = "volatility"
    #: A name's default today.
    JUMP_TO_DEFAULT = "jump_to_default"


class Factor(NamedTuple):
    """One input that is bumped, and the size of its bump. It labels a row of the sensitivities."""

    risk: RiskKind
    #: The curve, name, stock, pair or currency.
    name: str
    #: The kind of quote, or the model's name in the `models` table.
    instrument: str | None = None
    tenor: str | None = None
    #: What is added to the input, in the input's own units. A jump to default has none.
    bump: float | None = None


def factor_of(quote: Quote, risk: RiskKind) -> Factor:
    """The factor that bumps a quote by one basis point."""
    if isinstance(quote, BondTerms):
        size = PERCENT  # a basis point of a price per 100
    elif isinstance(quote, Discount):
        size = BASIS_POINT * quote.quote
    else:
        size = BASIS_POINT
    tenor = f"{quote.expiry} into {quote.tenor}" if isinstance(quote, SwaptionVolatility) else str(quote.tenor)
    return Factor(risk, quote.owner, quote.instrument, tenor, size)


def with_bumped_quote(quotes: Iterable[AnyQuote], bumped: Quote, size: float) -> list[AnyQuote]:
    """The quotes, with one of them raised by `size`."""
    return [replaced(quote, quote=quote.quote + size) if quote is bumped else quote for quote in quotes]


@frozen(eq=False)
class Bump:
    """The changes to a market from bumping one factor, once all that depends on it has been calibrated again."""

    factor: Factor
    #: The new value of each field of the market that changes, other than its survival curves.
    fields: Mapping[str, object] = field(factory=dict, kw_only=True)
    #: The new survival curves, by name.
    credit: Mapping[str, SurvivalCurve] = field(factory=dict, kw_only=True)
    #: For a bump of a recovery rate: the name with its new rate.
    counterparty: Counterparty | None = field(default=None, kw_only=True)
    #: The currency, stock or pair whose paths change.
    underlying: str | None = field(default=None, kw_only=True)

    def market(self, today: Market) -> Market:
        """Today's market with this bump applied."""
        bumped = replaced(today, **self.fields)
        return bumped.with_credit(self.credit) if self.credit else bumped


class PriceChanges(NamedTuple):
    """The change in some trades' prices under some factors' bumps."""

    factors: Sequence[Factor]
    #: The trades' labels.
    labels: Sequence[str]
    #: In the reporting currency, with shape (factors, trades).
    values: Floats
