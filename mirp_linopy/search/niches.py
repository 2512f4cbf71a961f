"""The best plan for each way of sharing the voyages among the vessel sizes.

Annealing settles that sharing while still hot, and mostly in the same way, as to change it takes
many moves at once. Here false voyage costs push a plan towards another, and it cools again.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from threading import Event

import numpy as np

from mirp_linopy.search.layout import NEVER, Scene
from mirp_linopy.search.population import Found, Member, Population
from mirp_linopy.search.routes import Routes

MOVES_PER_CALL = 8_000  # To cool one plan.
STAGES, PUSHED_STAGES = 30, 9
PUSHES = (0.0, 0.3, 0.7, 1.5)  # The spread of the false costs, in round trips.
HOTTEST_PUSH, COLDEST_PUSH, COOLED = 0.0, 0.4, 0.9  # As progress along the tuning's ramps.
MEAN_RANK = 3  # Of the niche that a trial starts from.


class Niches:
    """What is found depends on the seed and the number of trials, never on the threads."""

    def __init__(self, population: Population) -> None:
        self.population, scene = population, population.scene
        self.trial_moves = MOVES_PER_CALL * population.tuning.calls
        self.kept: dict[bytes, Member] = {}
        self._sizes = np.unique(scene.vessels["capacity"], return_inverse=True)[1]
        first_ports = scene.ports["region_from"][: scene.port_count]
        self._regions = np.unique(first_ports, return_inverse=True)[1]

    def ranked(self) -> list[Member]:
        return sorted(self.kept.values(), key=lambda member: member.score)

    def keep(self, member: Member) -> None:
        niche = self.visits(member.routes).tobytes()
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
            starts = [ranked[rank].routes for rank in ranks]
            results = pool.map(partial(self._try, stop), starts, population.random.spawn(count))
            for member in population.count_in(list(results)):
                self.keep(member)
            yield

    def _try(
        self, stop: Event, routes: Routes, random: np.random.Generator
    ) -> tuple[Member, Found, int]:
        run, moves = self.population.run, self.trial_moves // (STAGES + PUSHED_STAGES)
        member, best, made = Member(routes), Found(routes), 0
        heat, pushing = random.uniform(HOTTEST_PUSH, COLDEST_PUSH), self._false_scene(random)
        seeds = iter(random.integers(2**63, size=PUSHED_STAGES + STAGES).tolist())
        for progress in np.linspace(heat, heat + 0.1, PUSHED_STAGES):
            # A plan found here has a false cost.
            member, _, more = run(progress, moves, stop, member, next(seeds), pushing)
            made += more
        member = Member(member.routes)
        for progress in np.linspace(max(heat, 0.25), COOLED, STAGES):
            member, found, more = run(progress, moves, stop, member, next(seeds))
            best, made = min(best, found, key=lambda found: found.cost), made + more
        return member, best, made

    def _false_scene(self, random: np.random.Generator) -> Scene:
        """Each size gets a random toll or bounty for sailing to each region."""
        scene, regions = self.population.scene, self._regions
        tolls = random.normal(size=(self._sizes.max() + 1, regions.max() + 1))
        if random.integers(2):
            tolls -= tolls.mean(axis=0)
        tolls *= random.choice(PUSHES) * self.population.tuning.voyage
        of_kind = self._sizes[np.unique(scene.vessels["kind"], return_index=True)[1]]
        links = scene.links.copy()
        costs = links["cost"][:, : scene.port_count, : scene.port_count]
        tolled = (regions[:, None] != regions) & (costs < NEVER)
        costs += tolled * tolls[of_kind][:, None, regions]
        return scene._replace(links=links)
