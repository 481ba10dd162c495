"""Sensitivities to models that are defined outside the package, against closed forms and running again."""

from datetime import timedelta
from math import sqrt
from statistics import NormalDist

import numpy as np
import pytest
from attrs import field, frozen
from scipy.stats import norm

from credit_oo import IRS, Book, Call, Market, NettingSet
from credit_oo.analysis import run_book
from credit_oo.core import InputError
from credit_oo.market import Hazard, Zero
from credit_oo.models import AssetModel, HullWhite, RateModel
from credit_oo.portfolio import Settings
from credit_oo.products import FXForward
from credit_oo.risk import sensitivities
from tests.support.markets import ACME, TODAY

SHARES = 1000
SPOT = 100.0


class Lognormal(AssetModel):
    """Black's model, with its volatility in whichever field `level` reads."""

    def initial_state(self):
        return [0.0]

    def step(self, state, start, end, normals):
        deviation = self.level * sqrt(end - start)
        return state, deviation * normals[0] - deviation**2 / 2

    def expected_payoff(self, forward, strike, sign, time, expiry, state):
        deviation = self.level * sqrt(expiry - time)
        d1 = np.log(forward / strike) / deviation + deviation / 2
        return sign * (forward * norm.cdf(sign * d1) - strike * norm.cdf(sign * (d1 - deviation)))


def at_most_a_half(model, attribute, volatility):
    if volatility > 0.5:
        raise InputError("the volatility is over a half")


@frozen(kw_only=True)
class WithVolatility(Lognormal):
    volatility: float = field(validator=at_most_a_half)
    level: float = field(init=False)

    @level.default
    def _level(self):
        return self.volatility


@frozen(kw_only=True)
class WithoutVolatility(Lognormal):
    level: float


@frozen(kw_only=True)
class FrozenRates(RateModel):
    def initial_state(self):
        return [0.0]

    def step(self, state, start, end, normals):
        return state, 0 * state[0]

    def bond(self, time, maturity, state):
        return np.exp(-state[0] * (maturity - time))


def black_call(spot, volatility):
    """The one-year calls struck at today's spot, with no interest."""
    d1 = np.log(spot / SPOT) / volatility + volatility / 2
    return SHARES * (spot * NormalDist().cdf(d1) - SPOT * NormalDist().cdf(d1 - volatility))


def bumped(model, risks=("spot", "volatility"), **market):
    """The change in the calls' price by risk and model, and the warnings of the bumps."""
    call = Call(id="call", side="buy", notional=SHARES, maturity=TODAY + timedelta(365), reference="XYZ", strike=SPOT)
    book = Book(
        market=Market(date=TODAY, currency="EUR", stocks={"XYZ": model}, **market),
        quotes=[Zero(curve="EUR-ESTR", tenor="5Y", quote=0.0)],
        trades=[call],
    )
    results = sensitivities(book, risks=risks, adjustments=False)
    table = results.by_trade
    changes = dict(zip(zip(table["risk"], table["instrument"], strict=True), table["pv"], strict=True))
    return changes, [warning for warning in results.warnings if "risk is not computed" in warning.cause]


def test_a_users_model_has_spot_and_volatility_sensitivities():
    changes, warnings = bumped(WithVolatility(spot=SPOT, volatility=0.2))
    today = black_call(SPOT, 0.2)
    assert changes == pytest.approx(
        {
            ("spot", "with_volatility"): black_call(1.01 * SPOT, 0.2) - today,
            ("volatility", "with_volatility"): black_call(SPOT, 0.21) - today,
        }
    )
    assert not warnings


def test_a_model_with_no_volatility_to_bump_has_a_warning_in_place_of_its_row():
    changes, [warning] = bumped(WithoutVolatility(spot=SPOT, level=0.2))
    assert list(changes) == [("spot", "without_volatility")]
    assert warning.subject == "XYZ without_volatility"
    assert "with_more_volatility" in warning.cause


def test_there_is_no_warning_unless_volatility_risk_is_asked_for():
    _, warnings = bumped(WithoutVolatility(spot=SPOT, level=0.2), risks=["spot"])
    assert not warnings


def test_a_rate_model_with_no_volatility_to_bump_has_a_warning():
    _, [warning] = bumped(WithVolatility(spot=SPOT, volatility=0.2), rate_models={"EUR": FrozenRates()})
    assert warning.subject == "EUR frozen_rates"


def test_a_bump_that_the_model_refuses_has_a_warning_in_place_of_its_row():
    changes, [warning] = bumped(WithVolatility(spot=SPOT, volatility=0.5))
    assert list(changes) == [("spot", "with_volatility")]
    assert "over a half" in warning.cause


@frozen(kw_only=True)
class QuietAtFirst(Lognormal):
    """Its volatility is 5% for the first three months, so a bump leaves today's as it is."""

    volatility: float

    def step(self, state, start, end, normals):
        deviation = (0.05 if start < 0.25 else self.volatility) * sqrt(end - start)
        return state, deviation * normals[0] - deviation**2 / 2


def test_cva_moves_with_a_volatility_of_an_exchange_rate_that_is_not_todays():
    def book(volatility):
        forward = FXForward(id="fx", side="buy", notional=1e6, maturity="3Y", reference="EURUSD", strike=1.2)
        return Book(
            market=Market(
                date=TODAY,
                currency="EUR",
                stocks={"EURUSD": QuietAtFirst(spot=1.2, volatility=volatility)},
                rate_models=dict.fromkeys(("EUR", "USD"), HullWhite(mean_reversion=0, volatility=0)),
            ),
            quotes=[
                *(Zero(curve=curve, tenor="5Y", quote=0.02) for curve in ("EUR-ESTR", "USD-SOFR")),
                Hazard(name=ACME.name, tenor="5Y", quote=0.02),
            ],
            netting_sets=[NettingSet("FX", ACME, [forward])],
            settings=Settings(paths=256, grid="6M"),
        )

    table = sensitivities(book(0.1), risks=["volatility"]).by_netting_set
    change = dict(zip(table["netting_set"], table["cva"], strict=True))["FX"]
    by_hand = run_book(book(0.11)).total("cva").value - run_book(book(0.1)).total("cva").value
    assert by_hand > 0
    assert change == pytest.approx(by_hand, rel=0.02)


@frozen(kw_only=True)
class HoLee(RateModel):
    volatility: float

    def initial_state(self):
        return [0.0]

    def step(self, state, start, end, normals):
        after = state + self.volatility * sqrt(end - start) * normals
        return after, (state[0] + after[0]) / 2 * (end - start)

    def bond(self, time, maturity, state):
        term = maturity - time
        return np.exp(-state[0] * term + self.volatility**2 * term**3 / 6)


@pytest.mark.parametrize(("risk", "bumped_input"), [("rate", {"zero": 0.0201}), ("volatility", {"volatility": 0.0101})])
def test_cva_sensitivities_under_a_users_rate_model_are_those_of_running_again(risk, bumped_input):
    def book(zero=0.02, volatility=0.01):
        # Away from par, where today's exposure has a kink that a derivative and a difference would see differently.
        swap = IRS(id="swap", side="pay", notional=1e7, rate=0.015, maturity="3Y", index="EUR-ESTR")
        return Book(
            market=Market(date=TODAY, currency="EUR", rate_models={"EUR": HoLee(volatility=volatility)}),
            quotes=[Zero(curve="EUR-ESTR", tenor="5Y", quote=zero), Hazard(name=ACME.name, tenor="5Y", quote=0.02)],
            netting_sets=[NettingSet("RATES", ACME, [swap])],
            settings=Settings(paths=256, grid="6M"),
        )

    table = sensitivities(book(), risks=[risk]).by_netting_set
    change = dict(zip(table["netting_set"], table["cva"], strict=True))["RATES"]
    by_hand = run_book(book(**bumped_input)).total("cva").value - run_book(book()).total("cva").value
    assert change == pytest.approx(by_hand, rel=0.02)
