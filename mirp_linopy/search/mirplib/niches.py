"""The best plan for each way of sharing the voyages among the vessel sizes.

Annealing settles that sharing while still hot, and mostly in the same way, as to change it takes
many moves at once. Here noise on the voyage costs pushes a plan to another, and it cools again.
"""

from collections.abc import Callable, Iterator
from functools import partial
from threading import Event

import numpy as np

from mirp_linopy.search.annealing.chain import Chain
from mirp_linopy.search.annealing.population import Found, Member, Population, Run
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes
from mirp_linopy.search.mirplib.sharing import Sharing

MOVES_PER_CALL = 8_000  # To cool one plan.
MOST_TRIALS = 1_000
STAGES, NOISY_STAGES = 30, 9
NOISES = (0.3, 0.7, 1.5)  # The spread of the noise, in round trips.
# Heats are progress along the tuning's ramps, so a smaller one is hotter.
NOISY_HEATS, HOTTEST_COOLING, COOLED = (0.0, 0.4), 0.25, 0.9
MEAN_RANK = 3  # Of the niche that a trial starts from.
# A plan soon slips out of a niche that only just has one, so that niche is searched by many short
# trials and not by a long cycle. These have no noise, start cooler, and favour the best niches.
PLAIN_SHARE, PLAIN_HEAT, PLAIN_MEAN_RANK = 1 / 3, 0.4, 1
# In a trade, sizes are driven from the regions that they serve. That seldom succeeds, and hardly
# more often given longer, so trades are short. Beside them, noisy trials stay cool.
TRADE_SHARE, TRADE_TOLL, TRADE_LENGTH = 0.4, 0.6, 0.4
TRADE_HEATS, NOISY_HEATS_BESIDE_TRADES = (0.0, 0.2), (0.25, 0.55)


class Niches:
    """What is found depends on the seed and the number of trials, never on the threads."""

    def __init__(
        self,
        population: Population[Routes],
        sharing: Sharing,
        calls: int,
        new_chain: Callable[[ProblemData], Chain[Routes]],
    ) -> None:
        self.population, self.sharing, self.new_chain = population, sharing, new_chain
        self.trial_moves = MOVES_PER_CALL * calls
        self._stage_moves = self.trial_moves // (STAGES + NOISY_STAGES)
        self.kept: dict[bytes, Member[Routes]] = {}

    def ranked(self) -> list[Member[Routes]]:
        return sorted(self.kept.values(), key=lambda member: member.score)

    def keep(self, member: Member[Routes]) -> None:
        niche = self.sharing.visits(member.solution).tobytes()
        if niche not in self.kept or member.score < self.kept[niche].score:
            self.kept[niche] = member

    def explore(
        self, effort: Effort, at_once: int, moves_left: Callable[[], float]
    ) -> Iterator[None]:
        """Rounds of up to `at_once` trials, yielding after each."""
        population = self.population
        last = population.moves + MOST_TRIALS * self.trial_moves
        while self.kept and not effort.stop.is_set():
            count = int(min(min(moves_left(), last - population.moves) / self.trial_moves, at_once))
            if count < 1:
                return
            trial = partial(self._try, effort.stop, self.ranked())
            results = effort.pool.map(trial, population.random.spawn(count))
            for member in population.count_in(list(results)):
                self.keep(member)
            yield

    def _try(
        self, stop: Event, ranked: list[Member[Routes]], random: np.random.Generator
    ) -> Run[Routes]:
        kind, moves, can_trade = random.random(), self._stage_moves, self.sharing.can_trade
        if kind < PLAIN_SHARE:
            routes = _drawn(ranked, PLAIN_MEAN_RANK, random)
            return self._cool(stop, routes, PLAIN_HEAT, moves, random)
        routes = _drawn(ranked, MEAN_RANK, random)
        if can_trade and kind < PLAIN_SHARE + TRADE_SHARE:
            heat, tolls = random.uniform(*TRADE_HEATS), self._trading_tolls(routes, random)
            moves = int(TRADE_LENGTH * moves)
        else:
            heats = NOISY_HEATS_BESIDE_TRADES if can_trade else NOISY_HEATS
            heat, tolls = random.uniform(*heats), self._random_tolls(random)
        run, member, made = self.population.run, Member(routes), 0
        noisy = self.new_chain(self.sharing.with_tolls(tolls))
        for progress in np.linspace(heat, heat + 0.1, NOISY_STAGES):
            # A plan found here has a false cost.
            member, _, more = run(progress, moves, stop, member, _seed(random), noisy)
            made += more
        heat = max(heat, HOTTEST_COOLING)
        member, best, more = self._cool(stop, member.solution, heat, moves, random)
        return member, best, made + more

    def _cool(
        self, stop: Event, routes: Routes, heat: float, moves: int, random: np.random.Generator
    ) -> Run[Routes]:
        run, member, best, made = self.population.run, Member(routes), Found(routes), 0
        for progress in np.linspace(heat, COOLED, STAGES):
            member, found, more = run(progress, moves, stop, member, _seed(random))
            best, made = min(best, found, key=lambda found: found.cost), made + more
        return member, best, made

    def _random_tolls(self, random: np.random.Generator) -> np.ndarray:
        """Each size gets a toll or a bounty for sailing to each region."""
        tolls = random.normal(size=self.sharing.shape)
        if random.integers(2):
            tolls -= tolls.mean(axis=0)
        return tolls * random.choice(NOISES)

    def _trading_tolls(self, routes: Routes, random: np.random.Generator) -> np.ndarray:
        """Half chance, and half against the regions that each size now prefers."""
        sharing = self.sharing
        now = sharing.preferences(sharing.visits(routes))
        return TRADE_TOLL * sharing.preferences(now + random.normal(size=sharing.shape))


def _drawn(ranked: list[Member[Routes]], mean_rank: float, random: np.random.Generator) -> Routes:
    return ranked[int(random.exponential(mean_rank)) % len(ranked)].solution


def _seed(random: np.random.Generator) -> int:
    return int(random.integers(2**63))
