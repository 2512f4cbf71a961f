"""A searcher run for a number of moves, without the pipeline."""

from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from math import inf
from threading import Event

from mirp_linopy.search.contract import Effort


def searched(make, instance, moves=30_000, seed=0, threads=1, start=None):
    searcher = make(instance, start, seed)
    with ThreadPoolExecutor(threads) as pool:
        effort = Effort(pool, threads, Event(), moves)
        list(chain(searcher.first_plan(effort, 1e6), searcher.improve(effort, 1e6)))
    return searcher


def plan_of(make, instance, **options):
    searcher = searched(make, instance, **options)
    return searcher.calls() if searcher.best_cost < inf else None
