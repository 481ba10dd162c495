"""The result tables of events, ratings and portfolio loss. One that has no inputs is `None`."""

from itertools import product

from attrs import astuple, fields

from credit_oo.analysis import Results
from credit_oo.core import Table
from credit_oo.events import LossFigures
from credit_oo.ratings import Estimator
from credit_oo.risk import TOTAL

_QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 0.9997)


def event_pnl(results: Results) -> Table:
    rows = [
        (name, label, pnl + 0.0, kind)
        for name, each in results.scenarios.items()
        for kind, moves in (("trade", each.by_trade), ("netting_set", each.by_netting_set))
        for label, pnl in moves.items()
    ]
    return Table(("scenario", "id", "pnl", "kind"), rows)


def scenario_pnl(results: Results) -> Table | None:
    rows = [
        (scenario, name, pnl + 0.0)
        for scenario, each in results.scenarios.items()
        for name, pnl in ((TOTAL, each.total), *each.by_name.items())
    ]
    return Table(("scenario", "name", "pnl"), rows) if rows else None


def migration_pnl(results: Results) -> Table:
    rows = [(name, rating, pnl + 0.0) for name, rungs in results.ladder.pnl.items() for rating, pnl in rungs.items()]
    return Table(("name", "rating", "pnl"), rows)


def rating_chain(results: Results) -> Table | None:
    if (matrix := results.calibration.market.transitions) is None:
        return None
    figures = (matrix.one_year, matrix.chain.generator, matrix.chain.probabilities(1), matrix.probabilities(5))
    rows = [
        (start, end, *(float(each[i, j]) + 0.0 for each in figures))
        for (i, start), (j, end) in product(enumerate(matrix.ratings[:-1]), enumerate(matrix.ratings))
        if start not in matrix.unobserved
    ]
    return Table(("from", "to", "one_year", "rate", "one_year_from_rates", "five_years"), rows)


def rating_estimates(results: Results) -> Table | None:
    if (history := results.book.rating_history) is None:
        return None
    rows = []
    for estimator in Estimator:
        found = history.estimate(estimator)
        figures, ratings = (found.estimate, found.lower, found.upper), found.matrix.ratings
        for (i, start), (j, end) in product(enumerate(ratings[:-1]), enumerate(ratings)):
            known = (float(each[i, j]) + 0.0 if found.exposure[i] else None for each in figures)
            rows.append((estimator.value, start, end, int(found.moves[i, j]), float(found.exposure[i]), *known))
    return Table(("estimator", "from", "to", "moves", "exposure", "estimate", "lower", "upper"), rows)


def portfolio_loss(results: Results) -> Table | None:
    if (loss := results.loss) is None:
        return None
    rows = [(name, loss.quantile, *astuple(each)) for name, each in ((TOTAL, loss.total), *loss.by_name.items())]
    return Table(("name", "quantile", *(each.name for each in fields(LossFigures))), rows)


def loss_distribution(results: Results) -> Table | None:
    if (loss := results.loss) is None:
        return None
    reached = (each for each in _QUANTILES if (1 - each) * loss.losses.shape[1] >= 1)
    return Table(("quantile", "loss", "stderr"), [(each, *loss.var(each)) for each in reached])
