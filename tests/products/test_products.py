"""The trade types that come as a plugin, and the conformance check."""

import ast
import importlib
import math
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve, field

from credit_oo import CDS, KVA, Bond, Book, Call, InputError, NettingSet, Pricer, Simulation, Trade, products
from credit_oo.conformance import check_trade
from credit_oo.events import Default, event_pnl
from credit_oo.portfolio import ModelLeg, Payments, Side, terms
from credit_oo.pricing import Price, register_model
from credit_oo.products import CDSIndex, CreditLinkedNote, CrossCurrencySwap, FXForward, Loan, Put, Swaption
from tests.support.markets import ACME, BANK, RISKY, TODAY, flat_market, three_currencies
from tests.support.portfolios import MIXED

FILES = sorted(set(Path(products.__file__).parent.glob("*.py")) - {Path(products.__file__)})
LOAN = Loan(side="buy", notional=1e6, rate=0.04, maturity="4Y", frequency="1Y", day_count="30/360")
PUT = Put(side="buy", notional=10, maturity="2Y", reference="XYZ", strike=90)
NOTE = CreditLinkedNote(side="buy", notional=1e6, rate=0.06, maturity="1825D", reference=RISKY)
INDEX = CDSIndex(side="buy", notional=2e6, rate=0.01, maturity="5Y", reference=[RISKY, BANK])
TRADES = [
    LOAN,
    evolve(LOAN, index="USD-SOFR", start="2025-08-01", rate=0.01),
    PUT,
    NOTE,
    INDEX,
    FXForward(side="sell", notional=1e6, maturity="2Y", reference="EURUSD", strike=1.2),
    CrossCurrencySwap(
        side="pay",
        notional=1e6,
        index="EUR-ESTR",
        other_notional=1.1e6,
        other_index="USD-SOFR",
        maturity="5Y",
        rate=0.02,
    ),
    Swaption(side="sell", right="receive", notional=1e6, rate=0.04, expiry="2Y", maturity="5Y", index="USD-SOFR"),
]


@pytest.mark.parametrize("trade", [*TRADES, *MIXED.trades], ids=lambda trade: type(trade).__name__)
def test_every_type_conforms_and_has_a_kva(trade):
    market = three_currencies("EUR")
    assert len(check_trade(trade, market)) == 4
    assert NettingSet("N", ACME, [trade]).accept(KVA(Simulation(market, paths=16, grid="1Y"))).value > 0


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_a_product_imports_public_names_only(file):
    imports = [node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.ImportFrom)]
    for node in (each for each in imports if each.module.startswith("credit_oo")):
        assert node.module.count(".") < 2
        assert {alias.name for alias in node.names} <= set(
            importlib.import_module(node.module.removesuffix(".core")).__all__
        )


def test_a_loan_is_four_bullet_bonds():
    pricer = Pricer(flat_market())
    bonds = (Bond(side="buy", notional=25e4, rate=0.04, maturity=f"{n}Y", frequency="1Y") for n in range(1, 5))
    assert LOAN.accept(pricer).pv == pytest.approx(sum(each.accept(pricer).pv for each in bonds))
    floating = evolve(LOAN, index="EUR-ESTR", rate=0, start="2025-06-02", day_count="ACT/360")
    assert floating.accept(pricer).pv == pytest.approx(0, abs=1e-6)


def test_put_call_parity():
    pricer, call = Pricer(flat_market()), Call(side="buy", notional=10, maturity="2Y", reference="XYZ", strike=90)
    forward = 10 * (100 * math.exp(-0.02) - 90 * math.exp(-0.06))
    assert call.accept(pricer).pv - PUT.accept(pricer).pv == pytest.approx(forward)


def test_a_note_against_a_sum_over_the_days_of_default():
    days, ends = np.arange(1825) + 0.5, np.array([(day - TODAY).days for day in NOTE.schedule(TODAY)["end"][:20]])
    starts = np.append(0, ends[:-1])
    accrued = 0.06 * (days - starts[ends.searchsorted(days)]) / 360
    at_default = (0.25 + accrued) @ np.exp(-0.11 * days / 365) * 0.08 / 365
    promised = 0.06 * (ends - starts) / 360 @ np.exp(-0.11 * ends / 365) + math.exp(-0.55)
    assert NOTE.accept(Pricer(flat_market())).pv == pytest.approx(1e6 * (at_default + promised), rel=1e-7)


def test_an_index_is_its_members_and_outlives_a_default():
    market = flat_market()
    members = [CDS(side="buy", notional=1e6, rate=0.01, maturity="5Y", reference=name) for name in (RISKY, BANK)]
    books = [Book(market=market, trades=trades) for trades in ([INDEX], members)]
    whole, parts = (event_pnl(Default("RISKY"), book, market) for book in books)
    assert whole.total == pytest.approx(parts.total)
    assert whole.outcome.book.accept(Pricer(market)).pv == pytest.approx(members[1].accept(Pricer(market)).pv)


@terms
class Stale(ModelLeg):
    """Its model forgets to discount."""


register_model(Stale)(lambda leg, state: 1.0)


@terms
class Faulty(Trade):
    side: Side
    fee: float = field(default=1.0, converter=lambda value: 2 * float(value))

    def legs(self, today):
        return [Stale(expiry="2030-01-01"), Payments(dates=date(2026, 1, 1), amounts=self.side.sign)]


Pricer.register(Faulty)(lambda pricer, trade: Price(pv=7.0))


def test_the_check_names_each_fault_of_a_type():
    with pytest.raises(InputError) as raised:
        check_trade(Faulty(side="buy"), flat_market())
    endings = ("0 is not 7", "-7 is not 7", "register its formula with @register_model", "fee came back changed")
    assert [str(fault).endswith(end) for fault, end in zip(raised.value.faults, endings, strict=True)] == [True] * 4


def test_the_check_finds_a_model_that_is_no_martingale():
    @terms
    class Undiscounted(Trade):
        def legs(self, today):
            return [Stale(expiry="2030-01-01")]

    with pytest.raises(InputError, match=r"give its opposite\n.*the simulation reprices it: on 2026"):
        check_trade(Undiscounted(), flat_market())


def test_annotations_convert_and_check():
    assert evolve(LOAN, rate="400bp", start="2025-06-02").rate == 0.04
    for column, value in (("notional", -1), ("rate", "4"), ("side", "lend"), ("maturity", "soon"), ("index", "X")):
        with pytest.raises(InputError, match=f"column {column}"):
            evolve(LOAN, **{column: value})


def test_options_far_from_the_money_conform():
    for trade in (evolve(PUT, strike=20, maturity="1Y"), evolve(TRADES[-1], rate=-0.03)):
        assert len(check_trade(trade, three_currencies("EUR"))) == 4


def test_capital_sees_a_loans_dates_and_has_no_jump_at_a_swaptions_forward_rate():
    market = flat_market(volatility=0.01)
    simulation = Simulation(market, paths=64, grid="1Y")
    floating = simulation.exposure(NettingSet("N", ACME, [evolve(LOAN, index="EUR-ESTR")]))
    assert floating.maturity[0] == pytest.approx(4, abs=0.01)
    [later], [last] = (evolve(LOAN, start=start).positions(market) for start in ("2030-05-15", "2021-11-15"))
    assert (later.start, later.notional, last.notional) == pytest.approx((5, -625_000, -250_000), abs=0.01)
    swaption = evolve(TRADES[-1], side="buy", index="EUR-ESTR")
    forward = swaption.positions(market)[0].option.underlying
    sets = (NettingSet("N", ACME, [evolve(swaption, rate=forward + gap)]) for gap in (-1e-5, 1e-5))
    below, above = (each.accept(KVA(simulation)).value for each in sets)
    assert below == pytest.approx(above, rel=0.01)
