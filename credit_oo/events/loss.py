"""The book's loss over one year from migration and default. McNeil, Frey and Embrechts, section 10.3.4.

Each name's asset return, against thresholds from its row of the transition matrix, picks a rung of its ladder.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from attrs import frozen

from credit_oo.core import Fault, Faults, Floats, FrozenMap, InputError, Ints, Progress, silent, to_count, to_quantile
from credit_oo.events.ladder import Ladder
from credit_oo.models import FactorCopula
from credit_oo.portfolio import DEFAULT_LOSS_QUANTILE, DEFAULT_LOSS_SCENARIOS, DEFAULT_SEED, Counterparty, to_scenarios
from credit_oo.ratings import RatingChain, TransitionMatrix, row_for

_BATCHES = 16
#: Scenarios times names, held at once.
_BLOCK = 2**17


@frozen(kw_only=True)
class LossFigures:
    """For the book, or one name's contribution to it. A loss is positive, and VaR is not net of expected loss."""

    #: Exact, so it has no standard error.
    expected_loss: float
    var: float
    expected_shortfall: float
    var_stderr: float
    expected_shortfall_stderr: float


@frozen(kw_only=True, eq=False, repr=False)
class PortfolioLoss:
    """The distribution of the loss. The contributions in `by_name` add up to `total`."""

    quantile: float
    total: LossFigures
    by_name: Mapping[str, LossFigures]
    #: The loss in each scenario, by independent batch.
    losses: Floats

    def var(self, quantile: float) -> tuple[float, float]:
        """The loss at any quantile, and its standard error."""
        level = to_quantile(quantile)
        by_batch = np.quantile(self.losses, level, axis=1, method="inverted_cdf")
        return float(np.quantile(self.losses, level, method="inverted_cdf")), float(_stderr(by_batch))


def _stderr(by_batch: Floats) -> Floats:
    error: Floats = by_batch.std(axis=0, ddof=1) / math.sqrt(_BATCHES)
    return error


def _rungs(name: Counterparty, pnl: Mapping[str, float], matrix: TransitionMatrix) -> Floats:
    """The name's loss in each state of the matrix."""
    if name.state.rating is None:
        raise InputError("it has no rating")
    stays = matrix.place(name.state.rating)
    return np.array(
        [
            0.0 if place == stays or not chance else -pnl[row_for(rating, pnl, "its ladder")]
            for place, (rating, chance) in enumerate(zip(matrix.ratings, matrix.one_year[stays], strict=True))
        ]
    )


def _tail_weights(losses: Floats, quantile: float) -> Floats:
    """Weights on the scenarios that give VaR, and those that give expected shortfall."""
    ordered, rank = np.sort(losses), math.ceil(quantile * len(losses) - 1e-9) - 1
    var, tail = ordered[rank], (1 - quantile) * len(losses)
    beyond, at = losses > var, losses == var
    shortfall = (beyond + at * (tail - beyond.sum()) / at.sum()) / tail
    # One scenario says little of who loses at VaR, so its neighbours count too, in a mix whose mean is exactly VaR.
    reach = math.isqrt(int(tail))
    below = (losses >= ordered[max(rank - reach, 0)]) & (losses < var)
    above = (losses <= ordered[min(rank + reach, len(losses) - 1)]) & beyond
    near = at.astype(float)
    if below.any() and above.any():
        short, over = (var - losses[below]).sum(), (losses[above] - var).sum()
        near += (below * over + above * short) / max(short, over)
    return np.array([near / near.sum(), shortfall])


def portfolio_loss(
    ladder: Ladder,
    matrix: TransitionMatrix | RatingChain | None,
    copula: FactorCopula,
    *,
    quantile: float = DEFAULT_LOSS_QUANTILE,
    scenarios: int = DEFAULT_LOSS_SCENARIOS,
    seed: int = DEFAULT_SEED,
    progress: Progress = silent,
) -> PortfolioLoss:
    """Simulate every name's rating in a year. `scenarios` is rounded up to a multiple of 16."""
    if matrix is None:
        raise InputError("the portfolio loss needs a transition matrix")
    matrix = TransitionMatrix.of(matrix) if isinstance(matrix, RatingChain) else matrix
    level, size, seed = to_quantile(quantile), -(-to_scenarios(scenarios) // _BATCHES), to_count(seed)
    if (1 - level) * size < 1:
        cause = f"a quantile of {level:g} needs {math.ceil(_BATCHES / (1 - level)):,} scenarios or more"
        raise InputError([Fault(cause, "settings", subject="loss_scenarios")])
    names = sorted((name for name in ladder.names if any(ladder.pnl[name.name].values())), key=lambda name: name.name)
    faults, states = Faults(), len(matrix.ratings)
    rungs, chances = np.zeros((len(names), states)), np.zeros((len(names), states))
    thresholds = np.zeros((len(names), states - 1))
    for row, name in enumerate(names):
        try:
            rungs[row] = _rungs(name, ladder.pnl[name.name], matrix)
            chances[row] = matrix.one_year[matrix.place(str(name.state))]
            thresholds[row] = copula.thresholds(matrix.at_or_below(str(name.state)))
        except InputError as error:
            faults.found += name.blame(error, "rating").faults
    faults.raise_any()
    sectors, correlations = [name.sector for name in names], [name.asset_correlation for name in names]

    edges, seeds = np.ascontiguousarray(thresholds.T), np.random.SeedSequence(seed).spawn(_BATCHES)

    def blocks(wanted: Floats) -> Iterator[tuple[int, Ints, Floats]]:
        """Each name's loss in the `wanted` scenarios. Returns are drawn again rather than kept."""
        for batch, entropy in enumerate(seeds):
            first = 0
            for returns in copula.returns(sectors, correlations, size, np.random.default_rng(entropy), _BLOCK):
                rows = np.flatnonzero(wanted[batch, first : first + len(returns)])
                chosen = returns[rows]
                worse = sum((chosen < edge).view(np.uint8) for edge in edges)
                yield batch, first + rows, rungs[np.arange(len(names)), worse]
                first += len(returns)
            progress(0.5 / _BATCHES)

    losses = np.zeros((_BATCHES, size))
    for batch, rows, by_name in blocks(np.ones_like(losses)):
        losses[batch, rows] = by_name.sum(axis=1)
    whole = _tail_weights(losses.ravel(), level).reshape(2, _BATCHES, size)
    apart = np.stack([_tail_weights(each, level) for each in losses], axis=1)
    shares, by_batch = np.zeros((2, len(names))), np.zeros((_BATCHES, 2, len(names)))
    for batch, rows, by_name in blocks((whole + apart).sum(axis=0)):
        shares += whole[:, batch, rows] @ by_name
        by_batch[batch] += apart[:, batch, rows] @ by_name
    expected = (rungs * chances).sum(axis=1)
    return PortfolioLoss(
        quantile=level,
        total=_figures(expected.sum(), shares.sum(axis=1), _stderr(by_batch.sum(axis=2))),
        by_name=FrozenMap(
            zip((name.name for name in names), map(_figures, expected, shares.T, _stderr(by_batch).T), strict=True)
        ),
        losses=losses,
    )


def _figures(expected: float, tail: Floats, errors: Floats) -> LossFigures:
    return LossFigures(
        expected_loss=float(expected),
        var=float(tail[0]),
        expected_shortfall=float(tail[1]),
        var_stderr=float(errors[0]),
        expected_shortfall_stderr=float(errors[1]),
    )
