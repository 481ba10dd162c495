"""Exposure dates, and the weights that integrate over them."""

from datetime import date

import numpy as np
from attrs import frozen

from credit_oo.core import Fault, Floats, InputError, Ints
from credit_oo.dates import Tenor
from credit_oo.portfolio import CSA
from credit_oo.simulation.draws.time_grid import LAST_DAY, nodes
from credit_oo.simulation.grids.gaussian_proxy import GaussianProxy

#: The default grid always has a date on each side of so many of a netting set's largest payments.
_PAYMENTS_FOLLOWED = 24
#: It gains dates until it integrates the sketched exposure this closely, or has so many.
_TOLERANCE = 1e-3
_MOST_DATES = 1000
_MARGINED_TOLERANCE = 5e-3
_WIDEST_MARGINED = 16


@frozen(eq=False)
class Grid:
    """Exposure dates, as rising days from the valuation date. The first is 0."""

    days: Ints
    #: For each step, whether it is the day before a payment, over which exposure holds and then jumps.
    flat: np.typing.NDArray[np.bool_]

    @classmethod
    def of(cls, days: Ints, payments: Ints) -> "Grid":
        return cls(days, (np.diff(days) == 1) & np.isin(days[1:], payments))

    def same_as(self, other: "Grid") -> bool:
        return np.array_equal(self.days, other.days) and np.array_equal(self.flat, other.flat)

    def weights(self, daily: Floats) -> Floats:
        """Weights on the dates, for the sum of exposure times `daily`, which has a figure for each day.

        Exposure is taken as linear between dates.
        """
        if len(self.days) == 1:
            return np.zeros(1)
        firsts = self.days[:-1]
        whole, moments = np.add.reduceat(daily, firsts), np.add.reduceat(daily * np.arange(0.5, len(daily)), firsts)
        on_right = np.where(self.flat, 0.0, (moments - firsts * whole) / np.diff(self.days))
        weights: Floats = np.append(whole - on_right, 0.0) + np.append(0.0, on_right)
        return weights


def _jumps(proxy: GaussianProxy, lag: int) -> Ints:
    """Collateral answers a payment `lag` days after it."""
    return np.union1d(proxy.payments, proxy.payments + lag)


def regular_grid(today: date, step: Tenor, proxy: GaussianProxy, lag: int) -> Grid:
    """Today plus 0, 1, 2, ... times `step`, unadjusted, until the last payment and its margin period are over."""
    days = [0]
    while days[-1] < proxy.horizon + lag:
        days.append((step.after(today, len(days)) - today).days)
    if days[-1] > LAST_DAY:
        raise InputError([Fault(f"a step of {step} runs past the longest simulation", "settings", subject="grid")])
    return Grid.of(np.array(days), _jumps(proxy, lag))


def margined_grid(proxy: GaussianProxy, csa: CSA, *, paid: bool) -> Grid:
    """Even steps that divide the margin period, so that a payment's spike gets its true width wherever it falls.

    The step is the longest that integrates the sketched exposure closely, at any offset.
    """
    lag, quantile = csa.mpor_days, csa.im_quantile or 0.5
    every_day = Grid.of(np.arange(proxy.horizon + lag + 1), _jumps(proxy, lag))
    margined, bare = proxy.margined(lag, quantile, paid=paid), np.pad(proxy.profiles(), ((0, 0), (0, lag)))
    within_thresholds = np.minimum(bare, [[csa.threshold_them], [csa.threshold_us]]) / 2
    # What a minimum transfer leaves uncalled depends on how often margin is called, which is daily.
    uncalled = (proxy.margined(lag, quantile, paid=paid, noise=csa.mta**2 / 3) - margined).sum(axis=1)
    if (uncalled > 2 * _MARGINED_TOLERANCE * (margined + within_thresholds).sum(axis=1)).any():
        return every_day
    if not lag:
        return default_grid(proxy)
    profiles = np.vstack((margined + within_thresholds, bare)).astype(np.float32).astype(float)
    areas = _areas(profiles, every_day).sum(axis=1)
    allowed = _MARGINED_TOLERANCE * np.maximum(areas, 1e-4 * np.repeat([areas[:2].sum(), areas[2:].sum()], 2))
    for step in (each for each in range(min(lag, _WIDEST_MARGINED), 1, -1) if not lag % each):
        grid = Grid.of(np.arange(0, len(every_day.days) + step - 1, step), proxy.payments)
        padded = np.pad(profiles, ((0, 0), (0, 2 * step - profiles.shape[1] % step)))
        by_offset = step * padded.reshape(len(profiles), -1, step).sum(axis=1)
        if (np.maximum(by_offset.std(axis=1), np.abs(_areas(padded, grid).sum(axis=1) - areas)) <= allowed).all():
            return grid
    return every_day


def default_grid(proxy: GaussianProxy) -> Grid:
    """Dates that start close, as exposure grows like a square root, and flank the payments that matter."""
    if not proxy.horizon:
        return Grid.of(np.zeros(1, np.int64), proxy.payments)
    # Single precision, so that the order of the trades cannot tip a choice by a rounding error.
    profiles = proxy.profiles().astype(np.float32).astype(float)
    totals = profiles.sum(axis=1, keepdims=True)
    profiles /= np.maximum(totals, 1e-4 * totals.sum() + 1e-300)
    jumps = np.abs(np.diff(profiles)).sum(axis=0)  # into each day from 1 on
    largest = proxy.payments[np.argsort(-jumps[proxy.payments - 1], kind="stable")[:_PAYMENTS_FOLLOWED]]
    days = _flank(np.array(nodes(0, proxy.horizon, per_doubling=4, widest=64)), np.append(largest, proxy.horizon))
    every_day = Grid.of(np.arange(proxy.horizon + 1), proxy.payments)
    areas = np.pad(_areas(profiles, every_day).cumsum(axis=1), ((0, 0), (1, 0)))
    while True:
        grid = Grid.of(days, proxy.payments)
        errors = _areas(profiles, grid) - np.diff(areas[:, days])
        # Errors of both signs cancel in the sketch more neatly than they will on the paths.
        error = np.maximum(np.abs(errors.sum(axis=1)), np.linalg.norm(errors, axis=1)).max()
        if error <= _TOLERANCE or len(days) >= _MOST_DATES:
            return grid
        sizes = np.abs(errors).max(axis=0)
        worst = np.flatnonzero(sizes >= sizes.max() / 2)
        days = _flank(days, np.array([_split(days[step], days[step + 1], jumps) for step in worst]))


def _areas(profiles: Floats, grid: Grid) -> Floats:
    """Under each profile, over each step, as `Grid.weights` sees it."""
    left, right = profiles[:, grid.days[:-1]], profiles[:, grid.days[1:]]
    areas: Floats = np.where(grid.flat, left, (left + right) / 2) * np.diff(grid.days)
    return areas


def _split(left: int, right: int, jumps: Floats) -> int:
    """The day in a step on which exposure jumps most, or the middle if it only bends."""
    inside = jumps[left:right]
    return left + 1 + (int(inside.argmax()) if inside.max() > 3 * np.median(inside) else len(inside) // 2)


def _flank(days: Ints, jumps: Ints) -> Ints:
    return np.unique(np.concatenate((days, jumps - 1, jumps)))
