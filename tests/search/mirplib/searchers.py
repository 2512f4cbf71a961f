from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from mirp_linopy.problems import problem_of
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.mirplib.searcher import MirplibSearcher

SOFT_RULES = {"shortage", "overflow", "berths", "convoy"}


def searcher_of(instance):
    problem = problem_of(instance)
    split_visits = problem.name == "split-cargo"
    return MirplibSearcher(problem.complete(instance), None, 1, split_visits=split_visits)


def verdict_on(searcher, routes):
    return problem_of(searcher.instance).check(searcher.instance, searcher.to_calls(routes))


@contextmanager
def effort_of(iterations=None, threads=1):
    with ThreadPoolExecutor(threads) as pool:
        yield Effort(pool, threads, Event(), iterations)
