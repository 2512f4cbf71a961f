"""Which counts to try branching on, by what like branches have gained before (pseudocosts)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mirp_linopy.bounds.lagrangian.contract import Counts

# A count is tried up to one period in each of so many spans of the horizon, and up to its end.
SPANS = 4
# The master's mix is inexact, so a count this near to a whole number is taken to be one. If all
# are, the second applies: a fiftieth of a voyage may be what keeps a tank from running dry.
WHOLE, SURELY_WHOLE = 0.05, 0.005
# Counts over the whole horizon are tried sooner, as no shift in time gets round their branches.
TOTALS_FIRST = 10


class Candidate(NamedTuple):
    place: tuple[int, int]  # Of the count, and of the span.
    activities: np.ndarray  # Those that it sums.
    value: float
    sides: np.ndarray  # 0 for down and 1 for up; first the one that is expected to gain less.


def merit(gains: np.ndarray) -> np.ndarray:
    """Of a branch with these two gains along the first axis. The bound follows the lesser."""
    return gains.min(axis=0) ** 0.85 * gains.max(axis=0) ** 0.15


class Pseudocosts:
    def __init__(self, counts: Counts) -> None:
        self._counts, horizon = counts, counts.events.shape[1]
        spans = np.array_split(np.arange(horizon - 1), SPANS)
        self._spans = [*(span for span in spans if len(span)), np.array([horizon - 1])]
        shape = 2, len(counts.family), len(self._spans)
        self._gained, self._tries = np.zeros(shape), np.zeros(shape)

    def candidates(self, mixed: np.ndarray, most: int) -> list[Candidate]:
        """The counts that are fractional in the `mixed` activities, the most promising first."""
        return self._ranked(mixed, most, WHOLE) or self._ranked(mixed, most, SURELY_WHOLE)

    def _ranked(self, mixed: np.ndarray, most: int, whole: float) -> list[Candidate]:
        events, members, family = self._counts
        so_far = (members @ mixed[events]).cumsum(axis=1)
        off = np.rint(abs(so_far - np.rint(so_far)) / (2 * whole))
        periods = np.column_stack(
            [span[::-1][off[:, span[::-1]].argmax(1)] for span in self._spans]
        )
        values = np.take_along_axis(so_far, periods, axis=1)
        usable = abs(values - np.rint(values)) > whole
        usable[:, :-1] &= values[:, -1:] - values[:, :-1] > whole / 2
        expected = self._rates() * _moves(values)
        score = merit(expected) * (1 + 1 / (1 + self._tries.max(axis=0)))
        score[:, -1] *= TOTALS_FIRST
        # A family with many counts has narrow ones, and they must not crowd out the broad.
        score /= np.bincount(family)[family, None] * _ranks(score * usable, family)
        ranked = np.argwhere(usable)[np.argsort(-score[usable], kind="stable")[:most]]
        return [
            Candidate(
                (count, span),
                self._counts.activities(count, periods[count, span]),
                values[count, span],
                np.argsort(expected[:, count, span]),
            )
            for count, span in ranked
        ]

    def learn(self, candidate: Candidate, side: int, gain: float) -> None:
        at = side, *candidate.place
        self._gained[at] += gain / max(_moves(np.array(candidate.value))[side], 0.01)
        self._tries[at] += 1

    def _rates(self) -> np.ndarray:
        """A count with few tries leans on its family, and a family on a hopeful mean of all."""
        family = self._counts.family
        hopeful = self._gained.sum() / max(self._tries.sum(), 1) or 1.0
        same = family == np.arange(family.max() + 1)[:, None]
        of_family = (same @ self._gained + hopeful) / (same @ self._tries + 1)
        return (self._gained + of_family[:, family] / 2) / (self._tries + 1 / 2)


def _ranks(score: np.ndarray, family: np.ndarray) -> np.ndarray:
    """From 1, among the counts of one family and span."""
    return pd.DataFrame(score).groupby(family).rank("first", ascending=False).to_numpy()


def _moves(values: np.ndarray) -> np.ndarray:
    """How far each side moves a count. The root, as even a short way may be barred."""
    return np.sqrt([values % 1, 1 - values % 1])
