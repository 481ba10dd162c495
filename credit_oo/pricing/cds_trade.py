"""The figures that a CDS has beyond the sum of its legs."""

from attrs import evolve

from credit_oo.portfolio import CDS
from credit_oo.pricing.cds import UnitCDS
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer, price_legs


@Pricer.register(CDS)
def price_cds(pricer: Pricer, cds: CDS) -> Price:
    price = price_legs(pricer, cds)
    if not price.legs:
        return price
    unit = UnitCDS.of(cds, pricer.market).value(cds.reference.curve(pricer.market))
    return evolve(price, par_rate=unit.par_rate, upfront=float(cds.notional * unit.upfront(cds.rate)))
