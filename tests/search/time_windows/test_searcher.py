from math import inf

import pytest
from problems.time_windows.cases import completed, shuttle
from problems.time_windows.test_formulation import BY_HAND
from search.running import searched

from mirp_linopy.problems.time_windows import PROBLEM
from mirp_linopy.problems.time_windows.generator import draw
from mirp_linopy.search.time_windows.searcher import TimeWindowsSearcher


@pytest.mark.parametrize(("changes", "cost"), BY_HAND.values(), ids=BY_HAND)
def test_it_finds_the_optima_known_by_hand(changes, cost):
    full = completed(shuttle(**changes))
    # To be rid of cargo that is in the way gains nothing by itself, and so takes longer to find.
    in_the_way = changes.get("compartment_product") == "gas"
    searcher = searched(TimeWindowsSearcher, full, moves=200_000 if in_the_way else 10_000)
    verdict = PROBLEM.check(full, searcher.calls())
    assert searcher.best_cost == pytest.approx(cost)
    assert verdict.feasible == (cost < inf)


@pytest.mark.parametrize("seed", [1, 2])
def test_it_finds_a_plan_at_the_working_size_and_can_start_from_it(seed):
    full = completed(draw(seed, 6, 3, 2, 2, 20)[0])
    searcher = searched(TimeWindowsSearcher, full, moves=100_000)
    verdict = PROBLEM.check(full, searcher.calls())
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(searcher.best_cost))
    again = TimeWindowsSearcher(full, searcher.calls(), 0)
    assert again.best_cost == pytest.approx(searcher.best_cost)
