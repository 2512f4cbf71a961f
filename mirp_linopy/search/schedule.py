"""How a budget of time or moves is spent: a first plan quickly, a long cycle, and a reheat."""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from math import inf
from threading import Event

from mirp_linopy.search.layout import NEVER
from mirp_linopy.search.population import STAGES, Population

QUICK_MOVES_PER_CALL = 2_000
MOST_MEMBERS = 48
# The last cycle has this share of the budget, and reheats the best plan to this progress.
REHEAT_SHARE, REHEAT_PROGRESS = 0.2, 0.35


class Schedule:
    """With `iterations`, the clock only cuts the search short, and so the plan is repeatable."""

    def __init__(
        self,
        population: Population,
        pool: Executor,
        threads: int,
        stop: Event,
        iterations: int | None,
    ) -> None:
        self.population, self.pool, self.stop = population, pool, stop
        self.iterations = iterations
        self.step = 2 if iterations else threads  # Members come in multiples of this.
        self.start = population.best.routes
        self.speed = 1e6 * threads  # Moves per second, as last measured.

    def first_plan(self, seconds: float) -> Iterator[None]:
        """Cycles of doubling length until one finds a plan, within a fifth of the budget."""
        population, ends = self.population, time.monotonic() + seconds / 5
        moves = self.step * QUICK_MOVES_PER_CALL * population.tuning.calls
        while not self.stop.is_set():
            left = self._moves_left(ends, (self.iterations or 0) // 5)
            yield from self._cycle(self.step, min(moves, left), ends, reheat=False)
            if (
                population.best.cost < NEVER
                or left < 3 * moves
                or moves > MOST_MEMBERS * population.tuning.chain_moves
            ):
                return
            moves *= 2

    def improve(self, seconds: float) -> Iterator[None]:
        """Ends early on an instance so small that more moves would find nothing."""
        population, ends = self.population, time.monotonic() + seconds
        chain = population.tuning.chain_moves
        for share, reheat in ((1 - REHEAT_SHARE, False), (1.0, True)):
            moves = share * self._moves_left(ends, self.iterations or 0)
            members = min(max(round(moves / chain / self.step), 1), -(-MOST_MEMBERS // self.step))
            members *= self.step
            most = moves if self.iterations else inf
            if moves > 2 * MOST_MEMBERS * chain:
                most = min(most, members * chain)
            now = time.monotonic()
            yield from self._cycle(members, most, now + share * (ends - now), reheat)

    def _moves_left(self, ends: float, budget: int) -> float:
        if self.iterations:
            return max(budget - self.population.moves, 0)
        return max(ends - time.monotonic(), 0) * self.speed

    def _cycle(self, members: int, most: float, ends: float, reheat: bool) -> Iterator[None]:
        population = self.population
        start = self.start
        if reheat:
            start = (population.best if population.best.cost < NEVER else population.nearest).routes

        def stage_moves(stages_left: int) -> int:
            in_time = inf if self.iterations else self._moves_left(ends, 0) / stages_left
            return int(min(most / STAGES, in_time))

        progress = REHEAT_PROGRESS if reheat else 0.0
        then, made = time.monotonic(), population.moves
        for _ in population.cycle(self.pool, [start] * members, stage_moves, self.stop, progress):
            yield
            if population.moves > made:
                speed = (population.moves - made) / max(time.monotonic() - then, 1e-6)
                self.speed += (speed - self.speed) / 3
            then, made = time.monotonic(), population.moves
