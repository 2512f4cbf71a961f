"""A `Searcher` made of a population. A problem adds its chain, and its solutions as calls."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import inf
from typing import Generic

import pandas as pd

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import Solution
from mirp_linopy.search.annealing.population import Population
from mirp_linopy.search.annealing.schedule import COOLING, REHEAT_SHARE, Schedule
from mirp_linopy.search.contract import Effort


class AnnealingSearcher(ABC, Generic[Solution]):
    def __init__(self, population: Population[Solution], is_plan: bool = False) -> None:
        """With `is_plan`, the population's start is a plan that the search must not lose."""
        if is_plan:
            population.adopt(population.best.solution)
        self.population, self.start = population, population.best.solution

    @abstractmethod
    def to_calls(self, solution: Solution) -> pd.DataFrame: ...

    @property
    def moves(self) -> int:
        return self.population.moves

    @property
    def best_cost(self) -> float:
        cost = self.population.best.cost
        return cost if cost < NEVER else inf

    def first_plan(self, effort: Effort, seconds: float) -> Iterator[None]:
        yield from Schedule(self.population, effort, seconds).first_plan(self.start)

    def improve(self, effort: Effort, seconds: float) -> Iterator[None]:
        """One long cycle, and a shorter one from its best plan."""
        schedule = Schedule(self.population, effort, seconds)
        yield from schedule.cycle(1 - REHEAT_SHARE, [self.start], COOLING)
        yield from schedule.reheat()

    def calls(self) -> pd.DataFrame:
        best, nearest = self.population.best, self.population.nearest
        return self.to_calls(best.solution if best.cost < NEVER else nearest.solution)
