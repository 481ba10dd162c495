"""One name's survival curve: which quotes make it, in what shape, and under what stochastic model."""

from collections.abc import Sequence
from functools import cached_property

from credit_oo.calibration.bootstrap import Bootstrap, Residual
from credit_oo.calibration.instruments import Instruments
from credit_oo.calibration.least_squares import Family, Fit, fit_family
from credit_oo.calibration.results import Parameter, View
from credit_oo.core import Fault, InputError
from credit_oo.curves import ConstantHazard, LinearHazard, PiecewiseHazard, SurvivalCurve, Weibull
from credit_oo.market import CreditQuote, Market
from credit_oo.models import CIR, AffineModel, CirFit, IntensityCurve, RecoveryModel
from credit_oo.portfolio import Counterparty, CurveSource, HazardModel, Kind
from credit_oo.pricing import HIGHEST_HAZARD

_HAZARDS = (1e-12, HIGHEST_HAZARD)
_CIR_BOUNDS = {"kappa": (1e-3, 20.0), "theta": (1e-8, 50.0), "sigma": (1e-4, 5.0), "initial": (1e-8, 50.0)}
#: How far a shift is watched when the curve that it fits has no quotes.
_UNQUOTED_YEARS = 30.0


def one_currency(quotes: Sequence[CreditQuote], reporting: str) -> str:
    currencies = [quote.currency or reporting for quote in quotes]
    for quote, currency in zip(quotes, currencies, strict=True):
        if currency != currencies[0]:
            cause = f"one curve takes one currency, and {quote.name}'s is {currencies[0]}"
            raise InputError([quote.fault(cause, "currency")])
    return currencies[0] if currencies else reporting


class SurvivalFit:
    """Fits one name to its quotes, once."""

    def __init__(self, market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> None:
        self.residuals: list[Residual] = []
        self.parameters: list[Parameter] = []
        self.warnings: list[Fault] = []
        self._name = name
        #: Those that make the curve.
        self.quotes = self._choose(quotes)
        self.maker = Instruments(market.in_currency(one_currency(self.quotes, market.currency)), name)

    def view(self, intensity: AffineModel | CirFit | None) -> View | None:
        """The name's curve, if it has the inputs for one. An `intensity` makes its hazard rate stochastic."""
        if (curve := self._curve(intensity)) is None:
            return None
        return View(
            curve=curve,
            residuals=tuple(self.residuals),
            parameters=tuple(self.parameters),
            warnings=tuple(self.warnings),
        )

    def _curve(self, intensity: AffineModel | CirFit | None) -> SurvivalCurve | None:
        if self._name.hazard_model is HazardModel.CIR:
            return self._unshifted(intensity or CirFit())
        if intensity is None:
            return self.shaped(None) if self.quotes else None
        model = self._complete(intensity)[0]
        target = self.shaped(model) if self.quotes else self.maker.market.credit.get(self._name.name)
        if target is None:
            cause = "its intensity has no curve to be shifted to: give it quotes, or set this to cir for no shift"
            raise InputError([self._name.fault(cause, "hazard_model")])
        curve = IntensityCurve(model, target)
        horizon = max((self.maker.market.time(fit.pillar) for fit in self.residuals), default=_UNQUOTED_YEARS)
        if warning := curve.negative_shift(horizon):
            self.warnings.append(Fault(warning, "models", subject=self._name.name))
        return curve

    def _choose(self, quotes: Sequence[CreditQuote]) -> list[CreditQuote]:
        """The quotes of the one source that makes the curve."""
        name, sources = self._name, list(dict.fromkeys(quote.source for quote in quotes))
        if name.curve_source and name.curve_source not in sources:
            cause = f"the credit table has no quotes of {name.curve_source} for it"
            raise InputError([name.fault(cause, "curve_source")])
        preferred = ("bonds", "cds") if name.kind is Kind.SOVEREIGN else ("cds", "bonds")
        source = name.curve_source or next((each for each in (*preferred, *sources) if each in sources), None)
        if unused := [quote for quote in quotes if quote.source != source]:
            cause = f"{len(unused)} of {name.name}'s quotes are not used, as its curve comes from {source}"
            self.warnings.append(unused[0].fault(cause))
        return [quote for quote in quotes if quote.source == source]

    def shaped(self, model: AffineModel | None) -> SurvivalCurve:
        """The curve of the name's hazard model. Quotes are priced under `model`, shifted to each trial curve."""
        name, shape = self._name, self._name.hazard_model

        def priced(curve: SurvivalCurve) -> SurvivalCurve:
            return IntensityCurve(model, curve) if model else curve

        if shape in (HazardModel.CONSTANT, HazardModel.WEIBULL):
            kind = Weibull if shape is HazardModel.WEIBULL else ConstantHazard
            fit = self._fit(
                Family(
                    name=shape,
                    curve=lambda **parameters: priced(kind(**parameters)),
                    bounds={"rate": _HAZARDS} | ({"shape": (0.05, 10.0)} if kind is Weibull else {}),
                    starts=[{"rate": self._level, "shape": 1.0}],
                )
            )
            self._keep(fit)
            return kind(**fit.parameters)
        linear = shape is HazardModel.PIECEWISE_LINEAR
        bootstrap: Bootstrap[SurvivalCurve] = Bootstrap(
            shape=LinearHazard if linear else PiecewiseHazard,
            market_with=lambda curve: self.maker.market.with_credit({name.name: priced(curve)}),
            lowest=0.0,
            highest=HIGHEST_HAZARD,
            too_low="it needs a negative hazard rate, so survival would rise"
            + ("; a piecewise_constant hazard_model may fit it" if linear else ""),
            too_high=f"it needs more than certain default can give, at a recovery of {name.recovery:.0%}",
            # An early recovery of nominal can be worth more than a late principal.
            turns=name.recovery_model is RecoveryModel.NOMINAL and self.quotes[0].source == CurveSource.BONDS,
        )
        curve, self.residuals = bootstrap.fit(self.quotes, self.maker)
        return curve

    def _unshifted(self, intensity: AffineModel | CirFit) -> SurvivalCurve:
        model, fit = self._complete(intensity)
        if fit:
            self._keep(fit)
        elif self.quotes:
            cause = f"{self._name.name}'s quotes are not used, as its curve is that of its given model"
            self.warnings.append(self.quotes[0].fault(cause))
        return IntensityCurve(model)

    def _complete(self, intensity: AffineModel | CirFit) -> tuple[AffineModel, Fit | None]:
        """The model, with any free parameters fitted to the quotes."""
        fit, model = None, intensity
        if isinstance(model, CirFit):
            if (wanted := model).free:
                level = self._level if self.quotes else 1.0
                start = {"theta": level, "initial": level, "sigma": level**0.5 / 2}
                fit = self._fit(
                    Family(
                        name="cir",
                        curve=lambda **parameters: IntensityCurve(wanted.model(**parameters)),
                        bounds={key: _CIR_BOUNDS[key] for key in wanted.free},
                        starts=[{**start, "kappa": kappa} for kappa in (0.1, 1.0)],
                    )
                )
            model = wanted.model(**(fit.parameters if fit else {}))
        if isinstance(model, CIR) and not model.feller:
            cause = "sigma^2 is above 2 kappa theta, so the Feller condition fails and the factor can touch zero"
            self.warnings.append(Fault(cause, "models", subject=self._name.name))
        return model, fit

    @cached_property
    def _level(self) -> float:
        """The one hazard rate that fits best, as a start for other searches."""
        flat = Family(name="constant", curve=ConstantHazard, bounds={"rate": _HAZARDS}, starts=[{"rate": 0.02}])
        return fit_family(flat, self.quotes, self.maker).parameters["rate"]

    def _fit(self, family: Family) -> Fit:
        fit = fit_family(family, self.quotes, self.maker)
        self.parameters += [Parameter(str(family.name), self._name.name, *each) for each in fit.parameters.items()]
        self.warnings += fit.doubts
        return fit

    def _keep(self, fit: Fit) -> None:
        self.residuals = fit.residuals
        self.warnings += fit.warnings
