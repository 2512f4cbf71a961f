"""Beam searches at several prices: many narrow passes, and then the better half again, wider."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil
from threading import Event
from typing import NamedTuple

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
# From one smoothing to the next, if the budget allows. A change takes many to cross the horizon.
ADJUSTMENTS_PER_PERIOD, SHORT_HORIZON_ADJUSTMENTS = 4, 240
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
ALL_TRIALS_SHARE = 0.3
# Budgets are in moves of the annealing. About this many of each take as long as a move.
OPTIONS_PER_MOVE, STEPS_PER_MOVE = 180, 8


@dataclass
class Trial:
    dual: Lagrangian
    smoothing: float
    progress_reward: float
    cost: float = NEVER  # The least that its passes found.
    exhausted: bool = False  # Whether a wider beam would hold no more.


class BeamBudget(NamedTuple):
    pool: Executor
    threads: int
    moves_left: Callable[[], float]
    stop: Event

    def turns(self, passes: int) -> int:
        """How many passes these cost. Each has one thread, and an idle thread's budget is lost."""
        return self.threads * max(ceil(passes / self.threads), 1)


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
        self._pace = 1.0  # What the last passes took from the budget, each and per unit of width.
        self._moves_per_adjustment = self.prices.options // OPTIONS_PER_MOVE + 100
        # Making a pass also compiles its kernels.
        self._opens = BeamSearch(data, self.prices.dual, self.start, 1.0, 1, seed).goes_on

    def run(self, budget: BeamBudget) -> Iterator[None]:
        """Yields after each piece of work, with the population's best plan and moves up to date."""
        if not self._opens or budget.moves_left() < FEWEST_ADJUSTMENTS * self._moves_per_adjustment:
            return
        yield from self._price(budget)
        yield from self._widen_all(budget)
        for count, share in ROUNDS:
            best = sorted(self.trials, key=lambda trial: trial.cost)[:count]
            trials = [trial for trial in best if not trial.exhausted]
            width = min(self._width_for(budget, trials, share * budget.moves_left()), LARGEST_WIDTH)
            if trials and width > FIRST_WIDTH and not budget.stop.is_set():
                self._run_passes(budget, trials, width, max(width / COARSE_WIDTH, 1) ** 0.5)
                yield

    def _price(self, budget: BeamBudget) -> Iterator[None]:
        population, prices = self.population, self.prices
        legs = list(pairwise(self.voyage * np.array(SMOOTHINGS)))
        adjustments = max(ADJUSTMENTS_PER_PERIOD * self.data.horizon, SHORT_HORIZON_ADJUSTMENTS)
        for done, (first, last) in enumerate(legs):
            share = PRICING_SHARE / (len(legs) - PRICING_SHARE * done)
            moves = budget.moves_left()
            for adjustment in range(1, adjustments + 1):
                if budget.stop.is_set() or not moves:
                    return
                progress = max(adjustment / adjustments, (1 - budget.moves_left() / moves) / share)
                prices.adjust(geometric(first, last, min(progress, 1)), adjustment / progress)
                population.moves += self._moves_per_adjustment
                if progress >= 1:
                    break
            dual = prices.values(last)
            trials = [Trial(dual, last, progress_reward) for progress_reward in PROGRESS_REWARDS]
            self.trials += trials
            self._run_passes(budget, trials, FIRST_WIDTH)
            yield

    def _widen_all(self, budget: BeamBudget) -> Iterator[None]:
        kept, width = (1 - ALL_TRIALS_SHARE) * budget.moves_left(), COARSE_WIDTH
        while width <= LARGEST_WIDTH and not budget.stop.is_set():
            trials = [trial for trial in self.trials if not trial.exhausted]
            if not trials or self._width_for(budget, trials, budget.moves_left() - kept) < width:
                return
            self._run_passes(budget, trials, width)
            width = int(1.5 * width)
            yield

    def _width_for(self, budget: BeamBudget, trials: list[Trial], moves: float) -> int:
        return int(moves / self._pace / budget.turns(len(trials)))

    def _run_passes(
        self, budget: BeamBudget, trials: list[Trial], width: int, finer: float = 1.0
    ) -> None:
        population, data, moves = self.population, self.data, budget.moves_left()
        results = list(budget.pool.map(partial(self._one_pass, width, finer, budget.stop), trials))
        for trial, (routes, cost, sizes) in zip(trials, results, strict=True):
            trial.cost, trial.exhausted = min(trial.cost, cost), max(sizes) < width
            steps = sum(sizes) * len(data.links) * (data.port_count + 2)
            population.moves += steps // STEPS_PER_MOVE
            if routes is not None:
                population.adopt(routes)
                self.found = sorted([*self.found, Found(routes, cost)], key=lambda f: f.cost)
        self._pace = max((moves - budget.moves_left()) / width / budget.turns(len(trials)), 1)

    def _one_pass(
        self, width: int, finer: float, stop: Event, trial: Trial
    ) -> tuple[Routes | None, float, list[int]]:
        fixed = self.data, trial.dual, self.start, trial.smoothing
        beam = BeamSearch(*fixed, width, self.seed, finer)
        routes = beam.run(trial.progress_reward * trial.smoothing, stop)
        return routes, beam.cost, beam.sizes
