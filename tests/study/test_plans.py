from dataclasses import asdict, replace
from math import isnan, nan

import pytest
from workflow.studies import OPTIMUM, shuttle

import mirp_linopy as mirp
from mirp_linopy.core.settings import Settings
from mirp_linopy.study import resources
from mirp_linopy.study.plans import best_plan, continued, saved_plan

RUN = asdict(Settings(method="mip", time_limit=300))


@pytest.fixture(scope="module")
def solved():
    return mirp.solve(shuttle(), **RUN)


def variant(plan, objective, bound, status="feasible"):
    verdict = replace(plan.verdict, costs={"sailing": objective})
    return replace(plan, verdict=verdict, bound=bound, status=status)


def test_the_best_plan_gets_the_best_bound_of_any_run(solved):
    plans = [(50, 30), (45, nan), (1, 40, "no-plan")]
    best = best_plan([variant(solved, *figures) for figures in plans])
    assert (best.status, best.objective, best.bound) == ("feasible", 45, 40)


def test_one_runs_bound_can_prove_anothers_plan(solved):
    assert best_plan([variant(solved, 45, 10), variant(solved, 50, 45)]).status == "optimal"


def test_a_bound_above_a_checked_plan_is_left_out(solved):
    best = best_plan([variant(solved, 45, 10), variant(solved, 50, 48)])
    assert (best.status, best.bound) == ("feasible", 10)


def test_without_a_plan_a_proof_beats_giving_up(solved):
    gave_up, proof = variant(solved, 1, 40, "no-plan"), variant(solved, 1, nan, "infeasible")
    best = best_plan([gave_up, proof])
    assert best.status == "infeasible" and isnan(best.bound)
    assert (best_plan([gave_up]).status, best_plan([gave_up]).bound) == ("no-plan", 40)


def test_plans_of_different_instances_are_refused(solved):
    with pytest.raises(mirp.InputError, match="different instances"):
        best_plan([solved, replace(solved, instance=shuttle(rate=9))])


def test_a_saved_plan_serves_only_its_own_run(solved, tmp_path):
    path = tmp_path / "unfinished.nc"
    assert saved_plan(path, shuttle(), RUN) is None
    mirp.convert(solved, path)
    assert saved_plan(path, shuttle(), RUN | {"threads": 8}).objective == pytest.approx(OPTIMUM)
    assert saved_plan(path, shuttle(rate=9), RUN) is None
    for other in ({"seed": 1}, {"time_limit": 5}, {"formulation": "cargo-flow"}):
        assert saved_plan(path, shuttle(), RUN | other) is None
    path.write_bytes(path.read_bytes()[:999])
    assert saved_plan(path, shuttle(), RUN) is None


def test_a_continued_plan_keeps_the_earlier_bound_and_time(solved):
    saved = replace(variant(solved, 50, 40), run={"seconds": 7, "earlier_seconds": 5})
    plan = continued(saved, variant(solved, 45, 30))
    assert (plan.objective, plan.bound, plan.run["earlier_seconds"]) == (45, 40, 12)


def test_resources_grow_with_size_time_limit_and_attempt(tmp_path):
    small, large = str(tmp_path / "small.nc"), str(tmp_path / "large.nc")
    mirp.convert(shuttle(), small)
    mirp.convert(shuttle(horizon=5000), large)
    assert resources.model_mb(small, 1) < resources.model_mb(large, 1)
    assert resources.solve_mb(large, 60, 2, 2) == 2 * resources.solve_mb(large, 60, 2, 1)
    assert 66 < resources.solve_minutes(small, 3600, 1) < resources.solve_minutes(small, 3600, 2)


def test_a_saved_plan_of_other_code_is_only_a_start(solved, tmp_path):
    path = tmp_path / "unfinished.nc"
    mirp.convert(solved, path)
    assert saved_plan(path, shuttle(), RUN).status == "optimal"
    extended = saved_plan(path, shuttle(), RUN, extended=True)
    mirp.convert(replace(solved, run={**solved.run, "code_hash": "older"}), path)
    for plan in (extended, saved_plan(path, shuttle(), RUN)):
        assert (plan.status, plan.run["finished"]) == ("feasible", False)
        assert isnan(plan.bound)
