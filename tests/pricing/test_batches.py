"""The quick ways, against the plain ones that they stand for."""

import random

import numpy as np
import pytest
from attrs import evolve
from scipy.special import ndtri
from scipy.stats import qmc

from credit_oo import CDS, Book, Calibrator, Counterparty, InputError, Pricer
from credit_oo.core.normal import normals_from
from credit_oo.market import CdsPar, CdsQuoted, CdsUpfront
from credit_oo.pricing.price import LazyFlows
from credit_oo.simulation.draws.sobol import DIMENSIONS, sobol
from credit_oo.simulation.exposure.pfe import positive_quantile
from tests.products.test_products import TRADES
from tests.support.markets import ACME, BANK, RISKY, euro_market, three_currencies
from tests.support.portfolios import MIXED, swaps


def test_a_books_prices_are_its_trades_own():
    draw, market = random.Random(1), three_currencies("USD")
    protection = [
        CDS(
            side=draw.choice(["buy", "sell"]),
            notional=draw.uniform(1e6, 1e7),
            rate=draw.choice([0.01, 0.05]),
            maturity=draw.choice(["3M", "5Y", "2025-05-16", "2025-05-15", "2031-02-07"]),
            start=draw.choice([None, "2020-01-03", "2025-04-22"]),
            reference=draw.choice([ACME, BANK, RISKY]),
            currency=draw.choice([None, "EUR"]),
        )
        for _ in range(60)
    ]
    others = [evolve(each, currency="EUR") for each in MIXED.trades] + [TRADES[0], TRADES[1], *TRADES[3:]]
    book = Book(market=market, trades=[*swaps(40), *protection, *others])
    together = book.accept(Pricer(market)).parts
    assert sum(isinstance(each.legs, LazyFlows) for each in together.values()) > 80
    for label, trade in book.labelled.items():
        alone = trade.accept(Pricer(market))
        for figure in ("pv", "accrued", "par_rate", "upfront"):
            ours, plain = getattr(together[label], figure), getattr(alone, figure)
            assert ours == (None if plain is None else pytest.approx(plain, rel=1e-9, abs=1e-8)), (label, figure)
        assert together[label].flows.rows == alone.flows.rows


class OneByOne(Calibrator):
    def view(self, market, name, quotes):
        return super().view(market, name, quotes)


def test_curves_fitted_together_are_those_fitted_alone():
    draw, names, quotes = random.Random(2), [], []
    for number in range(24):
        names.append(name := Counterparty(f"N{number}", recovery=draw.uniform(0.1, 0.6)))
        level = draw.choice([0.0, 0.002, 0.03, 0.9])
        quotes += [
            CdsPar(name=name.name, tenor="5Y", quote=level),
            CdsQuoted(name=name.name, tenor="6M", quote=0.9 * level, coupon=0.01),
            CdsUpfront(name=name.name, tenor="10Y", quote=5 * level, coupon=0.0),
        ][: 3 if level == 0.03 else 2]
    book = Book(market=euro_market().without_credit(), counterparties=names, quotes=quotes)
    book = evolve(book, quotes=[evolve(q, quote=0.25) if type(q) is CdsUpfront else q for q in quotes])
    together, alone = book.accept(Calibrator()), book.accept(OneByOne())
    assert (sum(fit.well_conditioned.sum() for fit in together.strips) > 12, alone.strips) == (True, ())
    for name, curve in alone.market.credit.items():
        assert together.market.credit[name].rates == pytest.approx(curve.rates, rel=1e-9, abs=1e-12)
    assert [each.fitted for each in together.residuals] == pytest.approx([each.fitted for each in alone.residuals])
    with pytest.raises(InputError, match=r"N0 cds_par 7Y.*needs a negative hazard rate"):
        evolve(book, quotes=[CdsPar(name="N0", tenor=t, quote=q) for t, q in (("5Y", 0.05), ("7Y", 0.01))]).accept(
            Calibrator()
        )


def test_sobol_points_are_scipys_and_stay_a_net_once_scrambled():
    plain = qmc.Sobol(DIMENSIONS, scramble=False, bits=30).random(2**12).T
    assert (sobol(DIMENSIONS, 2**12, None) - 2.0**-31 == plain).all()
    points = sobol(DIMENSIONS, 256, np.random.default_rng(1))
    assert (np.sort((256 * points).astype(int)) == np.arange(256)).all()
    assert len({tuple(each) for each in (16 * points[:2]).astype(int).T}) == 256


def test_normal_draws_are_scipys_quantiles():
    uniforms = np.concatenate([np.geomspace(2.0**-31, 0.5, 5000), 1 - np.geomspace(2.0**-31, 0.5, 5000)])
    assert normals_from(uniforms) == pytest.approx(ndtri(uniforms), abs=1e-7)


@pytest.mark.parametrize("quantile", [0.01, 0.5, 0.95, 0.9999])
def test_the_quantile_from_a_sample_is_that_of_a_full_sort(quantile):
    draw = np.random.default_rng(3)
    misleading = np.where(np.arange(4096) % 32, draw.random(4096), 9.0)
    for values in (draw.normal(size=4096), draw.normal(size=16) - 1, np.ones(512), np.zeros(64), misleading):
        assert positive_quantile(values, quantile) == max(np.quantile(values, quantile, method="inverted_cdf"), 0)
