"""Calibrators that each take one view of every name, whatever its `curve_source`, and add no risk premium."""

from collections.abc import Sequence
from typing import ClassVar

from attrs import frozen

from credit_oo.calibration.calibrator import Calibrator
from credit_oo.calibration.credit.views import from_cds
from credit_oo.calibration.results import Calibration, View
from credit_oo.calibration.sources import MODELLED, Source
from credit_oo.core import InputError
from credit_oo.market import CreditQuote, Market
from credit_oo.portfolio import Counterparty, CurveSource

_SOURCES = {CurveSource.CDS: Source(from_cds, "CDS quotes"), **MODELLED}


@frozen(eq=False)
class ViewCalibrator(Calibrator):
    """It passes over the names of a book that lack its inputs. A name visited alone must have them."""

    source: ClassVar[CurveSource]

    def source_of(self, name: Counterparty) -> CurveSource:
        return self.source

    def view(self, market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
        return _SOURCES[self.source].view(market, name, quotes)


@ViewCalibrator.register(Counterparty)
def _view_name(calibrator: ViewCalibrator, name: Counterparty) -> Calibration:
    if not (calibration := calibrator.fit([name])).views:
        raise InputError([name.fault(f"{type(calibrator).__name__} needs {_SOURCES[calibrator.source].needs}")])
    return calibration


@frozen(eq=False)
class CdsView(ViewCalibrator):
    """The five-year par spread and default probabilities."""

    source = CurveSource.CDS


@frozen(eq=False)
class BondView(ViewCalibrator):
    """A Nelson-Siegel curve, and the immediate default intensity."""

    source = CurveSource.NELSON_SIEGEL


@frozen(eq=False)
class EquityView(ViewCalibrator):
    """Merton's assets, distance to default and default probabilities."""

    source = CurveSource.MERTON


@frozen(eq=False)
class AccountsView(ViewCalibrator):
    """Duan's actuarial par spreads, and the CDS spreads that they predict."""

    source = CurveSource.ACTUARIAL


@frozen(eq=False)
class RatingView(ViewCalibrator):
    """Default probabilities from the transition matrix."""

    source = CurveSource.RATING
