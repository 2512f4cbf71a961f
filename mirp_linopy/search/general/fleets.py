"""Which optional vessels to hire, where that costs more than any one move can gain.

A *fleet* is those of them that may be used. Moves treat their hire as paid, and leave the others
alone. Fleets are compared by short trials, each from the best so far with one vessel changed.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mirp_linopy.search.annealing.population import Member, Population
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.chain import GeneralChain
from mirp_linopy.search.general.layout import Solution
from mirp_linopy.search.general.plans import (
    Routes,
    assemble,
    can_call,
    is_held,
    routes_of,
    start_ports,
)
from mirp_linopy.search.general.restarts import best_known, cool_each
from mirp_linopy.search.general.tables import Tables

Fleet = frozenset[int]

DEAR_HIRE = 0.5  # In typical voyages. Moves decide on vessels that cost less.
TRIAL_PROGRESS = 0.2
TRIALS_AT_ONCE, TRIALS_PER_VESSEL = 2, 6


class Fleets:
    def __init__(self, tables: Tables, chain: GeneralChain, routes: Routes) -> None:
        """A vessel with a held call in `routes` is hired whatever it costs."""
        self.tables, self.chain = tables, chain
        dear = np.flatnonzero(tables.fixed["vessels"]["hire_cost"] > DEAR_HIRE)
        self.candidates: Fleet = frozenset(dear.tolist()) - {
            vessel
            for vessel, route in enumerate(routes)
            if any(is_held(tables, stop) for stop in route)
        }
        self.tried: dict[Fleet, Member[Solution]] = {}

    def solution(self, routes: Routes, fleet: Fleet) -> Solution:
        solution = assemble(self.tables, routes)
        for vessel in self.candidates:
            solution.rows["sunk" if vessel in fleet else "barred"][1 + vessel] = True
        solution = self.chain.replayed(solution)
        # A slower vessel may not get through the route that it was handed.
        late = solution.rows["departure"] > self.tables.fixed["horizon"] + layout.TOLERANCE
        cuts = np.bincount(
            solution.rows["vessel"][late], solution.rows["kind"][late] == layout.CALL
        )
        if cuts.any():
            routes = routes_of(self.tables, solution)
            count = sum(map(len, routes))
            for vessel in np.flatnonzero(cuts).tolist():
                for _ in range(int(cuts[vessel])):
                    if not is_held(self.tables, routes[vessel][-1]):
                        routes[vessel].pop()
            if sum(map(len, routes)) < count:
                return self.solution(routes, fleet)
        return solution

    def ranked(self) -> list[Fleet]:
        fleets = [fleet for fleet, member in self.tried.items() if member.score < np.inf]
        return sorted(fleets, key=lambda fleet: self.tried[fleet].score)

    def start(self, fleet: Fleet) -> Solution:
        """Where its trial ended."""
        return self.solution(routes_of(self.tables, self.tried[fleet].solution), fleet)

    def compare(
        self, population: Population[Solution], effort: Effort, moves_left: Callable[[], float]
    ) -> Iterator[None]:
        """Until no fleet near the best is untried, or the moves run out."""
        length = moves_left() / (TRIALS_PER_VESSEL * len(self.candidates))
        length = min(length, 4 * population.lengths.quick)
        starts = [best_known(population)] * TRIALS_AT_ONCE
        while starts and moves_left() > length * len(starts) and not effort.stop.is_set():
            for member in cool_each(population, effort, starts, TRIAL_PROGRESS, length):
                self._record(member)
            starts = self._next_starts(population.random)
            yield

    def _record(self, member: Member[Solution]) -> None:
        heads = member.solution.rows[1:]
        allowed = frozenset(vessel for vessel in self.candidates if not heads["barred"][vessel])
        used = frozenset(vessel for vessel in allowed if heads["next"][vessel])
        if used not in self.tried or member.score < self.tried[used].score:
            self.tried[used] = member
        # Having left a vessel idle, this fleet is no better than the one without it.
        self.tried.setdefault(allowed, replace(member, score=np.inf))

    def _next_starts(self, random: np.random.Generator) -> list[Solution]:
        fleet = self.ranked()[0]
        solution = self.tried[fleet].solution
        routes, starts = routes_of(self.tables, solution), {}
        for leaving, joining in self._changes(fleet, solution, random):
            changed = frozenset({*fleet, joining} - {leaving, -1})
            if changed not in self.tried and changed not in starts:
                starts[changed] = self.solution(self._handed(routes, leaving, joining), changed)
            if len(starts) == TRIALS_AT_ONCE:
                break
        return list(starts.values())

    def _changes(
        self, fleet: Fleet, solution: Solution, random: np.random.Generator
    ) -> list[tuple[int, int]]:
        """Pairs of a vessel to leave and one to join, -1 for none; the likeliest first."""
        rows, vessels = solution.rows, self.tables.fixed["vessels"]
        calls = rows["kind"] == layout.CALL
        moved = solution.parcels["quantity"][calls].sum(axis=1)
        work = np.bincount(rows["vessel"][calls], moved, len(vessels))
        hired = sorted(
            fleet, key=lambda vessel: (work[vessel] / vessels["hire_cost"][vessel], vessel)
        )
        size = vessels["capacity"] / self.tables.fixed["paces"]["time"][:, -1].mean(axis=1).clip(
            1e-9
        )
        size = size / vessels["hire_cost"].clip(DEAR_HIRE) * random.uniform(0.8, 1.2, len(size))
        idle = sorted(self.candidates - fleet, key=lambda vessel: -size[vessel])
        swaps = [(leaving, joining) for joining in idle for leaving in hired]
        drops, adds = [(each, -1) for each in hired], [(-1, each) for each in idle]
        return [*drops[:2], *adds[:1], *swaps[:4], *drops[2:], *swaps[4:], *adds[1:]]

    def _handed(self, routes: Routes, leaving: int, joining: int) -> Routes:
        """The routes, with that of the vessel that leaves given to the one that joins."""
        routes, fixed = list(routes), self.tables.fixed
        if leaving >= 0 and joining >= 0:
            here, routes[joining] = start_ports(self.tables)[joining], []
            for stop in routes[leaving]:
                named = fixed["commitments"]["vessel"][list(stop.commitments)] >= 0
                if can_call(self.tables, joining, here, stop.port) and not named.any():
                    here = stop.port
                    routes[joining].append(replace(stop, mode=0))
        if leaving >= 0:
            routes[leaving] = []
        return routes
