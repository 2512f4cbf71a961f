"""The machinery on a knapsack, which has nothing in common with routes."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from math import inf, log
from threading import Event

import pandas as pd

from mirp_linopy.search.annealing.chain import Lengths, Outcome, geometric
from mirp_linopy.search.annealing.population import Population
from mirp_linopy.search.annealing.schedule import COOLING, Schedule
from mirp_linopy.search.annealing.searcher import AnnealingSearcher
from mirp_linopy.search.contract import Effort

VALUES, SIZES = (9, 7, 8, 4, 6, 3, 5, 10), (6, 5, 6, 2, 5, 3, 4, 8)
ALL = (1,) * len(VALUES)


def cost_and_excess(packed, room):
    value, size = (sum(a * b for a, b in zip(packed, of, strict=True)) for of in (VALUES, SIZES))
    return -value, max(size - room, 0)


class KnapsackChain:
    def __init__(self, room):
        self.room = room

    def start(self, solution, progress, boost, seed):
        self.packed, self.random = solution, random.Random(int(seed))
        self.temperature, self.weight = geometric(5, 0.2, progress), boost / 2

    def run(self, moves, best_cost):
        met = []
        for _ in range(moves):
            cost, excess = cost_and_excess(self.packed, self.room)
            met.append((cost + 10 * excess, excess))
            if not excess and cost < best_cost:
                best_cost, self.kept = cost, self.packed
            item = self.random.randrange(len(VALUES))
            other = tuple(each ^ (at == item) for at, each in enumerate(self.packed))
            new_cost, new_excess = cost_and_excess(other, self.room)
            rise = new_cost - cost + self.weight * (new_excess - excess)
            if rise < -self.temperature * log(self.random.random()):
                self.packed = other
        return Outcome(best_cost, *map(min, zip(*met, strict=True)))

    def current(self):
        return self.packed

    def best(self):
        return self.kept


class Knapsack(AnnealingSearcher):
    def __init__(self, room, start=ALL, is_plan=False):
        lengths = Lengths(quick=300, full=1_200, between_stops=7)
        super().__init__(Population(lambda: KnapsackChain(room), start, 1, lengths, 0), is_plan)

    def to_calls(self, solution):
        return pd.DataFrame({"packed": solution})


def searched(searcher, threads=1, stop=None, iterations=12_000):
    with ThreadPoolExecutor(threads) as pool:
        effort = Effort(pool, threads, stop or Event(), iterations)
        list(searcher.first_plan(effort, 600))
        list(searcher.improve(effort, 600))
    return searcher


def test_it_finds_the_optimum_within_its_budget_though_the_weight_starts_too_low():
    everything = (cost_and_excess(packed, 17) for packed in product((0, 1), repeat=len(VALUES)))
    optimum = min(cost for cost, excess in everything if not excess)
    searcher = searched(Knapsack(17))
    assert searcher.best_cost == optimum
    assert cost_and_excess(searcher.calls().packed, 17) == (optimum, 0)
    assert 11_000 < searcher.moves <= 12_000


def test_threads_make_no_difference():
    one, three = (searched(Knapsack(17), threads).population for threads in (1, 3))
    assert one.members == three.members


def test_without_a_plan_it_gives_the_nearest():
    searcher = searched(Knapsack(-1))
    assert searcher.best_cost == inf
    assert not searcher.calls().packed.any()


def test_a_stop_ends_it_with_the_plan_that_it_was_given():
    stop, start = Event(), (1, 0, 0, 0, 0, 0, 0, 0)
    stop.set()
    searcher = searched(Knapsack(17, start, is_plan=True), stop=stop)
    assert (searcher.moves, searcher.best_cost, tuple(searcher.calls().packed)) == (0, -9, start)


def test_on_a_tiny_instance_it_ends_long_before_the_clock():
    searcher = Knapsack(17)
    searcher.population.lengths = Lengths(quick=60, full=120)
    assert searched(searcher, iterations=None).moves < 20_000


def test_a_cycle_has_the_fewest_members_asked_for():
    population = Knapsack(17).population
    with ThreadPoolExecutor(1) as pool:
        schedule = Schedule(population, Effort(pool, 1, Event(), 1_200), 600)
        list(schedule.cycle(1.0, [ALL], COOLING, fewest=5))
    assert len(population.members) == 6
