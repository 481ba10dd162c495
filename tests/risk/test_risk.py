"""Sensitivities, against bumping a quote and running the whole book again on the same draws."""

import csv

import pytest
from attrs import evolve
from typer.testing import CliRunner

from credit_oo import CDS, CSA, IRS, Bond, Book, Call, Counterparty, Market, NettingSet, read_book
from credit_oo.analysis import price_book, run_book
from credit_oo.cli import app
from credit_oo.events import Default
from credit_oo.events.scenario import Scenario
from credit_oo.market import CdsPar, CdsQuoted, CdsUpfront, Hazard, IssuerBond, Swap, SwaptionVolatility, Zero
from credit_oo.models import CIR, BlackScholes, HullWhite, HullWhiteFit
from credit_oo.portfolio import Settings
from credit_oo.products import FXForward, Swaption
from credit_oo.risk import sensitivities
from tests.support.deposit import TermDeposit
from tests.support.markets import ACME, BANK, RISKY, TODAY

ISSUER = Counterparty("ISSUER", recovery=0.3)
QUOTES = [
    *(Swap(curve="EUR-ESTR", tenor=t, quote=q) for t, q in (("2Y", 0.02), ("6Y", 0.026))),
    *(Swap(curve="EUR-EURIBOR-6M", tenor=t, quote=q) for t, q in (("3Y", 0.024), ("6Y", 0.029))),
    Zero(curve="USD-SOFR", tenor="5Y", quote=0.04),
    *(CdsPar(name="ACME", tenor=t, quote=q) for t, q in (("2Y", 0.01), ("5Y", 0.016))),
    CdsQuoted(name="RISKY", tenor="1Y", quote=0.06, coupon=0.05),
    CdsUpfront(name="RISKY", tenor="5Y", quote=0.03, coupon=0.05),
    Hazard(name="BANK", tenor="5Y", quote=0.01),
    IssuerBond(name="ISSUER", tenor="4Y", quote=99, coupon=0.04),
]
SWAP = IRS(id="swap", side="pay", notional=1e7, rate=0.028, maturity="5Y", index="EUR-EURIBOR-6M")
PROTECTION = CDS(id="cds", side="buy", notional=2e6, rate=0.05, maturity="4Y", reference=RISKY)
SETS = {
    "plain": ([SWAP, TermDeposit(id="loan", notional=1e5, rate=0.03, start=TODAY, maturity=TODAY.replace(2028))], None),
    "foreign": (
        [SWAP, FXForward(id="fx", side="buy", notional=3e6, maturity="4Y", reference="EURUSD", strike=1.2)],
        None,
    ),
    "margined": ([SWAP], CSA(threshold_them=5e4, threshold_us=1e5, independent_us=1e4, mpor_days=28)),
    "initial margin": ([SWAP], CSA(im_quantile=0.7, rehypothecation=False, mpor_days=28)),
    "credit": (
        [SWAP, PROTECTION, Bond(id="bond", side="buy", notional=1e5, rate=0.03, maturity="3Y", reference=ISSUER)],
        None,
    ),
    "option": ([SWAP, Call(id="call", side="buy", notional=1e4, maturity="2Y", reference="XYZ", strike=100)], None),
}


def book_of(trades, csa=None, **more):
    market = Market(
        date=TODAY,
        currency="EUR",
        rate_models={key: HullWhite(mean_reversion=0.03, volatility=0.01) for key in ("EUR", "USD")},
        stocks={"XYZ": BlackScholes(spot=100, volatility=0.25), "EURUSD": BlackScholes(spot=1.1, volatility=0.1)},
    )
    settings = Settings(own=BANK, paths=512, grid="1Y", borrow_spread=0.01, lend_spread=0.003)
    terms = {"market": market, "quotes": QUOTES, "counterparties": [RISKY, ISSUER], "settings": settings}
    return Book(netting_sets=[NettingSet("N", ACME, trades, csa=csa)], **terms | more)


def bumped(book, risk, name, instrument, tenor, bump):
    market = book.market
    if risk == "recovery":
        return book.renamed(evolve(book.names[name], recovery=book.names[name].recovery + bump))
    if instrument in ("hull_white", "black_scholes"):
        table = "rate_models" if instrument == "hull_white" else "stocks"
        models = getattr(market, table)
        model = evolve(models[name], **{risk.value: getattr(models[name], risk) + bump})
        return evolve(book, market=evolve(market, **{table: {**models, name: model}}))
    [quote] = [each for each in book.quotes if each.subject in (f"{name} {instrument} {tenor}", f"{name} {tenor}")]
    return evolve(
        book, quotes=[evolve(each, quote=each.quote + bump) if each is quote else each for each in book.quotes]
    )


def figures(book):
    results = run_book(book)
    cva, dva, fca, fba = (results.total(each).value for each in ("cva", "dva", "fca", "fba"))
    return [results.price.pv, cva, dva, fca - fba], {label: each.pv for label, each in results.price.parts.items()}


def assert_as_bump_and_rerun(book, tolerance):
    found = sensitivities(book, risks=["rate", "credit", "recovery", "spot", "volatility"])
    rows = {row[1:6]: row[6:] for row in found.by_netting_set.rows if row[0] == "N"}
    by_trade, (today, prices) = {row[:6]: row[6] for row in found.by_trade.rows}, figures(book)
    for factor, changes in rows.items():
        after, moved = figures(bumped(book, *factor))
        # Each is judged against the largest of its kind, since a first-order figure may be near zero.
        sizes = [max(abs(row[n]) for key, row in rows.items() if key[0] == factor[0]) for n in range(4)]
        for change, old, new, size, share in zip(changes, today, after, sizes, (2e-3, *[tolerance] * 3), strict=True):
            assert change == pytest.approx(new - old, abs=share * size + 1e-6), factor
        for label, price in prices.items():
            assert by_trade.get((label, *factor), 0) == pytest.approx(moved[label] - price, rel=5e-3, abs=0.05), factor
    return {factor[:2] for factor in rows}


@pytest.mark.parametrize("name", SETS)
def test_every_sensitivity_is_that_of_bump_and_rerun(name):
    seen = assert_as_bump_and_rerun(book_of(*SETS[name]), 0.04 if "margin" in name else 0.015)
    assert {("rate", "EUR-ESTR"), ("rate", "EUR-EURIBOR-6M"), ("credit", "ACME"), ("credit", "BANK")} < seen
    assert {("recovery", "ACME"), ("recovery", "BANK"), ("volatility", "EUR")} < seen
    extra = {
        "foreign": {("rate", "USD-SOFR"), ("spot", "EURUSD"), ("volatility", "EURUSD"), ("volatility", "USD")},
        "credit": {(risk, key) for risk in ("credit", "recovery") for key in ("RISKY", "ISSUER")},
        "option": {("spot", "XYZ"), ("volatility", "XYZ")},
    }
    assert len(seen) == 7 + len(extra.get(name, ()))
    assert extra.get(name, set()) < seen


@pytest.mark.slow
def test_through_a_fitted_volatility_and_a_wrong_way_hazard_rate():
    swaption = Swaption(
        id="s", side="buy", right="pay", notional=1e7, rate=0.03, expiry="2Y", maturity="3Y", index="EUR-ESTR"
    )
    quotes = [
        SwaptionVolatility(index="EUR-ESTR", expiry=e, tenor=t, quote=0.01) for e, t in (("1Y", "4Y"), ("3Y", "2Y"))
    ]
    more = {
        "quotes": [*QUOTES, *quotes],
        "rate_fits": {"EUR": HullWhiteFit(mean_reversion=0.03)},
        "intensities": {"ACME": CIR(kappa=0.5, theta=0.01, sigma=0.09, initial=0.01)},
    }
    book = book_of([SWAP, swaption], **more)
    book = evolve(book, market=evolve(book.market, correlations={("EUR", "ACME"): 0.6}))
    assert ("volatility", "EUR-ESTR") in assert_as_bump_and_rerun(book, 0.003)


def test_the_jump_to_default_is_the_default_event():
    book = book_of(*SETS["credit"], scenarios=[Scenario(name, Default(name)) for name in ("ACME", "RISKY")])
    book = evolve(book, netting_sets=[evolve(book.netting_sets[0], trades=SETS["credit"][0][:2])])
    rows = {row[2]: row[6:] for row in sensitivities(book, risks="jump_to_default").by_netting_set.rows}
    results = run_book(book)
    for name, scenario in results.scenarios.items():
        moves = results.adjustment_moves[name]["N"]
        assert rows[name][:3] == pytest.approx([scenario.total, moves["cva"].value, moves["dva"].value])


def test_a_bump_that_no_curve_fits_is_named_and_absent():
    quotes = [each for each in QUOTES if each.owner != "ISSUER"]
    book = book_of(*SETS["credit"], quotes=[*quotes, IssuerBond(name="ISSUER", tenor="4Y", quote=100, coupon=0.04)])
    safe = Bond(side="buy", notional=100, rate=0.04, maturity="4Y")
    price = price_book(evolve(book, trades=[safe])).price.parts["#1"].pv
    book = evolve(book, quotes=[*quotes, evolve(book.quotes[-1], quote=price - 0.001)])
    found = sensitivities(book, risks="credit", adjustments=False)
    assert "ISSUER bond 4Y): its credit risk is not computed" in str(found.warnings[-1])
    assert set(found.by_netting_set["name"]) == {"RISKY"}
    assert set(found.by_netting_set["cva"]) == {None}


def test_the_command_writes_both_files(example, tmp_path):
    flags = ["--set", "paths=32", "--set", "grid=3Y", "--only", "credit", "--only", "jump_to_default"]
    done = CliRunner().invoke(app, ["risk", str(example), "--out", str(tmp_path / "out"), *flags])
    assert (done.exit_code, "ACME credit" in done.stdout) == (0, True)
    with (tmp_path / "out" / "risk.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["netting_set"] == "(total)"]
    jumps = {row["name"]: float(row["pv"]) for row in rows if row["risk"] == "jump_to_default"}
    ladder = price_book(read_book(example)).ladder.pnl
    assert jumps == pytest.approx({name: rungs["D"] for name, rungs in ladder.items()})
    assert (tmp_path / "out" / "risk_by_trade.csv").read_text().startswith("id,risk,name,instrument,tenor,bump,pv\n")
    assert CliRunner().invoke(app, ["risk", str(example), "--out", str(tmp_path), "--only", "gamma"]).exit_code == 2
