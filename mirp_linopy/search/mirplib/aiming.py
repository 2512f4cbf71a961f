"""Cycles that aim at one cargo more than the best plan delivers, or at a larger one.

Few plans achieve that, so annealing seldom falls into one, and slips out again if it does. Here
tolls rise until the counts are right, and members with the right counts take over from the others.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import Outcome
from mirp_linopy.search.annealing.population import STAGES, Member, Population
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.mirplib.chain import RouteChain
from mirp_linopy.search.mirplib.routes import Routes
from mirp_linopy.search.mirplib.sharing import Sharing
from mirp_linopy.search.mirplib.tuning import Tuning

MEMBERS, MOVES_PER_CALL, SPAN = 4, 15_000, (-0.15, 1.0)
# For each visit off the target: by how many round trips a stage raises its toll.
TOLL = 3.0
# With more sizes and regions than make so many targets, the tolls never get all counts right.
MOST_TARGETS = 10
# A cycle misses even a good target one time in three, so more follow the first round. They go to
# the best target if it came within so many round trips of the best plan, and else to each in turn.
REPEATS, CLOSE = 8, 1.0

Keep = Callable[[Member[Routes]], None]


class Steered(NamedTuple):
    routes: Routes
    tolls: np.ndarray


class SteeredChain:
    """It moves under its tolls, and is judged without them."""

    def __init__(
        self, new_chain: Callable[[], RouteChain], sharing: Sharing, target: np.ndarray
    ) -> None:
        self._chain, self._sharing, self._target = new_chain(), sharing, target

    def start(self, solution: Steered, progress: float, boost: float, seed: int) -> None:
        self._chain.start(solution.routes, progress, boost, seed)
        self._tolls = solution.tolls

    def run(self, moves: int, best_cost: float) -> Outcome:
        chain, true_data = self._chain, self._chain.data
        chain.data = self._sharing.with_tolls(self._tolls)
        excess = chain.run(moves, -NEVER).excess
        chain.data, surplus = true_data, _surplus(self._sharing, chain.current(), self._target)
        best_cost, score, _ = chain.run(0, best_cost)
        self._tolls = self._tolls + TOLL * surplus
        return Outcome(best_cost, score + TOLL * chain.tuning.voyage * abs(surplus).sum(), excess)

    def current(self) -> Steered:
        return Steered(self._chain.current(), self._tolls)

    def best(self) -> Steered:
        return Steered(self._chain.best(), self._tolls)


class Aiming:
    """What is found depends on the seed and the moves, never on the threads."""

    def __init__(
        self,
        population: Population[Routes],
        start: Routes,
        new_chain: Callable[[], RouteChain],
        sharing: Sharing,
        tuning: Tuning,
    ) -> None:
        self._population, self._new_chain, self._sharing = population, new_chain, sharing
        self._start, self._voyage = Steered(start, np.zeros(sharing.shape)), tuning.voyage
        self._moves = MEMBERS * MOVES_PER_CALL * tuning.calls

    @property
    def applies(self) -> bool:
        return self._population.best.cost < NEVER and len(self._steps()) <= MOST_TARGETS

    def run(self, effort: Effort, moves_left: Callable[[], float], keep: Keep) -> Iterator[None]:
        """Try each target once, and some again. A better plan goes to the population."""
        targets = self.targets(self._population.best.solution)
        scores = np.full(len(targets), NEVER)
        for turn in range(len(targets) + REPEATS):
            if moves_left() < self._moves or effort.stop.is_set():
                return
            close = scores.min() < self._population.best.cost + CLOSE * self._voyage
            aim = scores.argmin() if close and turn >= len(targets) else turn % len(targets)
            score = yield from self.cycle(effort, targets[aim], keep)
            scores[aim] = min(scores[aim], score)

    def targets(self, routes: Routes) -> list[np.ndarray]:
        """Its visits, with one more to a discharging region, in place of a smaller one or none."""
        targets = []
        for (smaller, larger), region in self._steps():
            target = self._sharing.visits(routes)
            target[larger, region] += 1
            if smaller is not None:
                target[smaller, region] -= 1
            targets.append(target)
        return [target for target in targets if target.min() >= 0]

    def _steps(self) -> list[tuple[tuple[int | None, int], int]]:
        sizes = range(self._sharing.shape[0])
        changes = [*combinations(sizes, 2), *((None, size) for size in sizes)]
        return list(product(changes, np.flatnonzero(self._sharing.discharging)))

    def cycle(self, effort: Effort, target: np.ndarray, keep: Keep) -> Generator[None, None, float]:
        """Returns the score of its best member. `keep` gets its best plan, on the target or not."""
        whole = self._population
        new_chain = partial(SteeredChain, self._new_chain, self._sharing, target)
        seed, starts = int(whole.random.integers(2**63)), [self._start] * MEMBERS
        aimed = Population(new_chain, self._start, seed, whole.lengths, whole.negligible)
        stage_moves = self._moves // STAGES
        yield from aimed.cycle(effort.pool, starts, lambda _: stage_moves, effort.stop, SPAN)
        whole.moves += aimed.moves
        if aimed.best.cost < NEVER:
            whole.adopt(aimed.best.solution.routes)
            keep(Member(aimed.best.solution.routes, score=aimed.best.cost, excess=0.0))
        return min((member.score for member in aimed.members), default=NEVER)


def _surplus(sharing: Sharing, routes: Routes, target: np.ndarray) -> np.ndarray:
    """Loading follows from discharging, and is left free."""
    return (sharing.visits(routes) - target) * sharing.discharging
