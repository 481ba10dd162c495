"""From quotes to curves, with each quote's residual."""

from credit_oo.calibration import credit_instruments as _credit  # noqa: F401  (registers the handlers)
from credit_oo.calibration.bootstrap import Residual
from credit_oo.calibration.calibrator import Calibrator
from credit_oo.calibration.instruments import Instrument, Instruments
from credit_oo.calibration.inversions import (
    mid_period_spread,
    survival_from_cds_spreads,
    survival_from_zero_prices,
    survival_from_zero_spreads,
)
from credit_oo.calibration.results import Calibration, Parameter, View
from credit_oo.calibration.views import AccountsView, BondView, CdsView, EquityView, RatingView

__all__ = [
    "AccountsView",
    "BondView",
    "Calibration",
    "Calibrator",
    "CdsView",
    "EquityView",
    "Instrument",
    "Instruments",
    "Parameter",
    "RatingView",
    "Residual",
    "View",
    "mid_period_spread",
    "survival_from_cds_spreads",
    "survival_from_zero_prices",
    "survival_from_zero_spreads",
]
