"""The search for `general`, as the pipeline sees it."""

from functools import partial

import pandas as pd
import xarray as xr

from mirp_linopy.search.annealing.chain import Lengths
from mirp_linopy.search.annealing.population import Population
from mirp_linopy.search.annealing.searcher import AnnealingSearcher
from mirp_linopy.search.general.chain import GeneralChain, Tuning
from mirp_linopy.search.general.layout import Solution
from mirp_linopy.search.general.plans import assemble, calls_of, routes_from_calls
from mirp_linopy.search.general.tables import make_tables

QUICK_MOVES_PER_CALL, FULL_MOVES_PER_CALL = 500, 20_000
ROWS_PER_CALL = 6


class GeneralSearcher(AnnealingSearcher[Solution]):
    def __init__(self, instance: xr.Dataset, calls: pd.DataFrame | None, seed: int) -> None:
        self.tables = tables = make_tables(instance)
        routes = [] if calls is None else routes_from_calls(tables, calls)
        start, size = assemble(tables, routes), tables.expected_calls
        rows = len(start.rows) + ROWS_PER_CALL * (size + len(instance.vessel)) + 64
        self.tuning = Tuning()
        new_chain = partial(GeneralChain, tables, rows, self.tuning)
        self.chain = new_chain()
        lengths = Lengths(QUICK_MOVES_PER_CALL * size, FULL_MOVES_PER_CALL * size, 20_000)
        population = Population(new_chain, self.chain.replayed(start), seed, lengths, 0.0)
        super().__init__(population, is_plan=calls is not None)

    @property
    def best_cost(self) -> float:
        return super().best_cost * self.tables.money + self.tables.constant_cost

    def to_calls(self, solution: Solution) -> pd.DataFrame:
        return calls_of(self.tables, solution)
