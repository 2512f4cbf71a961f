"""Every solution of the formulation is a plan, and costs no more than the model says."""

from dataclasses import replace

import numpy as np
import pytest
from problems.general.every_rule import SEEDS, grid_plans, solve
from problems.general.shuttle import SPEEDS, call, calls, shuttle

import mirp_linopy as mirp
from mirp_linopy.formats.program import Program
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.problems.general.time_grid import grid


@pytest.mark.parametrize("seed", SEEDS)
def test_solutions_under_random_objectives_pass_the_checker(seed):
    instance, found = grid_plans(seed)
    assert len({round(cost, 3) for _, cost in found}) > 3
    for plan, cost in found:
        verdict = PROBLEM.check(instance, plan)
        assert verdict.violations == ()
        assert verdict.objective <= cost + 1e-5


@pytest.fixture(scope="module")
def hurry():
    """Town is dry at 2.5. Ada must load for 0.4 and sail 1 at full speed, as eco takes 2."""
    instance = shuttle(
        horizon=4,
        rate=("port", [0, 20]),
        opening_stock=("port", [500, 50]),
        min_quantity=40,
        start_time=("vessel", [0.25, 9]),
        port_fee=7,
        fuel_price=2,
        **SPEEDS,
    )
    return Program.of(PROBLEM.complete(instance), "time-grid")


def test_the_optimum_sails_as_fast_as_it_must(hurry):
    solution = solve(hurry)
    plan = hurry.decode(solution)
    assert list(plan.port) == ["Well", "Town"]
    assert plan["mode"].iloc[1] == "full"
    assert hurry.cost @ solution == pytest.approx(2 * 7 + 40 * 2)
    assert PROBLEM.check(hurry.instance, plan).objective == pytest.approx(94)


def test_a_plan_on_the_grid_comes_back_with_its_quantities(hurry):
    plan = calls(call("Well", 0.25, 0.75, 50), call("Town", 1.75, 2.25, 45, mode="full"))
    back = hurry.decode(solve(hurry.fixed(hurry.encode(plan))))
    assert list(back.quantity) == pytest.approx([50, 45])
    assert list(np.floor(back.start)) == [0, 1]


def test_a_plan_that_comes_too_late_is_no_solution(hurry):
    plan = calls(call("Well", 0.25, 0.75, 50), call("Town", 3, 3.5, 50, mode="eco"))
    held = hurry.fixed(hurry.encode(plan))
    assert solve(replace(held, cost=0 * held.cost)) is None


def test_too_large_a_grid_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(grid, "MOST_CELLS", 100)
    with pytest.raises(mirp.InputError, match="too large for the formulation time-grid"):
        mirp.build(shuttle())


def test_cargo_that_moves_at_once_comes_before_a_limit_tightens():
    """Ada could enter Town at 0.9, and would then discharge as the minimum rises, at 1."""
    fields = {"horizon": 2, "start_port": "Town", "start_time": ("vessel", [0.9, 9])}
    fields |= {"min_stock": (("port", "time"), [[0, 0], [0, 550]]), "opening_cargo": 100}
    instance = PROBLEM.complete(shuttle(**fields, entry_time=0.1, pump_rate=np.nan))
    assert not PROBLEM.check(instance, calls(call("Town", 0.9, 1, 50))).feasible
    assert solve(Program.of(instance, "time-grid")) is None
