"""How a budget of time or moves is spent on cooling cycles."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import ceil, inf
from typing import Generic

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import Solution
from mirp_linopy.search.annealing.population import STAGES, Member, Population
from mirp_linopy.search.contract import Effort

Span = tuple[float, float]

MOST_MEMBERS = 48
GUESSED_SPEED = 1e6  # Moves per second on a thread, until a stage has been timed.
# The progress that a cycle covers: from nothing, and from the best plan of such a cycle.
COOLING, REHEATING = (0.0, 1.0), (0.35, 1.0)
# Where limits are so tight that plans freeze while still infeasible, excess must outweigh cost.
# Success then takes luck more than length, so retries grow slowly.
MELTING, URGENT_BOOST, RETRY_GROWTH = (-0.5, 0.2), 10.0, 1.15
REHEAT_SHARE, REHEATED_RIVALS = 0.2, 3


class Schedule(Generic[Solution]):
    """The next `seconds`, or what is left of the effort's iterations.

    With iterations, the clock only cuts the search short, and so the plan is repeatable.
    """

    def __init__(self, population: Population[Solution], effort: Effort, seconds: float) -> None:
        self.population, self.effort = population, effort
        self.ends = time.monotonic() + seconds
        self.batch = 2 if effort.iterations else effort.threads  # Members come in multiples of it.

    def moves_left(self) -> float:
        return self._moves_left(self.ends, self.effort.iterations or 0)

    def part(self, share: float) -> Callable[[], float]:
        """Tells how many moves are left of this share of the budget."""
        made = self.population.moves
        budget = made + int(share * ((self.effort.iterations or 0) - made))
        return partial(self._moves_left, self._end_of(share), budget)

    def first_plan(self, start: Solution) -> Iterator[None]:
        """Short cycles until one finds a plan, within a fifth of the budget."""
        population, ends = self.population, self._end_of(1 / 5)
        moves_left = partial(self._moves_left, ends, (self.effort.iterations or 0) // 5)
        moves: float = self.batch * population.lengths.quick
        yield from self._cool([start] * self.batch, min(moves, moves_left()), ends, COOLING)
        while (
            population.best.cost >= NEVER
            and moves_left() > moves
            and population.moves < 2 * MOST_MEMBERS * population.lengths.full
            and not self.effort.stop.is_set()
        ):
            starts = [population.nearest.solution] * self.batch
            yield from self._cool(starts, moves, ends, MELTING, URGENT_BOOST)
            moves *= RETRY_GROWTH

    def cycle(
        self, share: float, starts: list[Solution], span: Span, boost: float = 1.0, fewest: int = 1
    ) -> Iterator[None]:
        """One cycle, with as many members as `share` of the budget left can cool, or `fewest`.

        Ends early on an instance so small that more moves would find nothing.
        """
        chain, moves = self.population.lengths.full, share * self.moves_left()
        batches = min(round(moves / chain / self.batch), ceil(MOST_MEMBERS / self.batch))
        members = self.batch * max(batches, ceil(fewest / self.batch))
        most = moves if self.effort.iterations else inf
        if moves > 2 * MOST_MEMBERS * chain:
            most = min(most, members * chain)
        starts = (starts * members)[:members]
        yield from self._cool(starts, most, self._end_of(share), span, boost)

    def reheat(self, rivals: Sequence[Member[Solution]] = (), share: float = 1.0) -> Iterator[None]:
        """Spend `share` of the rest on the best plan and the first `rivals`, or on finding one."""
        population = self.population
        best = population.best if population.best.cost < NEVER else population.nearest
        if all(each.excess > population.negligible for each in [*population.members, *rivals]):
            yield from self.cycle(share, [best.solution], COOLING, URGENT_BOOST)
        else:
            others = [member.solution for member in rivals[:REHEATED_RIVALS]]
            yield from self.cycle(share, [best.solution, *others], REHEATING)

    @property
    def _speed(self) -> float:
        return self.population.speed or GUESSED_SPEED * self.effort.threads

    def _end_of(self, share: float) -> float:
        now = time.monotonic()
        return now + share * (self.ends - now)

    def _moves_left(self, ends: float, budget: int) -> float:
        if self.effort.iterations:
            return max(budget - self.population.moves, 0)
        return max(ends - time.monotonic(), 0) * self._speed

    def _cool(
        self, starts: list[Solution], most: float, ends: float, span: Span, boost: float = 1.0
    ) -> Iterator[None]:
        population, effort = self.population, self.effort

        def stage_moves(stages_left: int) -> int:
            in_time = inf if effort.iterations else self._moves_left(ends, 0) / stages_left
            return int(min(most / STAGES, in_time))

        then, made = time.monotonic(), population.moves
        for _ in population.cycle(effort.pool, starts, stage_moves, effort.stop, span, boost):
            yield
            if population.moves > made:
                speed = (population.moves - made) / max(time.monotonic() - then, 1e-6)
                population.speed = self._speed + (speed - self._speed) / 3
            then, made = time.monotonic(), population.moves
