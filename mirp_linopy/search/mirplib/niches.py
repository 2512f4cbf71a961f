"""The best plan for each way of sharing the voyages among the vessel sizes.

Annealing settles that sharing while still hot, and mostly in the same way, as to change it takes
many moves at once. Here noise on the voyage costs pushes a plan to another, and it cools again.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from threading import Event

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import Chain
from mirp_linopy.search.annealing.population import Found, Member, Population, Run
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes
from mirp_linopy.search.mirplib.tuning import Tuning

MOVES_PER_CALL = 8_000  # To cool one plan.
STAGES, NOISY_STAGES = 30, 9
NOISES = (0.0, 0.3, 0.7, 1.5)  # The spread of the noise, in round trips.
HOTTEST_NOISE, COLDEST_NOISE, COOLED = 0.0, 0.4, 0.9  # As progress along the tuning's ramps.
MEAN_RANK = 3  # Of the niche that a trial starts from.


class Niches:
    """What is found depends on the seed and the number of trials, never on the threads."""

    def __init__(
        self,
        population: Population[Routes],
        data: ProblemData,
        tuning: Tuning,
        new_chain: Callable[[ProblemData], Chain[Routes]],
    ) -> None:
        self.population, self.data, self.new_chain = population, data, new_chain
        self.trial_moves, self.voyage = MOVES_PER_CALL * tuning.calls, tuning.voyage
        self.kept: dict[bytes, Member[Routes]] = {}
        self._sizes = np.unique(data.vessels["capacity"], return_inverse=True)[1]
        first_ports = data.ports["region_from"][: data.port_count]
        self._regions = np.unique(first_ports, return_inverse=True)[1]

    def ranked(self) -> list[Member[Routes]]:
        return sorted(self.kept.values(), key=lambda member: member.score)

    def keep(self, member: Member[Routes]) -> None:
        niche = self.visits(member.solution).tobytes()
        if niche not in self.kept or member.score < self.kept[niche].score:
            self.kept[niche] = member

    def visits(self, routes: Routes) -> np.ndarray:
        """By vessel size and region."""
        counts = np.zeros((self._sizes.max() + 1, self._regions.max() + 1), np.int64)
        for size, calls, end in zip(self._sizes, *routes, strict=True):
            regions = self._regions[calls["port"][1:end]]
            np.add.at(counts[size], regions[np.diff(regions, prepend=-1) != 0], 1)
        return counts

    def explore(
        self, pool: Executor, at_once: int, moves_left: Callable[[], float], stop: Event
    ) -> Iterator[None]:
        """Rounds of up to `at_once` trials, yielding after each."""
        population = self.population
        while self.kept and not stop.is_set():
            count = int(min(moves_left() / self.trial_moves, at_once))
            if count < 1:
                return
            ranked = self.ranked()
            ranks = population.random.exponential(MEAN_RANK, count).astype(int) % len(ranked)
            starts = [ranked[rank].solution for rank in ranks]
            results = pool.map(partial(self._try, stop), starts, population.random.spawn(count))
            for member in population.count_in(list(results)):
                self.keep(member)
            yield

    def _try(self, stop: Event, routes: Routes, random: np.random.Generator) -> Run[Routes]:
        run, moves = self.population.run, self.trial_moves // (STAGES + NOISY_STAGES)
        member, best, made = Member(routes), Found(routes), 0
        heat = random.uniform(HOTTEST_NOISE, COLDEST_NOISE)
        noisy = self.new_chain(self._noisy_data(random))
        seeds = iter(random.integers(2**63, size=NOISY_STAGES + STAGES).tolist())
        for progress in np.linspace(heat, heat + 0.1, NOISY_STAGES):
            # A plan found here has a false cost.
            member, _, more = run(progress, moves, stop, member, next(seeds), noisy)
            made += more
        member = Member(member.solution)
        for progress in np.linspace(max(heat, 0.25), COOLED, STAGES):
            member, found, more = run(progress, moves, stop, member, next(seeds))
            best, made = min(best, found, key=lambda found: found.cost), made + more
        return member, best, made

    def _noisy_data(self, random: np.random.Generator) -> ProblemData:
        """Each size gets a random toll or bounty for sailing to each region."""
        data, regions = self.data, self._regions
        tolls = random.normal(size=(self._sizes.max() + 1, regions.max() + 1))
        if random.integers(2):
            tolls -= tolls.mean(axis=0)
        tolls *= random.choice(NOISES) * self.voyage
        of_kind = self._sizes[np.unique(data.vessels["kind"], return_index=True)[1]]
        links = data.links.copy()
        costs = links["cost"][:, : data.port_count, : data.port_count]
        tolled = (regions[:, None] != regions) & (costs < NEVER)
        costs += tolled * tolls[of_kind][:, None, regions]
        return data._replace(links=links)
