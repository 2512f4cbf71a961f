"""What the pipeline asks of a search."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import Protocol

import pandas as pd

from mirp_linopy.core.changes import Call, Span


class Unsupported(Exception):
    """The search cannot take this instance. The message says why, as a sentence."""


@dataclass(frozen=True)
class Effort:
    """What a search may use. With `iterations`, the clock only cuts it short."""

    pool: Executor
    threads: int
    stop: Event
    iterations: int | None = None


@dataclass(frozen=True, eq=False)
class Repair:
    """A plan to start from, which need not be feasible.

    calls: with the column `frozen`. Each route must begin with those, in their order.
    promised: the calls to stay close to, at `change_cost` for each change.
    shared: the first and last start of a call that can count as a change.
    """

    calls: pd.DataFrame
    promised: Sequence[Call] = ()
    shared: Span = (0.0, 0.0)
    change_cost: float = 0.0


class Searcher(Protocol):
    """Made from a completed instance, the calls of a feasible plan or None, and a seed.

    Making one compiles its kernels, or raises `Unsupported`. Both stages yield several times a
    second, so that the caller can check and save the best plan.
    """

    @property
    def moves(self) -> int | None:
        """How many it has tried; None if it does not count them."""

    @property
    def best_cost(self) -> float:
        """Of the best plan, by its own reckoning; infinite while it has none."""

    def first_plan(self, effort: Effort, seconds: float) -> Iterator[None]:
        """Find some plan soon. `seconds` is the time of the whole search."""

    def improve(self, effort: Effort, seconds: float) -> Iterator[None]:
        """Search for `seconds`, or less where more would find nothing."""

    def calls(self) -> pd.DataFrame | None:
        """Of the best plan or, without one, of the nearest to feasible."""
