"""The relaxations admit every plan that the checker accepts, at no more than its cost."""

from functools import cache
from itertools import product

import numpy as np
import pytest
import xarray as xr
from problems.general.every_rule import SEEDS, grid_plans, solve
from problems.general.shuttle import SPEEDS, call, calls, shuttle

from mirp_linopy.bounds.general import leg_totals, round_trip_totals
from mirp_linopy.bounds.general.data import Data
from mirp_linopy.bounds.general.needs import booked, fewest_calls
from mirp_linopy.formats.program import Program
from mirp_linopy.problems.general import PROBLEM


def least_cost(program, plan=None):
    """The relaxation's optimum or, given a plan, its least cost with that plan's totals."""
    if plan is not None:
        program = program.fixed(totals_of(program, plan))
    solution = solve(program)
    return np.inf if solution is None else program.cost @ solution


def totals_of(program, plan):
    instance, values = program.instance, np.full(program.labels.max() + 1, np.nan)
    rows = plan.assign(**{d: instance.indexes[d].get_indexer(plan[d]) for d in plan.columns[:3]})
    rows["group"] = Data.of(instance).member.argmax("group").values[rows.vessel]
    stays = rows.drop_duplicates(["vessel", "port", "start", "departure"]).assign(quantity=1)
    for name, source in (("calls", stays), ("quantity", rows)):
        labels = program.model.variables[name].labels
        total = np.zeros(labels.shape)
        np.add.at(total, tuple(source[dim] for dim in labels.dims), source.quantity)
        values[labels.values] = total
    return values[program.labels]


@pytest.mark.parametrize(
    ("seed", "build"), [*product(SEEDS, [leg_totals]), (SEEDS[0], round_trip_totals)]
)
def test_the_totals_of_any_plan_are_a_solution(seed, build):
    instance, found = grid_plans(seed)
    program = Program.of(instance, "time-grid", build)
    for plan, _ in found[::2]:
        assert least_cost(program, plan) <= PROBLEM.check(instance, plan).objective


@cache
def two_voyages(need):
    """Only Ada sails. A leg at eco costs 10 and takes 2, and at full speed costs 40 and takes 1."""
    instance = shuttle(
        horizon=9,
        rate=("port", [0, need / 9]),
        opening_stock=("port", [500, 300]),
        closing_stock=("port", [np.nan, 300]),
        start_time=("vessel", [0, 10]),
        port_fee=7,
        fuel_price=1,
        **SPEEDS,
    )
    return Program.of(PROBLEM.complete(instance), "time-grid", leg_totals)


def shuttling(quantity, modes):
    rows, now = [], 0.0
    for port, mode in zip(["Well", "Town"] * 2, ["eco", *modes], strict=False):
        now += {"eco": 2, "full": 1}[mode] * bool(rows)
        rows.append(call(port, now, now + quantity / 100, quantity, mode=mode))
        now += quantity / 100
    return calls(*rows)


def test_the_bound_admits_a_plan_that_only_the_tolerances_allow():
    program = two_voyages(100.0015)
    modes = [each for legs in (1, 3) for each in product(["eco", "full"], repeat=legs)]
    plans = [shuttling(*each) for each in product([50.001, 75, 100], modes)]
    verdicts = [PROBLEM.check(program.instance, plan) for plan in plans]
    best = min(verdict.objective for verdict in verdicts if verdict.feasible)
    assert best == pytest.approx(4 * 7 + 3 * 10)
    # One voyage does too, but only by the tolerances of both the tank and the vessel.
    stretched = PROBLEM.check(program.instance, shuttling(100.0009, ["eco"]))
    assert stretched.feasible
    assert least_cost(program) == pytest.approx(stretched.objective)


def test_the_bound_pays_for_speed_that_the_time_requires():
    program = two_voyages(200)
    plans = [shuttling(100, modes) for modes in product(["eco", "full"], repeat=3)]
    verdicts = [PROBLEM.check(program.instance, plan) for plan in plans]
    best = min(verdict.objective for verdict in verdicts if verdict.feasible)
    assert best == pytest.approx(4 * 7 + 2 * 10 + 40)
    assert 0.99 * best < least_cost(program) <= best


def test_two_tanks_may_need_more_calls_than_either_alone():
    """Oil is dry at 2, when gas has room for just 20 of the 50 that it needs."""
    tank = ("port", "product")
    instance = shuttle(
        product=["oil", "gas"],
        rate=(tank, [[0, 0], [5, 10]]),
        opening_stock=(tank, [[500, 500], [10, 50]]),
        max_stock=(tank, [[500, 500], [100, 50]]),
        pump_rate=np.nan,
    )
    assert list(fewest_calls(Data.of(PROBLEM.complete(instance)))) == [0, 2]


def test_only_commitments_that_cannot_share_a_call_add_up():
    instance = shuttle(
        commitment=["first", "same days", "later"],
        commitment_port="Town",
        commitment_product="oil",
        earliest=("commitment", [2, 3, 6]),
        latest=("commitment", [3, 4, 7]),
        least=("commitment", [30, 20, 40]),
    )
    count, cargo = booked(Data.of(PROBLEM.complete(instance)))
    assert list(count) == [0, 2]
    xr.testing.assert_allclose(cargo, cargo.copy(data=[[0], [70]]), atol=0.01)


def test_cargo_that_is_being_pumped_needs_no_call_and_missing_safety_stock_is_paid():
    """Town gets 100 by day 1, and is 10 short of its safety stock for each day after day 8."""
    fields = {"start_port": "Town", "start_time": ("vessel", [1, 20]), "port_fee": 1000}
    fields |= {"to_pump": ("vessel", [100, 0]), "rate": ("port", [0, 10]), "opening_stock": 20}
    instance = PROBLEM.complete(shuttle(**fields, safety_stock=("port", [0, 40]), safety_cost=1))
    idle = PROBLEM.check(instance, calls())
    assert idle.feasible and idle.objective == pytest.approx(20 + 20**2 / 90 / 2)
    assert least_cost(Program.of(instance, "time-grid", leg_totals)) == pytest.approx(20)
