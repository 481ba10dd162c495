"""The figures that swaps, CDS and bonds have beyond the sum of their legs."""

from attrs import evolve

from credit_oo.portfolio import IRS
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer


@Pricer.register(IRS)
def price_swap(pricer: Pricer, swap: IRS) -> Price:
    fixed, floating = swap.legs(pricer.market.date)
    price = Price.total([fixed.accept(pricer), floating.accept(pricer)])
    unpaid = fixed.schedule.unpaid(pricer.market.date)
    annuity = float((fixed.notional * fixed.schedule.fraction)[unpaid] @ price.legs[0].discount)
    return evolve(price, par_rate=swap.rate - price.pv / annuity if annuity else None)
