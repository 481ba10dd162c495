"""Cross-currency swaps with constant notionals."""

from datetime import date

from attrs import evolve

from credit_oo.core import InputError
from credit_oo.dates import BusinessDay, Calendar, Index, Roll, Schedule, joint_calendar
from credit_oo.market import Market
from credit_oo.portfolio import (
    IRS,
    FixedLeg,
    FloatingLeg,
    InCurrency,
    Payments,
    Positive,
    Rate,
    SwapSide,
    Term,
    Trade,
    fx_position,
    terms,
)
from credit_oo.regulation import Position


@terms
class CrossCurrencySwap(Trade):
    """A cross-currency swap: interest in one currency against interest in another, with the principals exchanged.

    Each leg pays its index plus its spread, or its fixed rate if it has one. It has the frequency, the day count and
    the payment lag of its index. Both legs' dates are business days of both indices, so they start and end together.
    The principals change hands on those two days, with no payment lag, and are never reset.

    Parameters
    ----------
    side : SwapSide or str
        Whether we ``"pay"`` or ``"receive"`` the interest on `notional`.
    notional, other_notional : float
        The principal of each leg, in the currency of its index.
    index, other_index : Index or str
        The index of each leg. A fixed leg takes its currency and conventions from it.
    maturity : Tenor, date or str
        A tenor counts from the start.
    start : date or str, optional
        The effective date. If absent, the later of the two indices' spot dates.
    rate, other_rate : float or str, optional
        The fixed rate of each leg. If absent, that leg floats.
    spread, other_spread : float or str
        What each floating leg pays over its index.
    roll : Roll, int or str, optional
        The day of the month on which both legs roll. If absent, a swap that starts at a month's end rolls on month
        ends, provided that both indices have that rule.
    business_day : BusinessDay or str, optional
        How both legs' dates move off the holidays of either index. If absent, modified following.
    """

    side: SwapSide
    notional: Positive
    index: Index
    other_notional: Positive
    other_index: Index
    maturity: Term
    start: date | None = None
    rate: Rate | None = None
    spread: Rate = 0.0
    other_rate: Rate | None = None
    other_spread: Rate = 0.0
    roll: Roll | None = None
    business_day: BusinessDay | None = None

    def __attrs_post_init__(self) -> None:
        if self.index.currency == self.other_index.currency:
            raise InputError(f"both indices are of {self.index.currency}", column="other_index")
        if self.currency not in (None, self.index.currency):
            raise InputError(f"{self.index} is not an index of {self.currency}", column="index")
        for prefix, rate, spread in (("", self.rate, self.spread), ("other_", self.other_rate, self.other_spread)):
            if spread and rate is not None:
                raise InputError("a leg with a fixed rate has no spread", column=f"{prefix}spread")

    def _received(self) -> dict[str, float]:
        """By currency: the notional on which we receive interest, which is negative if we pay it."""
        sign = 1 if self.side is SwapSide.RECEIVE else -1
        return {self.index.currency: sign * self.notional, self.other_index.currency: -sign * self.other_notional}

    @property
    def _calendar(self) -> Calendar:
        return joint_calendar(self.index.calendar, self.other_index.calendar)

    def _start(self, today: date) -> date:
        """The effective date: as given, or else the first day that is open for both indices from their spot dates."""
        return self.start or self._calendar.advance(max(self.index.spot(today), self.other_index.spot(today)), 0)

    def _periods(self, index: Index, today: date, *, fixed: bool) -> Schedule:
        """The periods of the leg of `index`, on the calendar and the end-of-month rule that both legs share."""
        end_of_month = self.index.end_of_month and self.other_index.end_of_month
        shared = evolve(index, calendar=self._calendar, end_of_month=end_of_month)
        frequency = index.fixed_frequency if fixed else index.frequency
        day_count = index.fixed_day_count if fixed else index.day_count
        return shared.swap_schedule(
            self._start(today), self.maturity, frequency, day_count, roll=self.roll, business_day=self.business_day
        )

    def _former_periods(self, index: Index, today: date) -> Schedule | None:
        """The periods that release 0.1.0 gave a floating leg, which were those of a swap on its index alone."""
        if self.start is None or self.roll or self.business_day:
            return None
        swap = IRS(side="pay", notional=1.0, rate=0.0, start=self.start, maturity=self.maturity, index=index)
        _, floating = swap.legs(today)
        return floating.schedule if floating.former_schedule is None else floating.former_schedule

    def _currency_legs(self, index: Index, rate: float | None, spread: float, today: date) -> list[InCurrency]:
        """The interest and the principal in the currency of one index."""
        notional = self._received()[index.currency]
        periods = self._periods(index, today, fixed=rate is not None)
        interest: FixedLeg | FloatingLeg
        if rate is None:
            former = self._former_periods(index, today)
            interest = FloatingLeg(
                schedule=periods, notional=notional, index=index, spread=spread, former_schedule=former
            )
        else:
            interest = FixedLeg(schedule=periods, notional=notional, rate=rate)
        principal = Payments(dates=[periods.start[0], periods.end[-1]], amounts=[-notional, notional])
        return [InCurrency(leg=leg, currency=index.currency) for leg in (interest, principal)]

    def legs(self, today: date) -> list[InCurrency]:
        return [
            *self._currency_legs(self.index, self.rate, self.spread, today),
            *self._currency_legs(self.other_index, self.other_rate, self.other_spread, today),
        ]

    def positions(self, market: Market) -> list[Position]:
        """One FX position, which is the final exchange of principals."""
        periods = self._periods(self.index, market.date, fixed=self.rate is not None)
        return [fx_position(market, self._received(), periods.end[-1].item())]
