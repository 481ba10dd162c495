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

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.calibration.bond_curves import enough_maturities as enough_maturities
from credit_oo.calibration.instruments import Shocks as Shocks
from credit_oo.calibration.rate_bumps import bumped_curves as bumped_curves
from credit_oo.calibration.shocks import Shocked as Shocked, like as like, shock_curve as shock_curve
from credit_oo.calibration.sources import bonds_among as bonds_among, for_pricing as for_pricing
from credit_oo.calibration.swaptions import fit_rate_models as fit_rate_models, implied_volatility as implied_volatility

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
