"""What can be bumped, by how much, and the market that follows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import field, frozen

from credit_oo.core import Floats, Keyword, replaced
from credit_oo.curves import SurvivalCurve
from credit_oo.market import BondTerms, Discount, Market, Quote, SwaptionVolatility
from credit_oo.portfolio import Counterparty

BASIS_POINT, PERCENT = 1e-4, 0.01


class RiskKind(Keyword):
    RATE = "rate"
    CREDIT = "credit"
    RECOVERY = "recovery"
    SPOT = "spot"
    VOLATILITY = "volatility"
    JUMP_TO_DEFAULT = "jump_to_default"


class Factor(NamedTuple):
    """One input, and what is added to it, in its own units."""

    risk: RiskKind
    #: The curve, name, stock, pair or currency.
    name: str
    instrument: str | None = None
    tenor: str | None = None
    bump: float | None = None


def factor_of(quote: Quote, risk: RiskKind) -> Factor:
    """A quote rises by a basis point, which for a price per 100 is 0.01. A discount factor rises by that share."""
    bump = (
        PERCENT if isinstance(quote, BondTerms) else BASIS_POINT * (quote.quote if isinstance(quote, Discount) else 1)
    )
    tenor = f"{quote.expiry} into {quote.tenor}" if isinstance(quote, SwaptionVolatility) else str(quote.tenor)
    return Factor(risk, quote.owner, quote.instrument, tenor, bump)


@frozen(eq=False)
class Bump:
    """What one bump changes, once all that depends on it has been calibrated again."""

    factor: Factor
    #: Fields of the market, and survival curves.
    fields: Mapping[str, object] = field(factory=dict, kw_only=True)
    credit: Mapping[str, SurvivalCurve] = field(factory=dict, kw_only=True)
    #: The name with its new terms, if they have changed.
    name: Counterparty | None = field(default=None, kw_only=True)
    #: The currency or the stock whose paths it moves.
    moves: str | None = field(default=None, kw_only=True)

    def market(self, today: Market) -> Market:
        moved = replaced(today, **self.fields)
        return moved.with_credit(self.credit) if self.credit else moved


class Changes(NamedTuple):
    """By factor and trade: the change in price."""

    factors: Sequence[Factor]
    labels: Sequence[str]
    values: Floats
