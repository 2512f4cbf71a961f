"""The search for `general`, as the pipeline sees it."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
import xarray as xr

from mirp_linopy.search.annealing.chain import Lengths
from mirp_linopy.search.annealing.population import Population
from mirp_linopy.search.annealing.schedule import COOLING, REHEAT_SHARE, Schedule
from mirp_linopy.search.annealing.searcher import AnnealingSearcher
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.general.chain import GeneralChain, Tuning
from mirp_linopy.search.general.fleets import Fleets
from mirp_linopy.search.general.layout import Solution
from mirp_linopy.search.general.plans import calls_of, routes_from_calls
from mirp_linopy.search.general.restarts import Restarts, best_known
from mirp_linopy.search.general.tables import Tables, make_tables

QUICK_MOVES_PER_CALL = 500
ROWS_PER_CALL, PROBING_MOVES = 6, 20_000
FLEET_SHARE, FINAL_FLEETS = 0.35, 2
RESTART_SHARE, RIVALS = 0.7, 6
WARM = (0.15, 1.0)  # The progress of a cycle from the best restarts.


class GeneralSearcher(AnnealingSearcher[Solution]):
    """Another problem may use it, by translating its instance and its calls."""

    moves_per_call = 5_000  # Of a restart. A member of a long cycle has four times as many.
    brief = False  # Whether it should end once it stalls, as a solver goes on from its plan.

    def __init__(self, instance: xr.Dataset, calls: pd.DataFrame | None, seed: int) -> None:
        self.tables = tables = self.make_tables(instance)
        routes = [] if calls is None else routes_from_calls(tables, self.from_calls(calls))
        size, vessels = tables.expected_calls, tables.fixed["vessels"]
        rows = tables.fixed["first_call"] + sum(map(len, routes))
        rows += ROWS_PER_CALL * (size + len(vessels)) + 64
        # A fleet that is too small must not rank first for the hire that it saves.
        self.tuning = Tuning()
        self.tuning.strict_weight += 20 * vessels["hire_cost"].max()
        self.new_chain = new_chain = partial(GeneralChain, tables, rows, self.tuning)
        self.chain = new_chain()
        self.fleets = fleets = Fleets(tables, self.chain, routes)
        start = fleets.solution(routes, fleets.candidates)
        lengths = Lengths(QUICK_MOVES_PER_CALL * size, 4 * self.moves_per_call * size, 10_000)
        population = Population(new_chain, start, seed, lengths, negligible=0.0)
        super().__init__(population, is_plan=calls is not None)

    def improve(self, effort: Effort, seconds: float) -> Iterator[None]:
        """Choose the fleet, fit the temperatures, and anneal."""
        population, fleets = self.population, self.fleets
        schedule = Schedule(population, effort, seconds)
        if fleets.candidates:
            yield from fleets.compare(population, effort, schedule.part(FLEET_SHARE))
        self._calibrate(schedule.moves_left())
        starts = [fleets.start(fleet) for fleet in fleets.ranked()[:FINAL_FLEETS]] or [self.start]
        yield from self.anneal(schedule, starts)

    def anneal(self, schedule: Schedule[Solution], starts: list[Solution]) -> Iterator[None]:
        """Many short coolings, if they fit; one long cycle; a reheat."""
        effort, moves = schedule.effort, self.moves_per_call * self.tables.expected_calls
        restarts = Restarts(self.population, self.new_chain, moves, self.brief)
        batch = 2 * schedule.batch
        yield from restarts.run(effort, starts, batch, schedule.part(RESTART_SHARE))
        if restarts.settled:
            return
        if rivals := restarts.best(RIVALS):
            yield from schedule.cycle(1 - REHEAT_SHARE, rivals, WARM, fewest=len(rivals))
        else:
            yield from schedule.cycle(1 - REHEAT_SHARE, starts, COOLING)
        yield from schedule.reheat()

    def _calibrate(self, moves_left: float) -> None:
        population = self.population
        moves, seed = min(PROBING_MOVES, int(moves_left / 20)), population.random.integers(2**63)
        self.tuning.calibrate(self.chain.probe(best_known(population), moves, int(seed)))
        population.moves += moves

    @property
    def best_cost(self) -> float:
        return super().best_cost * self.tables.money + self.tables.constant_cost

    def make_tables(self, instance: xr.Dataset) -> Tables:
        return make_tables(instance)

    def from_calls(self, calls: pd.DataFrame) -> pd.DataFrame:
        """With the columns of `general`."""
        return calls

    def to_calls(self, solution: Solution) -> pd.DataFrame:
        return calls_of(self.tables, solution)
