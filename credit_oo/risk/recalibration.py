"""A book's calibration, kept ready to be done again in part after a bump."""

from collections.abc import Mapping

from credit_oo.calibration import Calibration, Calibrator
from credit_oo.core import Fault, InputError, replaced
from credit_oo.curves import SurvivalCurve
from credit_oo.market import CreditQuote, Hazard, Market
from credit_oo.models import IntensityCurve
from credit_oo.portfolio import Book
from credit_oo.risk.factors import AnyQuote, Factor


class Recalibration:
    """A book's calibration, with a calibrator that can fit any part of it again."""

    def __init__(self, book: Book, calibration: Calibration) -> None:
        self.book = book
        self.calibration = calibration
        #: Today's calibrated market.
        self.market = calibration.market
        self.names = book.names
        #: One for each bump that could not be made.
        self.warnings: list[Fault] = []
        # A model that is shifted to the name's curve keeps its fitted parameters, and the shift takes the bump.
        intensities = dict(book.intensities)
        for name in book.intensities:
            curve = self.market.credit.get(name)
            if isinstance(curve, IntensityCurve) and not self.names[name].hazard_model.is_unshifted_model:
                intensities[name] = curve.model
        calibrator_class: type[Calibrator] = book.settings.calibrator or Calibrator
        self.calibrator = calibrator_class(
            self.without_fitted_credit(self.market),
            [quote for quote in book.quotes if isinstance(quote, CreditQuote)],
            intensities=intensities,
            government_curve=book.settings.government_curve,
        )

    def without_fitted_credit(self, market: Market) -> Market:
        """The market with only the survival curves that the book states outright."""
        return replaced(market, credit=self.book.market.credit)

    def fitted_quotes(self, kind: type[AnyQuote]) -> list[AnyQuote]:
        """The quotes of one kind that today's calibration was fitted to."""
        return [residual.quote for residual in self.calibration.residuals if isinstance(residual.quote, kind)]

    def survival_curves_on(self, market: Market) -> Mapping[str, SurvivalCurve]:
        """The survival curves that change when they are fitted again on the rate curves of `market`."""
        views = self.calibration.views
        # A curve that is quoted as hazard rates does not depend on discounting.
        stated = {key for key, view in views.items() if view.residuals and type(view.residuals[0].quote) is Hazard}
        names = [name for key, name in self.names.items() if key in views and key not in stated]
        if not names:
            return {}
        models = self.calibrator.intensities
        intensities = {name.name: models[name.name] for name in names if name.name in models}
        calibrator = replaced(self.calibrator, market=self.without_fitted_credit(market), intensities=intensities)
        refitted = calibrator.fit(names).views
        return {key: view.curve for key, view in refitted.items() if view.curve != views[key].curve}

    def give_up(self, factor: Factor, error: InputError) -> None:
        """Warn that a factor has no sensitivity, because its bumped input is refused with this error."""
        self.skip(factor, f"once bumped, {error}")

    def skip(self, factor: Factor, reason: str) -> None:
        """Warn that a factor has no sensitivity. The `reason` follows the word "as"."""
        subject = " ".join(filter(None, (factor.name, factor.instrument, factor.tenor)))
        self.warnings.append(Fault(f"its {factor.risk} risk is not computed, as {reason}", subject=subject))
