"""The usual size of each rate-like figure in a book, and what a figure of another size was probably meant to be.

The ranges are judgements, set wide of what markets have shown. A figure outside its range is still used as written.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from attrs import evolve, frozen

from credit_oo.core import UNITS, bare_means
from credit_oo.reading.checks.exchange_rates import floats_freely, is_pair


class Figure(NamedTuple):
    """A number as it was written: 0.75% has the `digits` 0.75 and the `unit` %."""

    digits: float
    unit: str

    @property
    def value(self) -> float:
        return self.digits * 10.0 ** UNITS.get(self.unit, 0)

    def __str__(self) -> str:
        return f"{self.digits:.10g}{self.unit}"


@frozen
class Quantity:
    """A kind of figure, with its usual range as a fraction."""

    noun: str
    #: A bare number is doubted outside this range, since its unit was probably left off.
    bare: tuple[float, float]
    #: Any number but zero is doubted if its size is outside this range, whatever its unit.
    size: tuple[float, float] = (0.0, math.inf)
    #: The units in which desks quote it, the most usual first.
    units: tuple[str, ...] = ("%",)
    #: How far the top of each range rises with the level of rates in the row's currency.
    with_rates: float = 0.0
    #: Whether it is a credit spread or the like, which has no top for a name near default.
    with_distress: bool = False
    #: What a figure that is too large, or too small, may be instead.
    if_large: str = ""
    if_small: str = ""

    def is_unusual(self, figure: Figure) -> bool:
        """Whether the figure would be doubted in the least forgiving book. It is quicker than `doubt`."""
        value = figure.value
        if not figure.unit and not self.bare[0] <= value <= self.bare[1]:
            return True
        return bool(value) and not self.size[0] <= abs(value) <= self.size[1]

    def doubt(self, figure: Figure, rate_level: float = 0.0, *, stated: bool = False) -> str | None:
        """Why the figure is doubted, if it is. `stated` says that a bare number is known to be meant as it is."""
        value, rise = figure.value, self.with_rates * rate_level
        if value and abs(value) < self.size[0]:
            return self._too_small(figure)
        if not figure.unit and not stated and not self.bare[0] <= value <= self.bare[1] + rise:
            return self._unit_left_off(figure)
        return self._too_large(figure) if abs(value) > self.size[1] + rise else None

    def among_units(self) -> "Quantity":
        """The same quantity in a column where most cells have a unit, so that a bare number is doubted sooner."""
        return evolve(self, bare=(self.bare[0], self.bare[1] / 2)) if "bp" in self.units else self

    def explains_refusal(self, figure: Figure) -> bool:
        """Whether its doubt is better advice than a converter's, which is to add a percent sign."""
        return bool(self.if_large) or self._other_units(figure) not in ("", f"{figure}%")

    def _usual(self, figure: Figure) -> bool:
        return self.size[0] <= abs(figure.value) and self.bare[0] <= figure.value <= self.bare[1]

    def _other_units(self, figure: Figure) -> str:
        """The same digits in the units that would make them usual, such as "5bp or 5%"."""
        others = [Figure(figure.digits, unit) for unit in self.units if UNITS[unit] != UNITS.get(figure.unit)]
        usual = [other for other in others if self._usual(other)]
        # Nobody means a few basis points where the same digits in percent would do.
        fewest_basis_points = 5 if self.units[0] == "bp" else 20
        if len(usual) > 1 and abs(figure.digits) < fewest_basis_points:
            return f"{figure.digits:.10g}%"
        return " or ".join(map(str, usual))

    def _shown(self, value: float) -> str:
        return f"{value * 1e4:.10g}bp" if self.units[0] == "bp" else f"{value * 100:.10g}%"

    def _unit_left_off(self, figure: Figure) -> str:
        meant, percent = self._other_units(figure), Figure(100 * figure.value, "%")
        cause = f"{bare_means(figure.digits)}, which is unusual for {self.noun}; write {meant or f'{figure}%'}"
        if abs(figure.value) <= self.size[1]:
            return f"{cause}, or {percent} if that is meant"
        return f"{cause} if that is meant{self.if_large}"

    def _too_large(self, figure: Figure) -> str:
        cause = f"{figure} is read as it stands, and is far above the usual for {self.noun}"
        meant = self._other_units(figure) or self._shown(figure.value / 100)
        return f"{cause}; write {meant} if that is meant{self.if_large}"

    def _too_small(self, figure: Figure) -> str:
        cause = f"{figure} is read as {self._shown(figure.value)}, which is far below the usual for {self.noun}"
        unit_added_twice = figure.unit and self._usual(Figure(figure.digits, ""))
        meant = self._shown(figure.digits if unit_added_twice else 100 * figure.value)
        return f"{cause}; write {meant} if that is meant{self.if_small}"


@frozen
class BondPrice(Quantity):
    """A price per 100, which is a plain number and no fraction."""

    def doubt(self, figure: Figure, rate_level: float = 0.0, *, stated: bool = False) -> str | None:
        if figure.unit or stated or not 0 < figure.value < self.bare[0]:
            return None
        cause = f"{figure} is read as a price of {figure} per 100; write {100 * figure.value:.10g}"
        return f"{cause} if it is a fraction of par, or {figure}% if that is meant"


_ANY = (-math.inf, math.inf)
_SPREAD_UNITS = ("bp", "%")

# A bare rate may be so far above the level of its currency's curve, and no further.
MARKET_RATE = Quantity("an interest rate", (-0.03, 0.06), (0, 1.0), ("%", "bp"), with_rates=1)
SWAP_RATE = evolve(MARKET_RATE, noun="a fixed rate", bare=(-0.03, 0.09))
COUPON = evolve(MARKET_RATE, noun="a coupon", bare=(-0.03, 0.15), size=(0, 0.6))
SWAP_MARGIN = Quantity("a margin over an index", (-0.04, 0.045), (0, 0.2), _SPREAD_UNITS)
LOAN_MARGIN = evolve(SWAP_MARGIN, bare=(-0.04, 0.099), size=(0, 0.4))
FUNDING_SPREAD = Quantity("a funding spread", (-0.04, 0.08), (0, 0.2), _SPREAD_UNITS)
COLLATERAL_SPREAD = Quantity("a spread on collateral", (-0.04, 0.04), (0, 0.09), _SPREAD_UNITS)
CDS_COUPON = Quantity("the coupon of a CDS", (0, 0.15), (0, 0.9), _SPREAD_UNITS)
CREDIT_SPREAD = Quantity("a credit spread", (0, 0.19), (0.00001, 10.0), _SPREAD_UNITS, with_distress=True)
HAZARD_RATE = Quantity("a hazard rate", (0, 0.29), (0, 15.0), ("%", "bp"), with_distress=True)
UPFRONT = Quantity("an upfront", (-0.3, 0.6), (0, 1.0), with_distress=True)
DISCOUNT_FACTOR = Quantity("a discount factor", (0, 2.0), (0, 2.0))
BOND_PRICE = BondPrice("a bond's price", (2.0, math.inf), with_distress=True)
RECOVERY = Quantity("a recovery rate", _ANY, (0.0099, math.inf))
CONFIDENCE = Quantity("a confidence level", _ANY, (0.01, math.inf))
CAPITAL_RATE = Quantity("this setting", (0, 0.45), (0.003, math.inf))
DIVIDEND_YIELD = Quantity("a dividend yield", (-0.1, 0.15), (0, 1.0))
EXPECTED_RETURN = Quantity("an expected return", (-0.45, 0.45), (0, 2.0))
MEAN_REVERSION = Quantity("a speed of mean reversion", (0, 0.99))
CIR_VOLATILITY = Quantity("the sigma of a CIR model", (0, 1.5))
NORMAL_VOLATILITY = Quantity(
    "a normal volatility",
    (0, 0.04),
    (0.0005, 0.04),
    _SPREAD_UNITS,
    with_rates=0.3,
    if_large=". If it is a lognormal (Black) volatility, multiply it by the forward rate: 30% at 3% is 90bp",
)
STOCK_VOLATILITY = Quantity(
    "a stock's lognormal volatility",
    (0, 1.99),
    (0.025, 5.0),
    if_small=". If it is a normal volatility, divide it by the spot",
    if_large=". If it is a normal volatility, divide it by the spot",
)
FX_VOLATILITY = evolve(STOCK_VOLATILITY, noun="a currency pair's lognormal volatility", bare=(0, 0.6), size=(0.02, 1.5))
MANAGED_FX_VOLATILITY = evolve(FX_VOLATILITY, size=(0, 1.5))

#: For each table, the column whose word says what kind of row it is.
KIND_COLUMNS = {
    "settings": "key",
    "rates": "instrument",
    "credit": "instrument",
    "trades": "type",
    "candidates": "type",
    "models": "parameter",
}
#: Stands for every kind of row that is not named.
OTHERWISE = ""

_TRADES = {
    "rate": {
        **dict.fromkeys(("irs", "swaption", "cross_currency_swap"), SWAP_RATE),
        **dict.fromkeys(("cds", "cds_index"), CDS_COUPON),
        OTHERWISE: COUPON,
    },
    "spread": {"irs": SWAP_MARGIN, "cross_currency_swap": SWAP_MARGIN, OTHERWISE: LOAN_MARGIN},
    "other_rate": {OTHERWISE: SWAP_RATE},
    "other_spread": {OTHERWISE: SWAP_MARGIN},
}
#: By table, column and kind of row.
QUANTITIES: Mapping[str, Mapping[str, Mapping[str, Quantity]]] = {
    "settings": {
        "value": {
            **dict.fromkeys(("borrow_spread", "lend_spread", "repo_spread"), FUNDING_SPREAD),
            **dict.fromkeys(("capital_ratio", "hurdle_rate"), CAPITAL_RATE),
            **dict.fromkeys(("pfe_quantile", "loss_quantile"), CONFIDENCE),
        }
    },
    "rates": {
        "quote": {
            **dict.fromkeys(("deposit", "swap", "par_yield", "zero"), MARKET_RATE),
            "discount": DISCOUNT_FACTOR,
            "bond": BOND_PRICE,
        },
        "coupon": {OTHERWISE: COUPON},
    },
    "counterparties": {"recovery": {OTHERWISE: RECOVERY}},
    "credit": {
        "quote": {
            **dict.fromkeys(("cds_par", "cds_quoted", "zero_spread"), CREDIT_SPREAD),
            "cds_upfront": UPFRONT,
            "hazard": HAZARD_RATE,
            "bond": BOND_PRICE,
        },
        "coupon": {"cds_quoted": CDS_COUPON, "cds_upfront": CDS_COUPON, OTHERWISE: COUPON},
        "recovery": {OTHERWISE: RECOVERY},
    },
    "netting_sets": {column: {OTHERWISE: COLLATERAL_SPREAD} for column in ("collateral_spread", "posted_spread")},
    "trades": _TRADES,
    "candidates": _TRADES,
    "models": {
        "value": {
            "volatility": NORMAL_VOLATILITY,
            "mean_reversion": MEAN_REVERSION,
            "dividend_yield": DIVIDEND_YIELD,
            **dict.fromkeys(("theta", "initial", "jump_mean"), HAZARD_RATE),
            "sigma": CIR_VOLATILITY,
        }
    },
    "swaptions": {"quote": {OTHERWISE: NORMAL_VOLATILITY}},
    "fixings": {"rate": {OTHERWISE: MARKET_RATE}},
    "rating_spreads": {"spread": {OTHERWISE: CREDIT_SPREAD}},
    "firms": {
        "equity_volatility": {OTHERWISE: evolve(STOCK_VOLATILITY, bare=(0, 2.99))},
        "drift": {OTHERWISE: EXPECTED_RETURN},
    },
    "spread_history": {column: {OTHERWISE: CREDIT_SPREAD} for column in ("market_spread", "actuarial_spread")},
}


def lognormal_volatility(name: str) -> Quantity:
    """The quantity that the volatility of a `black_scholes` model is, given its stock or its pair."""
    if not is_pair(name):
        return STOCK_VOLATILITY
    return FX_VOLATILITY if floats_freely(name) else MANAGED_FX_VOLATILITY
