from math import inf

import pytest
from problems.multiproduct.cases import coast, completed
from problems.multiproduct.test_model import BY_HAND, random_coast
from search.running import searched

from mirp_linopy.problems.multiproduct import PROBLEM
from mirp_linopy.problems.multiproduct.generator import generate
from mirp_linopy.search.multiproduct.searcher import MultiproductSearcher


def test_it_finds_the_optimum_known_by_hand():
    assert searched(MultiproductSearcher, completed(coast())).best_cost == pytest.approx(BY_HAND)


@pytest.mark.parametrize("seed", range(8))
def test_its_reckoning_is_the_checkers_under_every_rule(seed):
    full = completed(random_coast(seed))
    searcher = searched(MultiproductSearcher, full, moves=10_000)
    verdict = PROBLEM.check(full, searcher.calls())
    assert verdict.feasible == (searcher.best_cost < inf)
    assert not verdict.feasible or verdict.objective == pytest.approx(searcher.best_cost)


@pytest.mark.parametrize("seed", [1, 2])
def test_it_finds_a_plan_at_the_working_size_and_can_start_from_it(seed):
    full = completed(generate(seed, ports=8, vessels=4, products=3, horizon=30))
    searcher = searched(MultiproductSearcher, full)
    verdict = PROBLEM.check(full, searcher.calls())
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(searcher.best_cost))
    again = MultiproductSearcher(full, searcher.calls(), 0)
    assert again.best_cost == pytest.approx(searcher.best_cost)
