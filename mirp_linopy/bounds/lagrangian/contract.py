"""What a problem supplies for a Lagrangian bound.

A plan is one schedule for each *block*. A schedule is a cost and a vector of *activities*. The
activities of a plan's schedules add up to a vector that meets the linking rows.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import linopy
import numpy as np
from scipy import sparse

from mirp_linopy.problems.contract import Values

if TYPE_CHECKING:  # numba loads slowly.
    from mirp_linopy.bounds.lagrangian.vectors import Vectors


class Branch(NamedTuple):
    """The activities with these numbers, times their weights, add up to at most `limit`."""

    activities: np.ndarray
    weights: np.ndarray
    limit: float


class Rows(NamedTuple):
    """activities @ matrix <= limit, of which the first `equalities` hold exactly."""

    matrix: sparse.csr_array
    limit: np.ndarray
    equalities: int

    def with_rows(self, branches: Sequence[Branch]) -> "Rows":
        if not branches:
            return self
        activities, weights, limits = zip(*branches, strict=True)
        starts = np.r_[0, np.cumsum([len(each) for each in activities])]
        entries = np.concatenate(weights), np.concatenate(activities), starts
        added = sparse.csc_array(entries, (self.matrix.shape[0], len(branches)))
        matrix = sparse.hstack([self.matrix, added.tocsr()], format="csr")
        return Rows(matrix, np.r_[self.limit, limits], self.equalities)


class Case(NamedTuple):
    """The plans that keep to the `branches`, and the `bound` that `prices` give on them."""

    branches: tuple[Branch, ...]
    prices: np.ndarray
    bound: float


class Counts(NamedTuple):
    """Sums of activities that are whole in every plan, up to any period."""

    events: np.ndarray  # The number of an activity, by (event, period).
    members: sparse.csr_array  # 1 where a count includes an event.
    family: np.ndarray  # A number that like counts share.

    def activities(self, count: int, last_period: int) -> np.ndarray:
        own = slice(*self.members.indptr[count : count + 2])
        return self.events[self.members.indices[own], : last_period + 1].ravel()


class Decomposition(Protocol):
    unit: float  # A usual cost, such as a voyage's.
    ceiling: float  # More than any plan can cost.

    def rows(self) -> Rows: ...

    def counts(self) -> Counts: ...

    def cuts(self, mixed: np.ndarray) -> list[Branch]:
        """Rows on counts that every plan keeps, and that the `mixed` activities miss."""

    def cheapest(self, prices: np.ndarray) -> tuple[np.ndarray, "Vectors"]:
        """For each block, the least cost + prices . activities, and those activities.

        It may range over more schedules than the rules allow, never over fewer. The next call
        may overwrite the activities.
        """

    def surcharges(self, prices: np.ndarray, model: linopy.Model) -> Values:
        """By how much a plan that uses a variable must exceed the bound: its reduced cost."""

    def summing(self, branch: Branch, model: linopy.Model) -> Values:
        """The coefficients of the variables in the row of a branch or a cut."""
