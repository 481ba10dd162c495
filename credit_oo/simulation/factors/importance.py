"""Importance sampling from a mixture of measures, with the weights that bring it back to the bank-account measure.

Half the paths are left as they are. The rest are divided among some numeraires, and their Brownian motions get that
numeraire's drift. With a_k the share of measure k, and L_k(t) its density against the bank-account measure, each path
has the weight::

    w(t) = 1 / (a_0 + sum of a_k L_k(t)).

L_k is the numeraire's discounted price over today's, so w times that price is at most 1 / a_k, and w is at most 2.
(This w is the likelihood ratio. The survival weight of an exposure is another factor.)

No path can dominate a mean. This is the defensive mixture of Hesterberg, "Weighted average importance sampling and
defensive mixture distributions" (1995).
"""

from collections.abc import Sequence

import numpy as np

from credit_oo.core import Floats, Ints, Real
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import has_gaussian_loadings
from credit_oo.simulation.draws.brownian import Motion
from credit_oo.simulation.factors.numeraires import NODES, STEP_YEARS, Numeraire
from credit_oo.simulation.factors.paths import RATES_SLOT, Paths

_BANK_ACCOUNT_SHARE = 0.5
#: Paths under a long bond's measure reach further, and their weights keep the larger rounding errors harmless.
_WIDEST = 42.0
#: A stock's drift outlasts its options. A path that it has taken this far has no weight left, and must not overflow.
_LARGEST_LOG_DENSITY = 600.0


def path_weight(bank_share: Real, share: Real, summed_densities: Real) -> Real:
    """A path's weight w, where each numeraire has the same `share` of the paths."""
    return 1 / (bank_share + share * summed_densities)


def log_density(drift: Real, move: Real, years: Real) -> Real:
    """Girsanov's log density of a Brownian `move` over so many `years` with this drift, against that with none."""
    return drift * (move - drift * years / 2)


def _step_of(day: int) -> int:
    """The position of the step of the time grid that starts on `day`, or that holds it."""
    return int(NODES.searchsorted(day, "right")) - 1


class _Shift:
    """The integral of one Brownian motion's drift under each measure. `drifts` are by step and measure."""

    def __init__(self, drifts: Floats) -> None:
        self._drifts = drifts
        self._at_nodes = np.pad((drifts * STEP_YEARS[:, None]).cumsum(axis=0), ((1, 0), (0, 0)))

    def at(self, day: int) -> Floats:
        """The integral up to a day, by measure."""
        step = _step_of(day)
        shifts: Floats = self._at_nodes[step]
        if day > NODES[step]:
            shifts = shifts + self._drifts[step] * float(day - NODES[step]) / DAYS_A_YEAR
        return shifts


class _ShiftedMotion:
    """A Brownian motion whose paths each have the drift of their own measure."""

    def __init__(self, motion: Motion, shift: _Shift, measures: Ints) -> None:
        self._motion = motion
        self._shift = shift
        self._measures = measures

    def at(self, day: int) -> Floats:
        return self._motion.at(day) + self._shift.at(day).take(self._measures)


class _MeanPaths(Paths):
    """One path for each measure: the mean of a Gaussian model's rates under it."""

    def __init__(self, base: Paths, shift: _Shift, measures: int) -> None:
        super().__init__(base.model, base.curve, measures, seed=0)
        self._shift = shift

    def rate_motions(self, day: int) -> Floats:
        return self._shift.at(day)[None]


class MixedPaths(Paths):
    """The `base` paths, with half of them moved to the measures of some `numeraires`."""

    widest = _WIDEST

    def __init__(self, base: Paths, numeraires: Sequence[Numeraire]) -> None:
        super().__init__(base.model, base.curve, base.count, base.seed)
        self.share_draws_of(base)
        self._base = base
        self._share = (1 - _BANK_ACCOUNT_SHARE) / len(numeraires)
        measures = 1 + len(numeraires)
        #: By slot, then by step and measure. The first measure is the bank account's, which has no drift.
        self._drifts: dict[int, Floats] = {}
        for measure, numeraire in enumerate(numeraires, 1):
            for slot, drifts in numeraire.drifts().items():
                self._drifts.setdefault(slot, np.zeros((len(drifts), measures)))[:, measure] = drifts
        self._shifts = {slot: _Shift(drifts) for slot, drifts in self._drifts.items()}

        # Each measure gets a run of consecutive Sobol points of the motion that is moved most, which are well spread.
        leading = max(self._drifts, key=lambda slot: np.square(self._drifts[slot][0]).sum())
        edges = _BANK_ACCOUNT_SHARE + self._share * np.arange(len(numeraires))
        #: The measure of each path.
        self._measures = edges.searchsorted(base.brownian(leading).strata(), "right")
        self._means = _MeanPaths(base, self._shifts[RATES_SLOT], measures) if RATES_SLOT in self._shifts else None
        #: A step, and each numeraire's log density on each path as it starts. Days are asked for in order.
        self._origin = 0, np.zeros((len(numeraires), self.count))
        self._latest = self._origin

    def motion(self, slot: int) -> Motion:
        """A slot's Brownian motion, with each path's own drift."""
        brownian = self.brownian(slot)
        return _ShiftedMotion(brownian, self._shifts[slot], self._measures) if slot in self._shifts else brownian

    def rates(self, day: int) -> tuple[Floats, Floats]:
        """A Gaussian model is linear in its Brownian motion, so a drift only adds its mean to the base paths."""
        if self._means is None:
            return self._base.rates(day)
        if not has_gaussian_loadings(self.model):
            return super().rates(day)
        factors, integral = self._base.rates(day)
        mean_factors, mean_integral = self._means.rates(day)
        return factors + mean_factors.take(self._measures, axis=1), integral + mean_integral.take(self._measures)

    def weights(self, day: int) -> Floats:
        """Each path's weight w on a day."""
        wanted = _step_of(day)
        step, logs = self._latest if self._latest[0] <= wanted else self._origin
        for earlier in range(step, wanted):
            logs = logs + self._log_densities(earlier, int(NODES[earlier + 1]))
        self._latest = wanted, logs
        if day > NODES[wanted]:
            logs = logs + self._log_densities(wanted, day)
        densities = np.exp(np.minimum(logs, _LARGEST_LOG_DENSITY))
        return np.asarray(path_weight(_BANK_ACCOUNT_SHARE, self._share, densities.sum(axis=0)))

    def _log_densities(self, step: int, day: int) -> Real:
        """What the moves from the start of a step to `day` add to the log densities, by numeraire and path."""
        start = int(NODES[step])
        by_slot = []
        for slot, drifts in self._drifts.items():
            motion = self.motion(slot)
            move = motion.at(day) - motion.at(start)
            by_slot.append(log_density(drifts[step, 1:, None], move, (day - start) / DAYS_A_YEAR))
        return sum(by_slot[1:], by_slot[0])


def paths_for(base: Paths, numeraires: tuple[Numeraire, ...]) -> Paths:
    """The paths that have these numeraires. Netting sets that are simulated together, and have the same, share them."""
    if not numeraires:
        return base
    if (mixed := base.mixtures.get(numeraires)) is None:
        mixed = base.mixtures[numeraires] = MixedPaths(base, numeraires)
    return mixed
