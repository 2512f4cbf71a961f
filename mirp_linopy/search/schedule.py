"""How a budget of time or moves is spent: a first plan quickly, a long search, a reheat."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from math import inf
from threading import Event

from mirp_linopy.search.beam.trials import Trials
from mirp_linopy.search.layout import NEVER
from mirp_linopy.search.niches import Niches
from mirp_linopy.search.population import STAGES, Population
from mirp_linopy.search.routes import Routes

Span = tuple[float, float]

QUICK_MOVES_PER_CALL = 2_000
MOST_MEMBERS = 48
# The stretches of the tuning's ramps that a cycle covers: from nothing, from the best plan of such
# a cycle, and from the beam's plans, which are too good to be melted.
COOLING, REHEATING, POLISHING = (0.0, 1.0), (0.35, 1.0), (0.85, 1.3)
# Where limits are so tight that plans freeze while still infeasible, excess must outweigh cost.
# Success then takes luck more than length, so retries grow slowly.
MELTING, URGENT_BOOST, RETRY_GROWTH = (-0.5, 0.2), 10.0, 1.15
REHEAT_SHARE, BEAM_SHARE = 0.2, 0.75
# Niches take this share of the budget, if that pays for enough trials to be worth it.
NICHE_SHARE, FEWEST_TRIALS, MOST_TRIALS = 0.45, 40, 1_000
REHEATED_NICHES = 3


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
        """Short cycles until one finds a plan, within a fifth of the budget."""
        population, ends = self.population, time.monotonic() + seconds / 5
        moves_left = partial(self._moves_left, ends, (self.iterations or 0) // 5)
        moves: float = self.step * QUICK_MOVES_PER_CALL * population.tuning.calls
        yield from self._cycle([self.start] * self.step, min(moves, moves_left()), ends, COOLING)
        while (
            population.best.cost >= NEVER
            and moves_left() > moves
            and population.moves < 2 * MOST_MEMBERS * population.tuning.chain_moves
            and not self.stop.is_set()
        ):
            starts = [population.nearest.routes] * self.step
            yield from self._cycle(starts, moves, ends, MELTING, URGENT_BOOST)
            moves *= RETRY_GROWTH

    def improve(self, seconds: float, trials: Trials | None) -> Iterator[None]:
        """Ends early on an instance so small that more moves would find nothing."""
        population, ends = self.population, time.monotonic() + seconds
        if trials:
            annealed = population.best.cost
            yield from trials.run(self.pool, self.step, self._part(BEAM_SHARE, ends), self.stop)
            if population.best.cost < annealed:
                starts = [found.routes for found in trials.found]
                yield from self._spend(1.0, ends, starts, POLISHING)
                return
        niches = Niches(population)
        affordable = NICHE_SHARE * self._moves_left(ends, self.iterations or 0) / niches.trial_moves
        niche_share = NICHE_SHARE * (population.scene.splits and affordable >= FEWEST_TRIALS)
        yield from self._spend(1 - REHEAT_SHARE - niche_share, ends, [self.start], COOLING)
        if niche_share:
            yield from self._explore(niches, niche_share / (niche_share + REHEAT_SHARE), ends)
        best = population.best if population.best.cost < NEVER else population.nearest
        cooled = [*population.members, *niches.ranked()]
        if all(member.excess > population.scene.negligible for member in cooled):
            yield from self._spend(1.0, ends, [best.routes], COOLING, URGENT_BOOST)
        else:
            rivals = [member.routes for member in niches.ranked()[:REHEATED_NICHES]]
            yield from self._spend(1.0, ends, [best.routes, *rivals], REHEATING)

    def _explore(self, niches: Niches, share: float, ends: float) -> Iterator[None]:
        for member in self.population.members:
            niches.keep(member)
        moves_left = self._part(share, ends)
        last = self.population.moves + MOST_TRIALS * niches.trial_moves
        yield from niches.explore(
            self.pool,
            4 * self.step,
            lambda: min(moves_left(), last - self.population.moves),
            self.stop,
        )

    def _part(self, share: float, ends: float) -> Callable[[], float]:
        """Tells how many moves are left of this share of the budget."""
        made, now = self.population.moves, time.monotonic()
        budget = made + int(share * ((self.iterations or 0) - made))
        return partial(self._moves_left, now + share * (ends - now), budget)

    def _spend(
        self, share: float, ends: float, starts: list[Routes], span: Span, boost: float = 1.0
    ) -> Iterator[None]:
        """One cycle, with as many members as `share` of the budget left can cool."""
        chain = self.population.tuning.chain_moves
        moves = share * self._moves_left(ends, self.iterations or 0)
        members = min(max(round(moves / chain / self.step), 1), -(-MOST_MEMBERS // self.step))
        members *= self.step
        most = moves if self.iterations else inf
        if moves > 2 * MOST_MEMBERS * chain:
            most = min(most, members * chain)
        now = time.monotonic()
        starts = (starts * members)[:members]
        yield from self._cycle(starts, most, now + share * (ends - now), span, boost)

    def _moves_left(self, ends: float, budget: int) -> float:
        if self.iterations:
            return max(budget - self.population.moves, 0)
        return max(ends - time.monotonic(), 0) * self.speed

    def _cycle(
        self, starts: list[Routes], most: float, ends: float, span: Span, boost: float = 1.0
    ) -> Iterator[None]:
        population = self.population

        def stage_moves(stages_left: int) -> int:
            in_time = inf if self.iterations else self._moves_left(ends, 0) / stages_left
            return int(min(most / STAGES, in_time))

        then, made = time.monotonic(), population.moves
        for _ in population.cycle(self.pool, starts, stage_moves, self.stop, span, boost):
            yield
            if population.moves > made:
                speed = (population.moves - made) / max(time.monotonic() - then, 1e-6)
                self.speed += (speed - self.speed) / 3
            then, made = time.monotonic(), population.moves
