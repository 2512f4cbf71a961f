"""A function that returns one plan, as a searcher."""

from collections.abc import Callable, Iterator
from math import inf
from threading import Event

import pandas as pd
import xarray as xr

from mirp_linopy.search.contract import Effort

# Takes a completed instance, the most seconds, a seed, and an event that ends it early.
FindPlan = Callable[[xr.Dataset, float, int, Event], pd.DataFrame | None]


class Heuristic:
    moves = None

    def __init__(self, find_plan: FindPlan, instance: xr.Dataset, seed: int) -> None:
        self._find_plan, self._instance, self._seed = find_plan, instance, seed
        self._calls: pd.DataFrame | None = None

    @property
    def best_cost(self) -> float:
        """It has at most one plan, so any finite cost will do."""
        return inf if self._calls is None else 0.0

    def first_plan(self, effort: Effort, seconds: float) -> Iterator[None]:
        self._calls = self._find_plan(self._instance, seconds, self._seed, effort.stop)
        yield

    def improve(self, effort: Effort, seconds: float) -> Iterator[None]:
        return iter(())

    def calls(self) -> pd.DataFrame | None:
        return self._calls
