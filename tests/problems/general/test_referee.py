"""The checker beside an outside referee, on a plan of the example and on broken copies of it."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import mirp_linopy as mirp
from mirp_linopy.formats.calls import read_calls
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.study.workspace import shipped

TANKERS = shipped("instances/tankers-small")


@pytest.fixture(scope="module")
def example():
    instance = mirp.load(TANKERS)
    calls = read_calls(Path(__file__).with_name("tankers-small.csv"), instance)
    return PROBLEM.complete(instance), calls


def changed(calls, rng):
    calls = calls.copy()
    row = calls.iloc[rng.integers(len(calls))]
    call = (calls.vessel == row.vessel) & (calls.start == row.start)
    column = rng.choice(["start", "departure", "quantity", "mode", "compartment", "vessel", "port"])
    if column in ("start", "departure", "quantity"):
        calls.loc[call, column] *= 1 + rng.uniform(-1, 1) * 10.0 ** rng.integers(-6, 0)
    else:
        calls.loc[call, column] = rng.choice(calls[column][calls[column] != ""])
    return calls


def test_the_plan_costs_what_the_referee_found(example):
    verdict = PROBLEM.check(*example)
    assert verdict.feasible and verdict.objective == pytest.approx(488_961.11, abs=0.01)


def test_both_judge_changed_plans_alike(example, pytestconfig, tmp_path):
    script = pytestconfig.rootpath.parent / "shared/tools/general_referee.py"
    if not script.exists():
        pytest.skip(f"the referee is not at {script}")
    referee, rng, outcomes = runpy.run_path(str(script)), np.random.default_rng(0), set()
    for _ in range(40):
        calls = changed(example[1], rng)
        calls.to_csv(tmp_path / "plan.csv", index=False)
        verdict = PROBLEM.check(example[0], calls)
        outcomes.add(verdict.feasible)
        if verdict.feasible:
            cost, _ = referee["judge"](TANKERS, tmp_path / "plan.csv")
            assert verdict.objective == pytest.approx(cost)
        else:
            with pytest.raises(referee["Illegal"]):
                referee["judge"](TANKERS, tmp_path / "plan.csv")
    assert outcomes == {True, False}
