"""A starting plan, by rounds of simulated annealing in which only the stock limits are soft."""

import time
from collections.abc import Callable
from threading import Event

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.problems.time_windows.annealing import BEST, CURRENT, MOST_ADDED, Lists, anneal
from mirp_linopy.problems.time_windows.calls import COLUMNS
from mirp_linopy.problems.time_windows.dispatch import (
    NEVER,
    PORT,
    SHARES,
    VESSEL,
    data_of,
    empty_state,
)

# A round cools in steps, each with so many moves for each pair of visits that the ports allow.
STEPS, MOVES_PER_PAIR, MOST_MOVES = 50, 15, 20_000
# The search ends after this many rounds in a row without gain, with a plan and without one.
IDLE_ROUNDS, IDLE_ROUNDS_WITHOUT_PLAN = 4, 20
# Temperatures, and penalties for a compartment's worth of lack, in costs of a mean call.
TEMPERATURES, PENALTIES = (2.0, 0.1), (15.0, 40.0)
MOST_STRICTNESS = 10.0


def anneal_plan(
    instance: xr.Dataset, seconds: float, seed: int, stop: Event
) -> pd.DataFrame | None:
    """The cheapest plan found, on one thread. If it ends by itself, it depends on `seed` alone."""
    search = Search(instance, seed)
    ends = time.monotonic() + seconds
    idle = 0
    while idle < (IDLE_ROUNDS if search.has_plan else IDLE_ROUNDS_WITHOUT_PLAN):
        before = search.score
        if not search.cool(lambda: stop.is_set() or time.monotonic() > ends):
            break
        idle = idle + 1 if np.allclose(search.score, before, rtol=1e-4, atol=0) else 0
    return search.best_calls() if search.has_plan else None


def compile_annealing(instance: xr.Dataset) -> None:
    Search(instance, 0)


class Search:
    def __init__(self, instance: xr.Dataset, seed: int) -> None:
        self.instance, self.rng = instance, np.random.default_rng(seed)
        visits = int(instance.max_visits.sum())
        self.moves = min(MOVES_PER_PAIR * visits**2, MOST_MOVES)
        call = instance.travel_cost.mean() + instance.port_fee.mean() + instance.setup_cost.mean()
        hold = float(instance.compartment_capacity.max())
        self.call_cost, self.tolerance = float(call) or 1.0, 1e-8 * hold
        self.penalty, self.strictness = self.call_cost / hold, 1.0
        self.data = data_of(instance)
        self.state = empty_state(self.data, visits + MOST_ADDED)
        columns = SHARES + instance.sizes["product"] + instance.sizes["compartment"]
        stops = np.zeros((3, visits + MOST_ADDED, columns))
        self.lists = Lists(stops, np.zeros(3, np.int64), np.zeros(3), np.full(3, NEVER))
        arguments = self.data, self.state, self.lists, 0, 0.0, 0.0, self.tolerance, 0
        self.kernel = compile_kernel(anneal, *arguments)
        self.kernel(*arguments)

    @property
    def has_plan(self) -> bool:
        return self.lists.lack[BEST] == 0

    @property
    def score(self) -> tuple[float, float]:
        return self.lists.lack[BEST], self.lists.cost[BEST]

    def cool(self, must_end: Callable[[], bool]) -> bool:
        """One round, from where the last one ended. False if it was cut short."""
        first = TEMPERATURES[0] * self.strictness, PENALTIES[0] * self.strictness
        last = TEMPERATURES[1], PENALTIES[1] * self.strictness
        for heat, weight in np.geomspace(first, last, STEPS):
            if must_end():
                return False
            self._run(self.moves, heat * self.call_cost, weight * self.penalty)
        # Until there is a plan, cost counts for less with each round.
        factor = 0.5 if self.has_plan else 3.0
        self.strictness = min(max(self.strictness * factor, 1.0), MOST_STRICTNESS)
        return True

    def best_calls(self) -> pd.DataFrame:
        for values in self.lists:
            values[CURRENT] = values[BEST]
        self._run(0, 0.0, 0.0)
        vessels, ports, products, holds = (self.instance[dim].values for dim in COLUMNS[:4])
        rows = []
        for at, stop in enumerate(self.lists.stops[BEST, : self.lists.length[BEST]]):
            call = vessels[int(stop[VESSEL])], ports[int(stop[PORT])]
            stay, moved = self.state.stays[at], self.state.quantities[at]
            rows += [
                (*call, products[product], holds[hold], *stay, moved[product, hold])
                for product, hold in np.argwhere(moved)
            ] or [(*call, products[0], "", *stay, 0.0)]
        calls = table(COLUMNS, rows)
        return calls.sort_values(["vessel", "start"], kind="stable", ignore_index=True)

    def _run(self, moves: int, temperature: float, penalty: float) -> None:
        seed = int(self.rng.integers(2**31))
        self.kernel(
            self.data, self.state, self.lists, moves, temperature, penalty, self.tolerance, seed
        )
