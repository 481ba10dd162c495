"""From quotes to curves, with each quote's residual."""

from credit_oo.calibration.bootstrap import Residual
from credit_oo.calibration.calibrator import Calibration, Calibrator
from credit_oo.calibration.instruments import Instrument, Instruments

__all__ = ["Calibration", "Calibrator", "Instrument", "Instruments", "Residual"]
