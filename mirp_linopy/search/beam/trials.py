"""Sweeps at several prices: first many narrow ones, and then the best of them again, wider."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil
from threading import Event

import numpy as np

from mirp_linopy.search.beam.market import Market
from mirp_linopy.search.beam.pricing import Pricing
from mirp_linopy.search.beam.sweep import Sweep
from mirp_linopy.search.layout import NEVER, Scene
from mirp_linopy.search.population import Found, Population
from mirp_linopy.search.routes import Routes

# The softness falls through these parts of a voyage's cost. Each but the first leaves its prices.
SOFTNESSES = (0.15, 0.03, 0.013, 0.006, 0.003)
ADJUSTMENTS = 250  # From one softness to the next, if the budget allows.
FEWEST_ADJUSTMENTS = 40  # A budget that is worth fewer is left to the annealing.
PRICING_SHARE = 0.5
# What a period of progress is worth, in softnesses. Some haste keeps slack for what is unforeseen.
DRIFTS = (0.0, 3.0)
# How many trials each round sweeps, and its share of the budget that is then left.
ROUNDS = ((8, 0.25), (4, 0.45), (2, 1.0))
FIRST_WIDTH, LARGEST_WIDTH = 100, 100_000
# Budgets are in moves of the annealing. About this many of each take as long as a move.
OPTIONS_PER_MOVE, STEPS_PER_MOVE = 60, 8


@dataclass
class Trial:
    market: Market
    softness: float
    drift: float
    cost: float = NEVER  # The least that its sweeps found.
    exhausted: bool = False  # Whether a wider beam would hold no more.


def can_sweep(scene: Scene) -> bool:
    # A period is held in 16 bits, up to twice the horizon.
    return not scene.splits and scene.loading_ports == 1 and scene.horizon < 2**14


class Trials:
    """Like a cycle's, their result depends on the seed and the moves, never on the threads."""

    def __init__(self, population: Population, nodes: np.ndarray, seed: int) -> None:
        self.population, self.start, self.seed = population, population.best.routes, seed
        self.pricing = Pricing(population.scene, nodes, self.start)
        self.trials: list[Trial] = []
        self.found: list[Found] = []  # The best first.
        self._moves_per_width = 1.0
        self._moves_per_adjustment = self.pricing.options // OPTIONS_PER_MOVE + 100
        # Making a sweep also compiles its kernels.
        self._opens = Sweep(population.scene, self.pricing.market, self.start, 1.0, 1, seed).goes_on

    def run(
        self, pool: Executor, threads: int, moves_left: Callable[[], float], stop: Event
    ) -> Iterator[None]:
        """Yields after each piece of work, with the population's best plan and moves up to date."""
        if not self._opens or moves_left() < FEWEST_ADJUSTMENTS * self._moves_per_adjustment:
            return
        yield from self._price(pool, moves_left, stop)
        pace = self._moves_per_width  # Reckoned at first, and then taken from the budget's fall.
        for count, share in ROUNDS:
            best = sorted(self.trials, key=lambda trial: trial.cost)[:count]
            trials = [trial for trial in best if not trial.exhausted]
            # A sweep has one thread, and the budget of an idle thread is lost.
            budget, turns = moves_left(), threads * max(ceil(len(trials) / threads), 1)
            width = min(int(share * budget / pace / turns), LARGEST_WIDTH)
            if trials and width > FIRST_WIDTH and not stop.is_set():
                self._sweep(pool, trials, width, stop)
                pace = max((budget - moves_left()) / width / turns, 1)
                yield

    def _price(
        self, pool: Executor, moves_left: Callable[[], float], stop: Event
    ) -> Iterator[None]:
        population, pricing = self.population, self.pricing
        legs = list(pairwise(population.tuning.voyage * np.array(SOFTNESSES)))
        for done, (first, last) in enumerate(legs):
            share = PRICING_SHARE / (len(legs) - PRICING_SHARE * done)
            budget = moves_left()
            for adjustment in range(1, ADJUSTMENTS + 1):
                if stop.is_set() or not budget:
                    return
                progress = max(adjustment / ADJUSTMENTS, (1 - moves_left() / budget) / share)
                pricing.adjust(first * (last / first) ** min(progress, 1))
                population.moves += self._moves_per_adjustment
                if progress >= 1:
                    break
            market = pricing.values(last)
            trials = [Trial(market, last, drift) for drift in DRIFTS]
            self.trials += trials
            self._sweep(pool, trials, FIRST_WIDTH, stop)
            yield

    def _sweep(self, pool: Executor, trials: list[Trial], width: int, stop: Event) -> None:
        population, scene = self.population, self.population.scene
        results = list(pool.map(partial(self._one_sweep, width, stop), trials))
        for trial, (routes, cost, sizes) in zip(trials, results, strict=True):
            trial.cost, trial.exhausted = min(trial.cost, cost), max(sizes) < width
            moves = sum(sizes) * len(scene.links) * (scene.port_count + 2) // STEPS_PER_MOVE
            population.moves += moves
            self._moves_per_width = max(moves / max(*sizes, 1), 1)
            if routes is not None:
                population.adopt(routes)
                self.found = sorted([*self.found, Found(routes, cost)], key=lambda f: f.cost)

    def _one_sweep(
        self, width: int, stop: Event, trial: Trial
    ) -> tuple[Routes | None, float, list[int]]:
        scene = self.population.scene
        sweep = Sweep(scene, trial.market, self.start, trial.softness, width, self.seed)
        routes = sweep.run(trial.drift * trial.softness, stop)
        return routes, sweep.cost, sweep.sizes
