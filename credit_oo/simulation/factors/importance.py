"""Importance sampling from a mixture of measures, with the weights that bring it back to the bank-account measure.

Half the paths are left as they are. The rest are divided among some numeraires, and their Brownian motions get that
numeraire's drift. With a_k the share of measure k, and L_k(t) its density against the bank-account measure, each path
has the weight

    w(t) = 1 / (a_0 + sum of a_k L_k(t)).

L_k is the numeraire's discounted price over today's, so w times that price is at most 1 / a_k, and w is at most 2.
No path can dominate a mean. This is the defensive mixture of Hesterberg, "Weighted average importance sampling and
defensive mixture distributions" (1995).
"""

from collections.abc import Sequence

import numpy as np

from credit_oo.core import Floats, Ints, Real
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.simulation.draws.brownian import Motion
from credit_oo.simulation.factors.numeraires import LATTICE, STEP_YEARS, Numeraire
from credit_oo.simulation.factors.paths import Paths

_BANK_ACCOUNT_SHARE = 0.5
#: Paths under a long bond's measure reach further, and their weights keep the larger rounding errors harmless.
_WIDEST = 42.0


def path_weight(bank_share: Real, share: Real, summed_densities: Real) -> Real:
    """w, where each numeraire has the same `share` of the paths."""
    return 1 / (bank_share + share * summed_densities)


def log_density(drift: Real, move: Real, years: Real) -> Real:
    """Girsanov's: of a Brownian `move` over so many `years` with this drift, against that with none."""
    return drift * (move - drift * years / 2)


def _step_of(day: int) -> int:
    """The place of the lattice step that starts on `day`, or that holds it."""
    return int(LATTICE.searchsorted(day, "right")) - 1


class _Shift:
    """The integral of one Brownian motion's drift under each measure. `drifts` are by lattice step and measure."""

    def __init__(self, drifts: Floats) -> None:
        self._drifts, self._at_nodes = drifts, np.pad((drifts * STEP_YEARS[:, None]).cumsum(axis=0), ((1, 0), (0, 0)))

    def at(self, day: int) -> Floats:
        step = _step_of(day)
        shifts: Floats = self._at_nodes[step]
        if day > LATTICE[step]:
            shifts = shifts + self._drifts[step] * float(day - LATTICE[step]) / DAYS_A_YEAR
        return shifts


class _Shifted:
    """A Brownian motion whose paths each have the drift of their own measure."""

    def __init__(self, motion: Motion, shift: _Shift, measures: Ints) -> None:
        self._motion, self._shift, self._measures = motion, shift, measures

    def at(self, day: int) -> Floats:
        return self._motion.at(day) + self._shift.at(day).take(self._measures)


class _MeanPaths(Paths):
    """One path for each measure: the mean of the rates under it."""

    def __init__(self, base: Paths, shift: _Shift, measures: int) -> None:
        super().__init__(base.model, base.curve, measures, seed=0)
        self._shift = shift

    def driver(self, day: int) -> Floats:
        return self._shift.at(day)


class MixedPaths(Paths):
    """The `base` paths, with half of them moved to the measures of some `numeraires`."""

    widest = _WIDEST

    def __init__(self, base: Paths, numeraires: Sequence[Numeraire]) -> None:
        super().__init__(base.model, base.curve, base.count, base.seed)
        self.with_draws_of(base)
        self._base, self._share = base, (1 - _BANK_ACCOUNT_SHARE) / len(numeraires)
        #: By slot, then by lattice step and measure. The first measure is the bank account's.
        self._drifts: dict[int, Floats] = {}
        for measure, numeraire in enumerate(numeraires, 1):
            for slot, drifts in numeraire.drifts().items():
                self._drifts.setdefault(slot, np.zeros((len(drifts), 1 + len(numeraires))))[:, measure] = drifts
        self._shifts = {slot: _Shift(drifts) for slot, drifts in self._drifts.items()}
        # Each measure gets a run of consecutive Sobol points of the motion that is moved most, which are well spread.
        leading = max(self._drifts, key=lambda slot: np.square(self._drifts[slot][0]).sum())
        edges = _BANK_ACCOUNT_SHARE + self._share * np.arange(len(numeraires))
        self._measures = edges.searchsorted(base.brownian(leading).strata(), "right")
        self._means = _MeanPaths(base, self._shifts[0], 1 + len(numeraires)) if 0 in self._shifts else None
        #: A lattice step, and each numeraire's log density on each path as it starts. Days are asked for in order.
        self._latest = self._origin = 0, np.zeros((len(numeraires), self.count))

    def motion(self, slot: int) -> Motion:
        brownian = self.brownian(slot)
        return _Shifted(brownian, self._shifts[slot], self._measures) if slot in self._shifts else brownian

    def factor(self, day: int) -> tuple[Floats, Floats]:
        """x and its integral are linear in the Brownian motion, so a drift only adds its mean to the base paths'."""
        x, integral = self._base.factor(day)
        if not self._means:
            return x, integral
        mean_x, mean_integral = self._means.factor(day)
        return x + mean_x.take(self._measures), integral + mean_integral.take(self._measures)

    def weights(self, day: int) -> Floats:
        wanted = _step_of(day)
        step, logs = self._latest if self._latest[0] <= wanted else self._origin
        for earlier in range(step, wanted):
            logs = logs + self._log_densities(earlier, int(LATTICE[earlier + 1]))
        self._latest = wanted, logs
        if day > LATTICE[wanted]:
            logs = logs + self._log_densities(wanted, day)
        # A stock's drift outlasts its options. A path that it has taken this far has no weight left in any case.
        densities = np.exp(np.minimum(logs, 600.0))
        return np.asarray(path_weight(_BANK_ACCOUNT_SHARE, self._share, densities.sum(axis=0)))

    def _log_densities(self, step: int, day: int) -> Real:
        """What the moves from the start of a lattice step to `day` add to them, by numeraire and path."""
        start, added = int(LATTICE[step]), []
        for slot, drifts in self._drifts.items():
            motion = self.motion(slot)
            move = motion.at(day) - motion.at(start)
            added.append(log_density(drifts[step, 1:, None], move, (day - start) / DAYS_A_YEAR))
        return sum(added[1:], added[0])


def paths_for(base: Paths, numeraires: tuple[Numeraire, ...]) -> Paths:
    """The paths that have these numeraires. Netting sets that are simulated together, and have the same, share them."""
    if not numeraires:
        return base
    if (mixed := base.mixtures.get(numeraires)) is None:
        mixed = base.mixtures[numeraires] = MixedPaths(base, numeraires)
    return mixed
