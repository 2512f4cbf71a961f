"""A proximal bundle method, which seeks the multipliers that give the highest Lagrangian bound.

Any multipliers give a valid bound. So the master problem, the step and the stopping rules may be
as inexact as is fast: only `Decomposition.cheapest` must be exact.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mirp_linopy.bounds.lagrangian.contract import Decomposition, Rows
from mirp_linopy.bounds.lagrangian.master import compiled_mix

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

    activities: sparse.csr_array
    cost: np.ndarray
    block: np.ndarray
    weight: np.ndarray

    def at(self, places: np.ndarray) -> "Columns":
        return Columns(*(part[places] for part in self))


class Start(NamedTuple):
    """All that a bundle needs to go on, perhaps with more rows."""

    bound: float
    multipliers: np.ndarray
    columns: Columns

    @classmethod
    def of(cls, decomposition: Decomposition, rows: Rows) -> "Start":
        cost, activities = decomposition.cheapest(np.zeros(rows.matrix.shape[0]))
        columns = Columns(activities, cost, np.arange(len(cost)), np.ones(len(cost)))
        return cls(cost.sum() - ROUNDING * abs(cost).sum(), np.zeros(0), columns)


class Bundle:
    def __init__(self, decomposition: Decomposition, rows: Rows, start: Start, step: float) -> None:
        """`step` is the first one: by how much a multiplier moves if its row is missed by 1."""
        self.decomposition, self.rows, self.columns = decomposition, rows, start.columns
        self.bound = start.bound  # At the centre.
        self.promise = start.bound  # What the master expects at the latest multipliers.
        self.centre = np.pad(start.multipliers, (0, len(rows.limit) - len(start.multipliers)))
        self._trail, self._step = self.centre.copy(), step
        self._in_rows = start.columns.activities @ rows.matrix
        self._slack = np.zeros(len(rows.limit) - rows.equalities)
        self._idle = np.zeros(len(start.columns.cost))
        self._random, self._mix = np.random.default_rng(0), compiled_mix()

    def iterate(self, least_promise: float, shorter: float) -> None:
        """Try one set of multipliers.

        If they gain nothing, the step gets `shorter`, unless it promised less than `least_promise`.
        """
        multipliers, known = self._solve_master()
        prices, limit = self.rows.matrix @ multipliers, self.rows.limit
        values, activities = self.decomposition.cheapest(prices)
        terms = abs(values).sum() + abs(multipliers) @ (1 + abs(limit))
        bound = values.sum() - multipliers @ limit - ROUNDING * terms
        self._adapt(multipliers, bound, least_promise, shorter)
        self._drop_idle()
        blocks = np.flatnonzero(values < known - 1e-9 * self.decomposition.unit)
        new = activities[blocks]
        self._add(Columns(new, values[blocks] - new @ prices, blocks, np.zeros(len(blocks))))

    def mixed(self) -> np.ndarray:
        """The activities of the master's mix, which nearly meet the rows."""
        return self.columns.weight @ self.columns.activities

    def paused(self) -> Start:
        return Start(self.bound, self.centre, self.columns.at(self.columns.weight > 0))

    def _solve_master(self) -> tuple[np.ndarray, np.ndarray]:
        """The multipliers to try, and the least that each block's columns cost at them."""
        # The weights may be shared with other nodes, and the kernel changes them.
        self.columns = self.columns._replace(weight=self.columns.weight.copy())
        (_, cost, block, weight), in_rows, step = self.columns, self._in_rows, self._step
        self._trail += TRAILING * (self.centre - self._trail)
        anchor = self.centre + MOMENTUM * (self.centre - self._trail)
        multipliers = anchor - step * self.rows.limit
        order = np.argsort(block, kind="stable")
        firsts = np.r_[0, np.bincount(block).cumsum()]
        draws = self._random.random((SWEEPS, len(firsts) - 1))
        arrays = in_rows.indptr.astype(np.uint32), in_rows.indices.astype(np.uint32), in_rows.data
        spare = np.zeros(len(anchor))
        self._mix(arrays, cost, order, firsts, weight, multipliers, self._slack, step, draws, spare)
        self.promise = cost @ weight + multipliers @ (multipliers - anchor) / step
        return multipliers, np.minimum.reduceat((cost + in_rows @ multipliers)[order], firsts[:-1])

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
            self.columns, self._in_rows = self.columns.at(kept), self._in_rows[kept]
            self._idle = self._idle[kept]

    def _add(self, new: Columns) -> None:
        others = map(np.concatenate, zip(self.columns[1:], new[1:], strict=True))
        self.columns = Columns(_stacked(self.columns.activities, new.activities), *others)
        self._in_rows = _stacked(self._in_rows, new.activities @ self.rows.matrix)
        self._idle = np.concatenate([self._idle, new.weight])


def _stacked(top: sparse.csr_array, bottom: sparse.csr_array) -> sparse.csr_array:
    """`sparse.vstack` takes as long as a small instance's dynamic programmes."""
    entries = (
        np.concatenate([top.data, bottom.data]),
        np.concatenate([top.indices, bottom.indices]),
        np.concatenate([top.indptr, top.nnz + bottom.indptr[1:]]),
    )
    return sparse.csr_array(entries, (top.shape[0] + bottom.shape[0], top.shape[1]))
