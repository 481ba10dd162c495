"""Small invented markets that the tests share."""

from datetime import date

import QuantLib as ql
from attrs import evolve

from credit_oo import Counterparty, Market
from credit_oo.curves import DiscountCurve, PiecewiseHazard
from credit_oo.models import BlackScholes, HullWhite

TODAY = date(2025, 5, 15)
ACME = Counterparty("ACME", recovery=0.4, rating="BBB")
BANK = Counterparty("BANK", recovery=0.35, rating="A")
RISKY = Counterparty("RISKY", recovery=0.25)


def flat_market(rate=0.03, hazard=0.02, *, index="EUR-ESTR", today=TODAY, volatility=0.0, **more):
    currency = index[:3]
    return Market(
        date=today,
        currency=currency,
        curves={index: DiscountCurve.flat(rate)},
        credit={
            "ACME": PiecewiseHazard.flat(hazard),
            "BANK": PiecewiseHazard.flat(0.01),
            "RISKY": PiecewiseHazard.flat(0.08),
        },
        rate_models={currency: HullWhite(mean_reversion=0.03, volatility=volatility)},
        stocks={"XYZ": BlackScholes(spot=100, volatility=0.25, dividend_yield=0.01)},
        **more,
    )


def euro_market(*, today=TODAY, mean_reversion=0.05, volatility=0.01, correlation=0.4):
    """Two sloping curves, three names, two stocks, and fixings for the past year."""
    days = [date.fromordinal(today.toordinal() - back) for back in range(1, 400)]
    return Market(
        date=today,
        currency="EUR",
        curves={
            "EUR-ESTR": DiscountCurve([0.4, 2, 5, 10], [0.018, 0.022, 0.028, 0.033]),
            "EUR-EURIBOR-6M": DiscountCurve([1, 3, 7, 12], [0.022, 0.026, 0.032, 0.035]),
        },
        credit={
            "ACME": PiecewiseHazard([1, 5, 10], [0.01, 0.025, 0.035]),
            "BANK": PiecewiseHazard([3, 10], [0.006, 0.012]),
            "RISKY": PiecewiseHazard([2, 6], [0.12, 0.07]),
        },
        fixings={
            "EUR-ESTR": {day: 0.02 + 1e-5 * (day.toordinal() % 37) for day in days},
            "EUR-EURIBOR-6M": {day: 0.024 + 1e-5 * (day.toordinal() % 53) for day in days},
        },
        rate_models={"EUR": HullWhite(mean_reversion=mean_reversion, volatility=volatility)},
        stocks={
            "XYZ": BlackScholes(spot=100, volatility=0.25, dividend_yield=0.01),
            "UVW": BlackScholes(spot=40, volatility=0.35),
        },
        correlations={("EUR", "XYZ"): correlation, ("XYZ", "UVW"): 0.5},
    )


def three_currencies(currency, spot_days=0):
    """The euro market, with dollars at 1.1 a euro, and 150 yen a dollar, for delivery today unless `spot_days` says."""
    market = euro_market()
    return evolve(
        market,
        currency=currency,
        curves={
            **market.curves,
            "USD-SOFR": DiscountCurve([2, 9], [0.045, 0.038]),
            "JPY-TONA": DiscountCurve.flat(0.005),
        },
        rate_models={
            **market.rate_models,
            "USD": HullWhite(mean_reversion=0.02, volatility=0.014, steps=[(1, 0.008), (3, 0.011)]),
            "JPY": HullWhite(mean_reversion=0.01, volatility=0.005),
        },
        stocks={
            **market.stocks,
            "EURUSD": BlackScholes(spot=1.1, volatility=0.1, spot_days=spot_days),
            "USDJPY": BlackScholes(spot=150, volatility=0.12, spot_days=spot_days),
        },
        correlations={
            **market.correlations,
            ("EUR", "USD"): 0.4,
            ("EUR", "EURUSD"): 0.5,
            ("USD", "EURUSD"): -0.2,
            ("XYZ", "EURUSD"): 0.4,
            ("JPY", "USDJPY"): -0.6,
        },
    )


def ql_date(day):
    return ql.Date(day.day, day.month, day.year)


def ql_curve(market, index):
    """The same discount factors, as QuantLib holds them."""
    curve = market.curve(index)
    days = [0, *(round(365 * time) for time in curve.times), 36500]
    dates = [ql_date(market.date) + count for count in days]
    factors = [float(curve.discount(count / 365)) for count in days]
    return ql.YieldTermStructureHandle(ql.DiscountCurve(dates, factors, ql.Actual365Fixed()))
