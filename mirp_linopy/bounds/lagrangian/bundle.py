"""A proximal bundle method, which seeks the multipliers that give the highest Lagrangian bound.

Any multipliers give a valid bound. So the master problem, the step and the stopping rules may be
as inexact as is fast: only `Decomposition.cheapest` must be exact.
"""

from typing import NamedTuple

import numpy as np

from mirp_linopy.bounds.lagrangian.contract import Decomposition, Rows
from mirp_linopy.bounds.lagrangian.master import compiled_mix
from mirp_linopy.bounds.lagrangian.vectors import Vectors

SWEEPS = 8
# The step's factors: after a gain of less or more than half of what the master promised.
LONGER, MUCH_LONGER = 1.1, 1.3
# The next multipliers lean this far beyond the centre, away from a trail that follows it slowly.
MOMENTUM, TRAILING = 0.15, 0.1
# A column that no mix has used for so many iterations is dropped.
IDLE_ITERATIONS = 10
# The share of its terms that is taken off a bound, to cover rounding errors.
ROUNDING = 1e-11


class Columns(NamedTuple):
    """The schedules found so far. The weights of a block add up to 1."""

    activities: Vectors
    cost: np.ndarray
    block: np.ndarray
    weight: np.ndarray

    def at(self, places: np.ndarray) -> "Columns":
        return Columns(self.activities.at(places), *(part[places] for part in self[1:]))


class Start(NamedTuple):
    """All that a bundle needs to go on, perhaps with more rows."""

    bound: float
    multipliers: np.ndarray
    columns: Columns

    @classmethod
    def of(cls, decomposition: Decomposition, rows: Rows) -> "Start":
        cost, activities = decomposition.cheapest(np.zeros(rows.matrix.shape[0]))
        blocks = np.arange(len(cost))
        columns = Columns(activities.at(blocks), cost, blocks, np.ones(len(cost)))
        return cls(cost.sum() - ROUNDING * abs(cost).sum(), np.zeros(0), columns)


class Bundle:
    def __init__(self, decomposition: Decomposition, rows: Rows, start: Start, step: float) -> None:
        """`step` is the first one: by how much a multiplier moves if its row is missed by 1."""
        self.decomposition, self.rows, self.columns = decomposition, rows, start.columns
        self.bound = start.bound  # At the centre.
        self.promise = start.bound  # What the master expects at the latest multipliers.
        self.centre = np.pad(start.multipliers, (0, len(rows.limit) - len(start.multipliers)))
        self._trail, self._step = self.centre.copy(), step
        self._matrix = Vectors.of(rows.matrix)
        self._in_rows = start.columns.activities.times(self._matrix, len(rows.limit))
        self._slack = np.zeros(len(rows.limit) - rows.equalities)
        self._idle = np.zeros(len(start.columns.cost))
        self._random, self._mix = np.random.default_rng(0), compiled_mix()

    def iterate(self, least_promise: float, shorter: float) -> None:
        """Try one set of multipliers.

        If they gain nothing, the step gets `shorter`, unless it promised less than `least_promise`.
        """
        multipliers, known = self._solve_master()
        prices, limit = self._matrix.dot(multipliers), self.rows.limit
        values, activities = self.decomposition.cheapest(prices)
        terms = abs(values).sum() + abs(multipliers) @ (1 + abs(limit))
        bound = values.sum() - multipliers @ limit - ROUNDING * terms
        self._adapt(multipliers, bound, least_promise, shorter)
        self._drop_idle()
        blocks = np.flatnonzero(values < known - 1e-9 * self.decomposition.unit)
        new = activities.at(blocks)
        self._add(Columns(new, values[blocks] - new.dot(prices), blocks, np.zeros(len(blocks))))

    def mixed(self) -> np.ndarray:
        """The activities of the master's mix, which nearly meet the rows."""
        return self.columns.weight @ self.columns.activities.matrix(self.rows.matrix.shape[0])

    def paused(self) -> Start:
        used = np.flatnonzero(self.columns.weight > 0)
        return Start(self.bound, self.centre, self.columns.at(used))

    def _solve_master(self) -> tuple[np.ndarray, np.ndarray]:
        """The multipliers to try, and the least that each block's columns cost at them."""
        # The weights may be shared with other nodes, and the kernel changes them.
        self.columns = self.columns._replace(weight=self.columns.weight.copy())
        (_, cost, block, weight), in_rows, step = self.columns, self._in_rows, self._step
        self._trail += TRAILING * (self.centre - self._trail)
        anchor = self.centre + MOMENTUM * (self.centre - self._trail)
        multipliers = anchor - step * self.rows.limit
        order = np.argsort(block, kind="stable")
        firsts = np.bincount(block + 1).cumsum()
        draws = self._random.random((SWEEPS, len(firsts) - 1))
        slack, spare = self._slack, np.zeros(len(anchor))
        self._mix(in_rows, cost, order, firsts, weight, multipliers, slack, step, draws, spare)
        self.promise = cost @ weight + multipliers @ (multipliers - anchor) / step
        priced = cost + in_rows.dot(multipliers)
        return multipliers, np.minimum.reduceat(priced[order], firsts[:-1])

    def _adapt(
        self, multipliers: np.ndarray, bound: float, least_promise: float, shorter: float
    ) -> None:
        gain, promised = bound - self.bound, self.promise - self.bound
        if gain > 0:
            self.centre, self.bound = multipliers, bound
            self._step *= MUCH_LONGER if gain > promised / 2 else LONGER
        else:
            self._step *= shorter if promised > least_promise else LONGER
        unit = self.decomposition.unit
        self._step = min(max(self._step, 1e-9 * unit), 1e6 * unit)

    def _drop_idle(self) -> None:
        self._idle = np.where(self.columns.weight > 0, 0, self._idle + 1)
        if self._idle.max() >= 2 * IDLE_ITERATIONS:
            kept = np.flatnonzero(self._idle < IDLE_ITERATIONS)
            self.columns, self._in_rows = self.columns.at(kept), self._in_rows.at(kept)
            self._idle = self._idle[kept]

    def _add(self, new: Columns) -> None:
        others = map(np.concatenate, zip(self.columns[1:], new[1:], strict=True))
        self.columns = Columns(self.columns.activities.followed_by(new.activities), *others)
        in_rows = new.activities.times(self._matrix, len(self.rows.limit))
        self._in_rows = self._in_rows.followed_by(in_rows)
        self._idle = np.concatenate([self._idle, new.weight])
