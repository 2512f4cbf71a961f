"""Beam searches at several prices: many narrow passes, and then the better half again, wider."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil
from threading import Event

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import geometric
from mirp_linopy.search.annealing.population import Found, Population
from mirp_linopy.search.mirplib.beam.beam_search import BeamSearch
from mirp_linopy.search.mirplib.beam.lagrangian import Lagrangian
from mirp_linopy.search.mirplib.beam.prices import PriceAdjustment
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes

# The smoothing falls through these parts of a voyage's cost. Each but the first leaves its prices.
SMOOTHINGS = (0.15, 0.03, 0.013, 0.006, 0.003)
ADJUSTMENTS = 250  # From one smoothing to the next, if the budget allows.
FEWEST_ADJUSTMENTS = 40  # A budget that is worth fewer is left to the annealing.
PRICING_SHARE = 0.5
# What a period of progress is worth, in smoothings. Some haste keeps slack for what is unforeseen.
PROGRESS_REWARDS = (0.0, 3.0, 10.0)
# How many trials each round runs, and its share of the budget that is then left.
ROUNDS = ((8, 0.3), (4, 0.45), (2, 1.0))
FIRST_WIDTH, LARGEST_WIDTH = 100, 100_000
# On a tight instance small differences decide, so a wider round than this tells more states apart.
COARSE_WIDTH = 500
# Of the budget, for passes of all trials. On a small instance, luck counts as much as width.
ALL_TRIALS_SHARE = 0.15
# Budgets are in moves of the annealing. About this many of each take as long as a move.
OPTIONS_PER_MOVE, STEPS_PER_MOVE = 180, 8


@dataclass
class Trial:
    dual: Lagrangian
    smoothing: float
    progress_reward: float
    cost: float = NEVER  # The least that its passes found.
    exhausted: bool = False  # Whether a wider beam would hold no more.


def beam_applies(data: ProblemData) -> bool:
    # A period is held in 16 bits, up to twice the horizon.
    return not data.split_visits and data.loading_ports == 1 and data.horizon < 2**14


class SuccessiveHalving:
    """Like a cycle's, their result depends on the seed and the moves, never on the threads."""

    def __init__(
        self,
        population: Population[Routes],
        data: ProblemData,
        nodes: np.ndarray,
        voyage: float,
        seed: int,
    ) -> None:
        """`voyage` is about what a round trip costs."""
        self.population, self.data, self.voyage = population, data, voyage
        self.start, self.seed = population.best.solution, seed
        self.prices = PriceAdjustment(data, nodes, self.start)
        self.trials: list[Trial] = []
        self.found: list[Found[Routes]] = []  # The best first.
        self._moves_per_width = 1.0
        self._moves_per_adjustment = self.prices.options // OPTIONS_PER_MOVE + 100
        # Making a pass also compiles its kernels.
        self._opens = BeamSearch(data, self.prices.dual, self.start, 1.0, 1, seed).goes_on

    def run(
        self, pool: Executor, threads: int, moves_left: Callable[[], float], stop: Event
    ) -> Iterator[None]:
        """Yields after each piece of work, with the population's best plan and moves up to date."""
        if not self._opens or moves_left() < FEWEST_ADJUSTMENTS * self._moves_per_adjustment:
            return
        yield from self._price(pool, moves_left, stop)
        yield from self._widen_all(pool, moves_left, stop)
        pace = self._moves_per_width  # Reckoned at first, and then taken from the budget's fall.
        for count, share in ROUNDS:
            best = sorted(self.trials, key=lambda trial: trial.cost)[:count]
            trials = [trial for trial in best if not trial.exhausted]
            # A pass has one thread, and the budget of an idle thread is lost.
            budget, turns = moves_left(), threads * max(ceil(len(trials) / threads), 1)
            width = min(int(share * budget / pace / turns), LARGEST_WIDTH)
            if trials and width > FIRST_WIDTH and not stop.is_set():
                self._run_passes(pool, trials, width, stop, max(width / COARSE_WIDTH, 1) ** 0.5)
                pace = max((budget - moves_left()) / width / turns, 1)
                yield

    def _price(
        self, pool: Executor, moves_left: Callable[[], float], stop: Event
    ) -> Iterator[None]:
        population, prices = self.population, self.prices
        legs = list(pairwise(self.voyage * np.array(SMOOTHINGS)))
        for done, (first, last) in enumerate(legs):
            share = PRICING_SHARE / (len(legs) - PRICING_SHARE * done)
            budget = moves_left()
            for adjustment in range(1, ADJUSTMENTS + 1):
                if stop.is_set() or not budget:
                    return
                progress = max(adjustment / ADJUSTMENTS, (1 - moves_left() / budget) / share)
                prices.adjust(geometric(first, last, min(progress, 1)))
                population.moves += self._moves_per_adjustment
                if progress >= 1:
                    break
            dual = prices.values(last)
            trials = [Trial(dual, last, progress_reward) for progress_reward in PROGRESS_REWARDS]
            self.trials += trials
            self._run_passes(pool, trials, FIRST_WIDTH, stop)
            yield

    def _widen_all(
        self, pool: Executor, moves_left: Callable[[], float], stop: Event
    ) -> Iterator[None]:
        kept, width = (1 - ALL_TRIALS_SHARE) * moves_left(), COARSE_WIDTH
        while width <= LARGEST_WIDTH and not stop.is_set():
            trials = [trial for trial in self.trials if not trial.exhausted]
            if not 0 < len(trials) * width * self._moves_per_width <= moves_left() - kept:
                return
            self._run_passes(pool, trials, width, stop)
            width = int(1.5 * width)
            yield

    def _run_passes(
        self, pool: Executor, trials: list[Trial], width: int, stop: Event, finer: float = 1.0
    ) -> None:
        population, data = self.population, self.data
        results = list(pool.map(partial(self._one_pass, width, finer, stop), trials))
        for trial, (routes, cost, sizes) in zip(trials, results, strict=True):
            trial.cost, trial.exhausted = min(trial.cost, cost), max(sizes) < width
            moves = sum(sizes) * len(data.links) * (data.port_count + 2) // STEPS_PER_MOVE
            population.moves += moves
            self._moves_per_width = max(moves / max(*sizes, 1), 1)
            if routes is not None:
                population.adopt(routes)
                self.found = sorted([*self.found, Found(routes, cost)], key=lambda f: f.cost)

    def _one_pass(
        self, width: int, finer: float, stop: Event, trial: Trial
    ) -> tuple[Routes | None, float, list[int]]:
        fixed = self.data, trial.dual, self.start, trial.smoothing
        beam = BeamSearch(*fixed, width, self.seed, finer)
        routes = beam.run(trial.progress_reward * trial.smoothing, stop)
        return routes, beam.cost, beam.sizes
