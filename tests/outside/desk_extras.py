"""A user's package, with one extension of each kind."""

from datetime import date

import numpy as np
from attrs import evolve

from credit_oo import Adjustment, Calibrator, Pricer, Trade
from credit_oo.calibration import Instrument, Instruments, View
from credit_oo.curves import ConstantHazard
from credit_oo.dates import end_of
from credit_oo.events import Event, shock_spreads
from credit_oo.market import CreditQuote
from credit_oo.portfolio import Payments, Positive, Rate, Side, terms


@terms
class Receivable(Trade):
    side: Side
    notional: Positive
    maturity: date

    def legs(self, today):
        return [Payments(dates=self.maturity, amounts=self.side.sign * self.notional)]


@terms
class BankLevy(Adjustment):
    rate: Rate = 0.001

    def charge(self, exposure):
        return self.integrate(exposure, exposure.positive, np.full(exposure.grid.days[-1], self.rate / 365))


@terms
class Widening(Event):
    size: Rate

    def effect(self, before):
        return shock_spreads(before, self.name, shift=self.size)


class DefaultProbability(CreditQuote):
    instrument, source = "pd", "pd"


@Instruments.register(DefaultProbability)
def probability(maker, quote):
    end = end_of(quote.tenor, maker.market.date)

    def implied(market):
        return market.survival_curve(quote.name).default_probability(market.time(end))

    return Instrument(pillar=end, implied=implied, gap=lambda market: implied(market) - quote.quote)


class Haircut(Pricer):
    pass


@Haircut.register(Payments)
def nine_tenths(pricer, leg):
    return evolve(leg, amounts=0.9 * leg.amounts).accept(Pricer(pricer.market))


class FivePercent(Calibrator):
    def view(self, market, name, quotes):
        return View(curve=ConstantHazard(0.05))
