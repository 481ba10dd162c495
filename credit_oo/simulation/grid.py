"""Exposure dates, and the weights that integrate over them."""

from datetime import date

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats, Ints
from credit_oo.core.errors import Fault, InputError
from credit_oo.dates import Tenor
from credit_oo.simulation.lattice import LAST_DAY, nodes

#: The default grid has a date on each side of so many of a netting set's largest payments.
_PAYMENTS_FOLLOWED = 64


@frozen(eq=False)
class Grid:
    """Exposure dates, as rising days from the valuation date. The first is 0."""

    days: Ints
    #: For each step, whether it is the day before a payment, over which exposure holds and then jumps.
    held: np.typing.NDArray[np.bool_]

    def weights(self, daily: Floats) -> Floats:
        """Weights on the dates, for the sum of exposure times `daily`, which has a figure for each day.

        Exposure is taken as linear between dates.
        """
        widths = np.diff(self.days)
        step = np.repeat(np.arange(len(widths)), widths)
        share = np.where(self.held[step], 0.0, (np.arange(len(step)) + 0.5 - self.days[step]) / widths[step])
        count = len(self.days)
        on_left, on_right = np.bincount(step, daily * (1 - share), count), np.bincount(step + 1, daily * share, count)
        return (on_left + on_right).astype(float)


def regular_grid(today: date, step: Tenor, horizon: int, payments: Ints) -> Grid:
    """Today plus 0, 1, 2, ... times `step`, unadjusted, until `horizon` is reached."""
    days = [0]
    while days[-1] < horizon:
        days.append((step.after(today, len(days)) - today).days)
    if days[-1] > LAST_DAY:
        raise InputError([Fault(f"a step of {step} runs past the longest simulation", "settings", subject="grid")])
    return _grid(np.array(days), payments)


def default_grid(horizon: int, payments: Ints, sizes: Floats) -> Grid:
    """Dates that are close at first, where exposure grows as a square root, and that flank the main payments."""
    # Sizes are rounded so that the order of the trades cannot break a tie.
    largest = payments[np.argsort(-sizes.astype(np.float32), kind="stable")[:_PAYMENTS_FOLLOWED]]
    jumps = np.append(largest, horizon)
    steady = nodes(0, horizon, per_doubling=4, widest=64)
    return _grid(np.unique(np.concatenate((steady, jumps, np.maximum(jumps - 1, 0)))).astype(np.int64), payments)


def _grid(days: Ints, payments: Ints) -> Grid:
    return Grid(days, (np.diff(days) == 1) & np.isin(days[1:], payments))
