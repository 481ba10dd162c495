"""The figures that swaps and CDS have beyond the sum of their legs."""

from attrs import evolve

from credit_oo.portfolio import CDS, IRS
from credit_oo.pricing import legs as _legs  # noqa: F401  (registers the handlers)
from credit_oo.pricing.cds import UnitCDS
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer, price_legs


@Pricer.register(IRS)
def _price_swap(pricer: Pricer, swap: IRS) -> Price:
    fixed, floating = swap.legs(pricer.market.date)
    price = Price.total([fixed.accept(pricer), floating.accept(pricer)])
    unpaid = fixed.schedule.unpaid(pricer.market.date)
    annuity = float((fixed.notional * fixed.schedule.fraction)[unpaid] @ price.legs[0].discount)
    return evolve(price, par_rate=swap.rate - price.pv / annuity if annuity else None)


@Pricer.register(CDS)
def _price_cds(pricer: Pricer, cds: CDS) -> Price:
    price = price_legs(pricer, cds)
    if not price.legs:
        return price
    unit = UnitCDS.of(cds, pricer.market).value(cds.reference.curve(pricer.market))
    return evolve(price, par_rate=unit.par_rate, upfront=cds.notional * unit.upfront(cds.rate))
