"""Eastman Kodak on 16 November 2011, from Tables 2 to 4 of Duan's paper on the actuarial par spread."""

from credit_oo import Calibrator, Market
from credit_oo.market import Deposit, Swap
from credit_oo.models import Coefficient, ForwardIntensities

#: Each covariate's value, and its coefficients for default and for other exits.
#: The paper prints the Treasury rate in percent.
TABLE = {
    "intercept": (None, (-4.8004, 1.2312, 3.8558, 0.6316), (-2.4898, -0.6837, 0.5232, 1.1805)),
    "index_return": (0.0497, (0, -0.0538, 90.3545, 88.2970), (0, -0.1455, 2.4191, 0.8112)),
    "treasury_rate": (-0.031928, (0, -7.5111, 47.1087, 0.9615), (0, 0.8581, 5.4323, 1.3832)),
    "dtd_level": (-0.0288, (0, -1.2931, -0.0168, 0.8524), (0, 0.0214, -0.2274, 1.9629)),
    "dtd_trend": (-0.6534, (0, -1.0767, -0.0106, 0.9322), (0, 0.2734, -0.4832, 0.3040)),
    "cash_level": (0.2163, (0, -0.9887, 0.9456, 0.5911), (0, -0.3705, 1.5446, 1.4461)),
    "cash_trend": (-0.0369, (0, -2.1815, 0.3087, 2.8732), (0, -0.6143, 0.9736, 6.5312)),
    "income_level": (-0.0146, (0, -4.2162, -10.9831, 7.7829), (0, -3.9779, 5.3066, 5.2265)),
    "income_trend": (0.0035, (0, -1.1745, 0.2412, 8.1014), (0, -2.3135, 0.0711, 0.4868)),
    "size_level": (0.4176, (0, -0.0288, 0.2506, 0.5198), (0, -0.1781, -0.1221, 4.3556)),
    "size_trend": (-0.6963, (0, -1.7689, 2.5739, 1.9547), (0, -0.5261, 1.5800, 11.5417)),
    "market_to_book": (1.3303, (0, -0.0424, 0.0679, 0.6598), (0, -0.0290, 0.0722, 4.5704)),
    "sigma": (0.3236, (0, -0.1883, -137.2612, 2570.6303), (0, 1.9060, -1.4790, 0.9276)),
}
DEPOSITS = {
    "1D": 0.14167,
    "1W": 0.19189,
    "2W": 0.21039,
    "1M": 0.25172,
    "2M": 0.35706,
    "3M": 0.47111,
    "4M": 0.54417,
    "5M": 0.60722,
    "6M": 0.67694,
    "7M": 0.73278,
    "8M": 0.78100,
    "9M": 0.83222,
    "10M": 0.88322,
    "11M": 0.93744,
    "1Y": 0.99700,
}
SWAPS = {"2Y": 0.7590, "3Y": 0.8646, "4Y": 1.0697, "5Y": 1.3180, "6Y": 1.5623}


def _coefficients(column):
    keys = ("level", "slope", "curvature", "decay")
    return {name: Coefficient(**dict(zip(keys, row[column], strict=True))) for name, row in TABLE.items()}


KODAK = ForwardIntensities(
    default=_coefficients(1),
    other=_coefficients(2),
    covariates={name: row[0] for name, row in TABLE.items() if row[0] is not None},
)
QUOTES = [
    kind(curve="USD-ISDA", tenor=tenor, quote=percent / 100)
    for kind, rates in ((Deposit, DEPOSITS), (Swap, SWAPS))
    for tenor, percent in rates.items()
]
MARKET = Market(date="2011-11-16", currency="USD").accept(Calibrator(quotes=QUOTES)).market
