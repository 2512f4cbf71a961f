"""Many plans annealed side by side, of which the better take over from the worse."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from threading import Event, local

import numpy as np

from mirp_linopy.core.compiling import compile_kernel
from mirp_linopy.search.annealing import anneal
from mirp_linopy.search.layout import NEVER, Scene, make_board
from mirp_linopy.search.routes import Routes
from mirp_linopy.search.tuning import tune

STAGES = 60
MOVES_BETWEEN_STOPS = 100_000
# From this progress on, the weight of a member that stays infeasible grows by the factor.
PRESSING_FROM, PRESSING_FACTOR = 0.35, 1.12
# The share of the members that each stage replaces.
TURNOVER = 0.08


@dataclass(frozen=True)
class Member:
    routes: Routes
    boost: float = 1.0  # On its weight.
    score: float = NEVER
    excess: float = NEVER


@dataclass(frozen=True)
class Found:
    """The best feasible plan; its cost is NEVER while there is none."""

    routes: Routes
    cost: float = NEVER


class Population:
    """What a cycle finds depends on the seed and its numbers of moves, never on the threads."""

    def __init__(self, scene: Scene, nodes: np.ndarray, start: Routes, seed: int) -> None:
        self.scene, self.tuning = scene, tune(scene, nodes)
        self.best, self.nearest = Found(start), Member(start)
        self.members: list[Member] = []  # As the last cycle left them.
        self.moves = 0
        self.random = np.random.default_rng(seed)
        self._new_board = partial(make_board, scene, nodes, *start)
        self._thread = local()
        example = scene, self._new_board(), self.tuning.menu, 0, 0.0, 0.0, 0.0, *start
        self._anneal = compile_kernel(anneal, *example)

    def adopt(self, routes: Routes) -> None:
        """Take `routes` as the best plan, if they are feasible and better."""
        found = self.run(1.0, 1, Event(), Member(routes), 0)[1]
        self.best = min(self.best, found, key=lambda found: found.cost)

    def cycle(
        self,
        pool: Executor,
        starts: list[Routes],
        stage_moves: Callable[[int], int],
        stop: Event,
        span: tuple[float, float],
        least_boost: float = 1.0,
    ) -> Iterator[None]:
        """Cool one member for each of `starts`, yielding after each stage.

        `stage_moves` is given the number of stages left, and returns the moves for all members.
        """
        members, owed = [Member(routes) for routes in starts], 0.0
        for stage, progress in enumerate(np.linspace(*span, STAGES)):
            if stop.is_set():
                return
            moves = stage_moves(STAGES - stage) // len(members)
            members = [replace(each, boost=max(each.boost, least_boost)) for each in members]
            seeds = self.random.integers(2**63, size=len(members))
            results = list(pool.map(partial(self.run, progress, moves, stop), members, seeds))
            self.members = members = self.count_in(results)
            owed += TURNOVER * len(members)
            for place in range(1, int(owed) + 1):
                members[-place] = members[self.random.integers(max(len(members) // 3, 1))]
            owed %= 1
            yield

    def count_in(self, results: list[tuple[Member, Found, int]]) -> list[Member]:
        """Record what `run` returned. Returns the members, best first."""
        members = sorted((member for member, _, _ in results), key=lambda member: member.score)
        self.best = min([self.best, *(found for _, found, _ in results)], key=lambda f: f.cost)
        self.nearest = min([*members, self.nearest], key=lambda member: member.excess)
        self.moves += sum(made for _, _, made in results)
        return members

    def run(
        self,
        progress: float,
        moves: int,
        stop: Event,
        member: Member,
        seed: int,
        scene: Scene | None = None,
    ) -> tuple[Member, Found, int]:
        """One member at one temperature, on any thread; under other costs if given a `scene`."""
        if not hasattr(self._thread, "board"):
            self._thread.board = self._new_board()
        board, tuning = self._thread.board, self.tuning
        board.calls[:], board.ends[:] = member.routes
        board.totals["dice"] = seed
        temperature, weight, spot_share = tuning.at(progress)
        board.totals["weight"] = weight * member.boost
        board.totals["spot_share"] = min(spot_share * member.boost, 1)
        settings = temperature, tuning.strict_weight
        best, cost = member.routes.copy(), self.best.cost
        made, score, excess = 0, NEVER, NEVER
        while made < moves and not stop.is_set():
            chunk = min(moves - made, MOVES_BETWEEN_STOPS)
            cost, *least = self._anneal(
                scene or self.scene, board, tuning.menu, chunk, *settings, cost, *best
            )
            made, score, excess = made + chunk, min(score, least[0]), min(excess, least[1])
        boost = max(member.boost / PRESSING_FACTOR**0.5, 1.0)
        if excess > self.scene.negligible and progress > PRESSING_FROM:
            boost = member.boost * PRESSING_FACTOR
        routes = Routes(board.calls, board.ends).copy()
        return Member(routes, boost, score, excess), Found(best, cost), made
