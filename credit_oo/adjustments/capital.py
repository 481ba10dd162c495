"""The cost of the capital that a netting set ties up."""

import numpy as np
from attrs import field, frozen

from credit_oo.adjustments.adjustment import Adjustment, day_ends
from credit_oo.adjustments.estimate import Estimate
from credit_oo.core import Floats, InputError, Real, named, to_flag, to_share_rate
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.portfolio import DEFAULT_CAPITAL_RATIO, DEFAULT_HURDLE_RATE, Counterparty, Kind
from credit_oo.regulation import (
    CLEARED_RISK_WEIGHT,
    DISCOUNT_SCALAR,
    LGD_FLOOR,
    PD_FLOOR,
    RWA_PER_CHARGE,
    SOVEREIGN_PD_FLOOR,
    cva_risk_weight,
    irb_risk_weight,
    stand_alone,
)
from credit_oo.simulation import Exposure, Figure

_LONGEST_IRB_MATURITY = 5.0
#: The maturity at which IRB's maturity adjustment is 1.
_NEUTRAL_MATURITY = 1.0


def raroc_charge(*, expected_pnl: Real, capital: Real, added_pnl: Real, added_capital: Real) -> Real:
    """Brigo's reading of KVA: the margin that keeps expected PnL over capital where it was when a trade is added."""
    if capital == 0:
        raise InputError("with none, there is no RAROC to keep", column="capital")
    return expected_pnl * added_capital / capital - added_pnl


@frozen(eq=False, field_transformer=named)
class KVA(Adjustment):
    """`hurdle_rate` a year on the capital for default risk and for CVA risk. Each netting set stands alone.

    The capital is `capital_ratio` times the risk-weighted assets of both: SA-CCR's exposure times the IRB weight,
    and 12.5 times the BA-CVA charge.
    """

    capital_ratio: float = field(default=DEFAULT_CAPITAL_RATIO, converter=to_share_rate, kw_only=True)
    hurdle_rate: float = field(default=DEFAULT_HURDLE_RATE, converter=to_share_rate, kw_only=True)
    #: Cap IRB's maturity adjustment at 1, as MAR50.12 allows a bank that holds capital for CVA risk.
    cap_maturity_adjustment: bool = field(default=False, converter=to_flag, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        """A netting set's `parts` are those for `"default"` risk and for `"cva"` risk."""
        middles, times = day_ends(exposure)[1:] - 0.5 / DAYS_A_YEAR, exposure.grid.days / DAYS_A_YEAR
        return Estimate.total(
            {
                risk: self.while_alive(exposure, Figure.EAD, self.hurdle_rate * np.interp(middles, times, rates))
                for risk, rates in self.capital_rates(exposure).items()
            }
        )

    def capital_rates(self, exposure: Exposure) -> dict[str, Floats]:
        """The capital for each unit of SA-CCR exposure on each date, for `"default"` risk and for `"cva"` risk."""
        if (maturity := exposure.maturity) is None:
            raise InputError(exposure.undeclared)
        name, csa = exposure.netting_set.counterparty, exposure.netting_set.csa
        if csa and csa.cleared:
            return {"default": np.full_like(maturity, self.capital_ratio * CLEARED_RISK_WEIGHT), "cva": 0 * maturity}
        loss = max(1 - name.recovery, 0.0 if name.kind is Kind.SOVEREIGN else LGD_FLOOR)
        longest = _NEUTRAL_MATURITY if self.cap_maturity_adjustment else _LONGEST_IRB_MATURITY
        default_weight = irb_risk_weight(
            self._default_probability(name), loss, np.minimum(maturity, longest), large_financial=name.large_financial
        )
        sector = "sovereign" if name.kind is Kind.SOVEREIGN else name.sector
        cva_charge = DISCOUNT_SCALAR * stand_alone(cva_risk_weight(sector, name.state.rating), 1.0, maturity)
        return {"default": self.capital_ratio * default_weight, "cva": self.capital_ratio * RWA_PER_CHARGE * cva_charge}

    def _default_probability(self, name: Counterparty) -> float:
        """The rating's, if the transition matrix has it, or else the curve's."""
        market, rating = self.simulation.market, name.state.rating
        probability = float(name.curve(market).default_probability(1.0))
        if rating and market.transitions and market.transitions.covers(rating):
            probability = market.transitions.default_probability(rating, 1)
        return min(max(probability, SOVEREIGN_PD_FLOOR if name.kind is Kind.SOVEREIGN else PD_FLOOR), 1 - 1e-12)
