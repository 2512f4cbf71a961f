"""Many solutions annealed side by side, of which the better take over from the worse."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from threading import Event, local
from typing import Generic

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import Chain, Lengths, Solution

STAGES = 60
# From this progress on, the penalty weight of a member that stays infeasible grows by the factor.
BOOSTING_FROM, BOOSTING_FACTOR = 0.35, 1.12
# The share of the members that each stage replaces.
TURNOVER = 0.08


@dataclass(frozen=True)
class Member(Generic[Solution]):
    solution: Solution
    boost: float = 1.0  # On its penalty weight.
    score: float = NEVER
    excess: float = NEVER


@dataclass(frozen=True)
class Found(Generic[Solution]):
    """A feasible plan; its cost is NEVER while there is none."""

    solution: Solution
    cost: float = NEVER


# Where a chain ended, the best plan on its way, and the moves that it made.
Run = tuple[Member[Solution], Found[Solution], int]


class Population(Generic[Solution]):
    """What a cycle finds depends on the seed and its numbers of moves, never on the threads."""

    def __init__(
        self,
        new_chain: Callable[[], Chain[Solution]],
        start: Solution,
        seed: int,
        lengths: Lengths,
        negligible: float,
    ) -> None:
        """A solution with no more excess than `negligible` is feasible."""
        self.lengths, self.negligible = lengths, negligible
        self.best, self.nearest = Found(start), Member(start)
        self.members: list[Member[Solution]] = []  # As the last cycle left them.
        self.moves = 0
        self.speed: float | None = None  # Moves per second on all threads, once measured.
        self.random = np.random.default_rng(seed)
        self._new_chain, self._thread = new_chain, local()
        self._own_chain()  # So that a chain that compiles when made does so now.

    def adopt(self, solution: Solution) -> None:
        """Take `solution` as the best plan, if it is feasible and better."""
        found = self.run(1.0, 1, Event(), Member(solution), 0)[1]
        self.best = min(self.best, found, key=lambda found: found.cost)

    def cycle(
        self,
        pool: Executor,
        starts: list[Solution],
        stage_moves: Callable[[int], int],
        stop: Event,
        span: tuple[float, float],
        least_boost: float = 1.0,
    ) -> Iterator[None]:
        """Cool one member for each of `starts`, yielding after each stage.

        `stage_moves` is given the number of stages left, and returns the moves for all members.
        """
        members, owed = [Member(solution) for solution in starts], 0.0
        for stage, progress in enumerate(np.linspace(*span, STAGES)):
            if stop.is_set():
                return
            moves = stage_moves(STAGES - stage) // len(members)
            members = [replace(each, boost=max(each.boost, least_boost)) for each in members]
            seeds = self.random.integers(2**63, size=len(members))
            runs = list(pool.map(partial(self.run, progress, moves, stop), members, seeds))
            self.members = members = self.count_in(runs)
            owed += TURNOVER * len(members)
            for place in range(1, int(owed) + 1):
                members[-place] = members[self.random.integers(max(len(members) // 3, 1))]
            owed %= 1
            yield

    def count_in(self, runs: list[Run[Solution]]) -> list[Member[Solution]]:
        """Record what `run` returned. Returns the members, best first."""
        members = sorted((member for member, _, _ in runs), key=lambda member: member.score)
        self.best = min([self.best, *(found for _, found, _ in runs)], key=lambda f: f.cost)
        self.nearest = min([*members, self.nearest], key=lambda member: member.excess)
        self.moves += sum(made for _, _, made in runs)
        return members

    def run(
        self,
        progress: float,
        moves: int,
        stop: Event,
        member: Member[Solution],
        seed: int,
        chain: Chain[Solution] | None = None,
    ) -> Run[Solution]:
        """One member at one temperature, on any thread: with that thread's chain, or `chain`."""
        chain = chain or self._own_chain()
        chain.start(member.solution, progress, member.boost, seed)
        cost = to_beat = self.best.cost
        made, score, excess = 0, NEVER, NEVER
        while made < moves and not stop.is_set():
            chunk = min(moves - made, self.lengths.between_stops)
            cost, *least = chain.run(chunk, cost)
            made, score, excess = made + chunk, min(score, least[0]), min(excess, least[1])
        boost = max(member.boost / BOOSTING_FACTOR**0.5, 1.0)
        if excess > self.negligible and progress > BOOSTING_FROM:
            boost = member.boost * BOOSTING_FACTOR
        found = Found(chain.best(), cost) if cost < to_beat else Found(member.solution)
        return Member(chain.current(), boost, score, excess), found, made

    def _own_chain(self) -> Chain[Solution]:
        if not hasattr(self._thread, "chain"):
            self._thread.chain = self._new_chain()
        return self._thread.chain
