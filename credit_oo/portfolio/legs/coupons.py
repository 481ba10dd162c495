"""The legs that depend only on interest rates: known payments, fixed coupons and floating coupons."""

from typing import Any

from attrs import field, frozen

from credit_oo.core import Dates, Floats, named, to_dates, to_floats, to_number
from credit_oo.dates import Index, Schedule, to_floating_index
from credit_oo.portfolio.legs.leg import Leg, broadcast_field, rows_of


@frozen(kw_only=True, eq=False, field_transformer=named)
class Payments(Leg):
    """Known amounts on known dates, such as fees and principal. They accrue no interest.

    Parameters
    ----------
    dates : date or sequence of date
        When they are paid.
    amounts : float or sequence of float
        One for all the dates, or one for each. A positive amount is received.
    """

    dates: Dates = field(converter=to_dates)
    amounts: Floats = field(converter=to_floats)

    def __attrs_post_init__(self) -> None:
        broadcast_field(self, "amounts", len(self.dates))

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return rows_of("payment", date=self.dates, amount=self.amounts)


@frozen(kw_only=True, eq=False, field_transformer=named)
class _Coupons(Leg):
    """What fixed and floating legs share: their periods, and a notional for each."""

    schedule: Schedule
    notional: Floats = field(converter=to_floats)

    def __attrs_post_init__(self) -> None:
        broadcast_field(self, "notional", len(self.schedule))

    def _rows(self, label: str, rate: float | None = None, amounts: Floats | None = None) -> list[tuple[Any, ...]]:
        periods = self.schedule
        return rows_of(
            label,
            start=periods.start,
            end=periods.end,
            date=periods.pay,
            notional=self.notional,
            rate=rate,
            amount=amounts,
        )


@frozen(kw_only=True, eq=False, field_transformer=named)
class FixedLeg(_Coupons):
    """Coupons at a fixed rate. Each pays notional x rate x year fraction.

    Parameters
    ----------
    schedule : Schedule
        The periods, with their year fractions and payment dates.
    notional : float or sequence of float
        One for all the periods, or one for each. It is positive if we receive the coupons.
    rate : float
        A fraction a year, so 0.05 for 5%.

    Examples
    --------
    >>> from datetime import date
    >>> from credit_oo.dates import roll_back
    >>> periods = roll_back(date(2026, 1, 15), date(2027, 1, 15), "6M", "30/360")
    >>> FixedLeg(schedule=periods, notional=[1000, 500], rate=0.05).amounts.tolist()
    [25.0, 12.5]
    """

    rate: float = field(converter=to_number)

    @property
    def amounts(self) -> Floats:
        """The coupon of each period."""
        return self.notional * self.rate * self.schedule.fraction

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return self._rows("fixed", self.rate, self.amounts)


@frozen(kw_only=True, eq=False, field_transformer=named)
class FloatingLeg(_Coupons):
    """Coupons at an index's rate plus a spread. Each pays notional x (index rate + spread) x year fraction.

    A term index is fixed before its period opens. An overnight index is compounded daily over the period, and the
    spread is added afterwards.

    Parameters
    ----------
    schedule : Schedule
        The periods, with their year fractions and payment dates.
    notional : float or sequence of float
        One for all the periods, or one for each. It is positive if we receive the coupons.
    index : Index or str
        It must be an index of the currency in which the leg pays.
    spread : float
        A fraction a year, so 0.001 for 10bp.
    former_schedule : Schedule, optional
        The periods that release 0.1.0 gave the trade, if they were different. A book that has their fixings, and lacks
        some of those of `schedule`, is valued with a warning.
    """

    index: Index = field(converter=to_floating_index)
    spread: float = field(default=0.0, converter=to_number)
    former_schedule: Schedule | None = field(default=None, repr=False)

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return self._rows("floating")
