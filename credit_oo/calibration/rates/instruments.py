"""The instrument of each built-in rate quote."""

import numpy as np

from credit_oo.calibration.instruments import Instrument, Instruments, by_price, by_rate, clean_price, quoted_bond
from credit_oo.core import InputError
from credit_oo.dates import DayCount, end_of
from credit_oo.market import CurveBond, Deposit, Discount, Market, ParYield, Swap, Zero
from credit_oo.portfolio import IRS, Bond
from credit_oo.pricing import Pricer


@Instruments.register(Zero)
def _zero(maker: Instruments, quote: Zero) -> Instrument:
    """A continuously compounded zero rate."""
    end = end_of(quote.tenor, maker.market.date)
    time = maker.market.time(end)
    return by_rate(end, lambda market: float(market.curve(quote.curve).integral(time) / time), quote.quote)


@Instruments.register(Discount)
def _discount(maker: Instruments, quote: Discount) -> Instrument:
    """A discount factor."""
    end = end_of(quote.tenor, maker.market.date)
    return by_price(end, lambda market: float(market.curve(quote.curve).discount(market.time(end))), quote.quote)


@Instruments.register(Deposit)
def _deposit(maker: Instruments, quote: Deposit) -> Instrument:
    """A simple rate from spot: (D(spot) / D(end) - 1) over the year fraction."""
    index = quote.curve
    spot = index.spot(maker.market.date)
    end = index.deposit_end(spot, quote.tenor)
    if end <= spot:
        raise InputError(f"it ends on {end}, which is not after spot ({spot})")
    dates = np.array([spot, end], "datetime64[D]")
    [years] = index.day_count.fraction(dates[:1], dates[1:])

    def implied(market: Market) -> float:
        to_spot, to_end = market.curve(index).integral(market.time(dates))
        return float(np.expm1(to_end - to_spot) / years)

    return by_rate(end, implied, quote.quote)


@Instruments.register(Swap)
def _swap(maker: Instruments, quote: Swap) -> Instrument:
    """A par swap rate: the floating leg over the annuity."""
    swap = IRS(side="pay", notional=1, rate=1.0, maturity=quote.tenor, index=quote.curve)
    fixed, floating = swap.legs(maker.market.date)

    def implied(market: Market) -> float:
        return -floating.accept(Pricer(market)).pv / fixed.accept(Pricer(market)).pv

    return by_rate(floating.schedule.pay[-1].item(), implied, quote.quote)


@Instruments.register(ParYield)
def _par_yield(maker: Instruments, quote: ParYield) -> Instrument:
    """The coupon of a bond that is issued today at par: (1 - D(maturity)) over the annuity."""
    today = maker.market.date
    end = end_of(quote.tenor, today)
    bond = Bond(side="buy", notional=1, start=today, maturity=end, rate=1.0, day_count=DayCount.ACT_ACT)
    coupons, principal = bond.legs(today)

    def implied(market: Market) -> float:
        pricer = Pricer(market.on_curve(quote.curve))
        return (1 - principal.accept(pricer).pv) / coupons.accept(pricer).pv

    return by_rate(end, implied, quote.quote)


@Instruments.register(CurveBond)
def _curve_bond(maker: Instruments, quote: CurveBond) -> Instrument:
    """The clean price of a bond that cannot default."""
    bond, maturity, settlement = quoted_bond(maker, quote, quote.curve.calendar)
    price = clean_price(bond, settlement)
    return by_price(maturity, lambda market: price(market.on_curve(quote.curve)), quote.quote)
