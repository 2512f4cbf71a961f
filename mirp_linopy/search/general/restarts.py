"""Short coolings, each on its own.

A small instance has a few ways of sharing out its voyages, far apart, and a population soon
gathers on the one that is easiest to find. Separate coolings also find the others, the more so as
each vessel pays a random toll on its voyages while they are hot.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.population import Member, Population, Run
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.general.chain import GeneralChain
from mirp_linopy.search.general.layout import Solution

STAGES = 8
FEWEST, MOST = 16, 160
SETTLED = 0.75  # Once this share of them ends at the best cost, more would find nothing.
SAME_COST = 1e-6
TOLLED_PROGRESS, UNTOLLED_FROM = (0.1, 0.18, 0.26, 0.34), 0.42
HIGHEST_TOLL = 1.0  # In typical voyages.


def best_known(population: Population[Solution]) -> Solution:
    """The best plan or, without one, the nearest to feasible."""
    return (population.best if population.best.cost < NEVER else population.nearest).solution


def cool_each(
    population: Population[Solution],
    effort: Effort,
    starts: Sequence[Solution],
    hottest: float,
    moves: float,
) -> list[Member[Solution]]:
    """From the progress `hottest`, with so many moves each. Returns where they ended."""
    seeds = population.random.integers(2**62, size=len(starts)).tolist()
    cool = partial(_cool, population, effort, hottest, int(moves / STAGES))
    coolings = list(effort.pool.map(cool, starts, seeds))
    for runs in coolings:
        population.count_in(runs)
    return [runs[-1][0] for runs in coolings]


def _cool(
    population: Population[Solution],
    effort: Effort,
    hottest: float,
    moves: int,
    start: Solution,
    seed: int,
) -> list[Run[Solution]]:
    member, runs = Member(start), []
    for stage, progress in enumerate(np.linspace(hottest, 1.0, STAGES)):
        runs.append(population.run(progress, moves, effort.stop, member, seed + stage))
        member = runs[-1][0]
    return runs


class Restarts:
    def __init__(
        self,
        population: Population[Solution],
        new_chain: Callable[[], GeneralChain],
        moves: int,
        brief: bool,
    ) -> None:
        """If `brief`, they also end once the later half has brought no gain."""
        self.brief = brief
        self.population, self.new_chain, self.moves = population, new_chain, moves
        self.ended: list[Member[Solution]] = []

    def run(
        self, effort: Effort, starts: list[Solution], batch: int, moves_left: Callable[[], float]
    ) -> Iterator[None]:
        """Unless the budget is too small for enough of them."""
        if moves_left() < FEWEST * self.moves:
            return
        while len(self.ended) < MOST and moves_left() > batch * self.moves:
            if effort.stop.is_set() or self.settled:
                return
            chosen = [starts[(len(self.ended) + each) % len(starts)] for each in range(batch)]
            randoms = self.population.random.spawn(batch)
            tolled = list(effort.pool.map(partial(self._under_tolls, effort), chosen, randoms))
            self.population.moves += sum(made for _, made in tolled)
            chosen = [solution for solution, _ in tolled]
            self.ended += cool_each(
                self.population, effort, chosen, UNTOLLED_FROM, self.moves * 2 / 3
            )
            yield

    def _under_tolls(
        self, effort: Effort, start: Solution, random: np.random.Generator
    ) -> tuple[Solution, int]:
        """The first third of a cooling, and its moves. A plan found in it has a false cost."""
        chain, moves, made = self.new_chain(), self.moves // (3 * len(TOLLED_PROGRESS)), 0
        tolls = HIGHEST_TOLL * random.random(len(chain.state.vessels))
        member = Member(chain.with_tolls(start, tolls))
        for progress in TOLLED_PROGRESS:
            seed = int(random.integers(2**63))
            member, _, more = self.population.run(progress, moves, effort.stop, member, seed, chain)
            made += more
        return chain.with_tolls(member.solution, 0 * tolls), made

    @property
    def settled(self) -> bool:
        best = self.population.best.cost
        if len(self.ended) < FEWEST or best >= NEVER:
            return False
        scores = np.array([member.score for member in self.ended])
        half = len(scores) // 2
        stalled = scores[half:].min() > scores[:half].min() - SAME_COST
        return bool((scores < best + SAME_COST).mean() >= SETTLED or (self.brief and stalled))

    def best(self, count: int) -> list[Solution]:
        """Of different costs."""
        by_cost = {round(member.score / SAME_COST): member.solution for member in self.ended}
        return [by_cost[cost] for cost in sorted(by_cost)[:count]]
