"""Judges the size of one figure against the usual range of its kind, and says what it was probably meant to be.

The commonest slip is a unit left off: 0.75 typed for 0.75% is read as 75%. A figure that is doubted is still used as it
is written.
"""

import math
from typing import NamedTuple

from attrs import evolve, frozen

from credit_oo.core import UNITS, bare_means

#: Where the same digits would do in percent, nobody means fewer basis points than these: the first for a quantity that
#: desks quote in basis points, and the second for one that they quote in percent.
_FEWEST_BASIS_POINTS_OF_A_SPREAD = 5
_FEWEST_BASIS_POINTS_OF_A_RATE = 20


class Figure(NamedTuple):
    """A number as it was written: 0.75% has the `digits` 0.75 and the `unit` %."""

    digits: float
    unit: str

    @property
    def value(self) -> float:
        """The number that it stands for."""
        return self.digits * 10.0 ** UNITS.get(self.unit, 0)

    def __str__(self) -> str:
        return f"{self.digits:.10g}{self.unit}"


class Range(NamedTuple):
    """The values from `low` to `high`, both included. They are fractions: 0.05 is 5%."""

    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


_ANY_SIZE = Range(0.0, math.inf)


@frozen
class Quantity:
    """A kind of figure, such as a coupon or a credit spread, with its usual range."""

    #: What a message calls it.
    noun: str
    #: A bare number is doubted outside this range, since its unit was probably left off.
    bare: Range
    #: Any number but zero is doubted if its absolute value is outside this range, whatever its unit.
    size: Range = _ANY_SIZE
    #: The units in which desks quote it, the most usual first.
    units: tuple[str, ...] = ("%",)
    #: How far the top of each range rises with the level of rates in the row's currency.
    with_rates: float = 0.0
    #: Whether it is a credit spread or the like, which has no top for a name near default.
    with_distress: bool = False
    #: What a figure that is too large, or too small, may be instead. Each ends a message.
    if_large: str = ""
    if_small: str = ""

    def is_unusual(self, figure: Figure) -> bool:
        """Whether the figure would be doubted in the least forgiving book. It is quicker than `doubt`."""
        value = figure.value
        if not figure.unit and not self.bare.holds(value):
            return True
        return bool(value) and not self.size.holds(abs(value))

    def doubt(self, figure: Figure, rate_level: float = 0.0, *, meant_as_written: bool = False) -> str | None:
        """Why the figure is doubted, if it is. `meant_as_written` says that a bare number is known to lack no unit."""
        value = figure.value
        allowance = self.with_rates * rate_level
        if value and abs(value) < self.size.low:
            return self._too_small(figure)
        if not figure.unit and not meant_as_written and not self.bare.low <= value <= self.bare.high + allowance:
            return self._unit_left_off(figure)
        return self._too_large(figure) if abs(value) > self.size.high + allowance else None

    def among_units(self) -> "Quantity":
        """The same quantity in a column where most cells have a unit, so that a bare number is doubted sooner."""
        return evolve(self, bare=Range(self.bare.low, self.bare.high / 2)) if "bp" in self.units else self

    def explains_refusal(self, figure: Figure) -> bool:
        """Whether its doubt is better advice than a converter's, which is to add a percent sign."""
        return bool(self.if_large) or self._in_other_units(figure) not in ("", f"{figure}%")

    def _is_usual(self, figure: Figure) -> bool:
        return self.size.low <= abs(figure.value) and self.bare.holds(figure.value)

    def _in_other_units(self, figure: Figure) -> str:
        """The same digits in the units that would make them usual, such as "5bp or 5%". It is empty if none would."""
        others = [Figure(figure.digits, unit) for unit in self.units if UNITS[unit] != UNITS.get(figure.unit)]
        usual = [other for other in others if self._is_usual(other)]
        fewest = _FEWEST_BASIS_POINTS_OF_A_SPREAD if self.units[0] == "bp" else _FEWEST_BASIS_POINTS_OF_A_RATE
        if len(usual) > 1 and abs(figure.digits) < fewest:
            return f"{figure.digits:.10g}%"
        return " or ".join(map(str, usual))

    def _in_usual_unit(self, value: float) -> str:
        return f"{value * 1e4:.10g}bp" if self.units[0] == "bp" else f"{value * 100:.10g}%"

    def _unit_left_off(self, figure: Figure) -> str:
        """The message for a bare number outside its range."""
        meant = self._in_other_units(figure) or f"{figure}%"
        cause = f"{bare_means(figure.digits)}, which is unusual for {self.noun}; write {meant}"
        if abs(figure.value) <= self.size.high:
            return f"{cause}, or {Figure(100 * figure.value, '%')} if that is meant"
        return f"{cause} if that is meant{self.if_large}"

    def _too_large(self, figure: Figure) -> str:
        """The message for a figure that is too large even with its unit."""
        cause = f"{figure} is read as it stands, and is far above the usual for {self.noun}"
        meant = self._in_other_units(figure) or self._in_usual_unit(figure.value / 100)
        return f"{cause}; write {meant} if that is meant{self.if_large}"

    def _too_small(self, figure: Figure) -> str:
        """The message for a figure that is too small, such as a fraction that was given a percent sign too."""
        cause = f"{figure} is read as {self._in_usual_unit(figure.value)}, which is far below the usual for {self.noun}"
        unit_added_twice = figure.unit and self._is_usual(Figure(figure.digits, ""))
        meant = self._in_usual_unit(figure.digits if unit_added_twice else 100 * figure.value)
        return f"{cause}; write {meant} if that is meant{self.if_small}"


@frozen
class BondPrice(Quantity):
    """A price per 100, which is a plain number and no fraction."""

    def doubt(self, figure: Figure, rate_level: float = 0.0, *, meant_as_written: bool = False) -> str | None:
        """Why the price is doubted, if it is a bare number so small that it is probably a fraction of par."""
        if figure.unit or meant_as_written or not 0 < figure.value < self.bare.low:
            return None
        cause = f"{figure} is read as a price of {figure} per 100; write {100 * figure.value:.10g}"
        return f"{cause} if it is a fraction of par, or {figure}% if that is meant"
