"""What the pipeline asks of a search."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import Protocol

import pandas as pd


class Unsupported(Exception):
    """The search cannot take this instance. The message says why, as a sentence."""


@dataclass(frozen=True)
class Effort:
    """What a search may use. With `iterations`, the clock only cuts it short."""

    pool: Executor
    threads: int
    stop: Event
    iterations: int | None = None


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
