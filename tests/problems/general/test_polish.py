"""The polish keeps a plan feasible, and finds the gains that its routes allow."""

import pytest
from problems.general.every_rule import SEEDS, grid_plans, solve
from problems.general.shuttle import SPEEDS, call, calls, shuttle

from mirp_linopy.formats.program import Program
from mirp_linopy.problems.general import PROBLEM, polish


def polished(instance, plan):
    program = Program.of(instance, "time-grid", lambda *both: polish.build(*both, plan))
    better = polish.decode(instance, program.model, program.values(solve(program)), plan)
    verdict = PROBLEM.check(instance, better)
    assert verdict.violations == ()
    return better, verdict.objective


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_plan_stays_feasible_and_gets_cheaper(seed):
    instance, found = grid_plans(seed)
    plan = found[-1][0]
    better, cost = polished(instance, plan)
    assert cost < PROBLEM.check(instance, plan).objective
    routes = [each.drop_duplicates(["vessel", "start"]).port.tolist() for each in (plan, better)]
    assert routes[0] == routes[1]


def test_it_sails_slower_sells_more_and_queues_for_the_berth():
    """Both reach Town at 2, and share the 2 periods left at its one berth, less the gap."""
    instance = shuttle(horizon=4, price=1, fuel_price=1, berth_gap=("port", [0, 0.25]), **SPEEDS)
    instance = instance.assign(cost_per_km=0, opening_cargo=("vessel", [100.0, 100.0]))
    plan = calls(call("Town", 2, 2.1, 10, "Bea"), call("Town", 3, 3.1, 10, mode="full"))
    better, cost = polished(PROBLEM.complete(instance), plan)
    assert better["mode"].tolist() == ["eco", ""]
    assert cost == pytest.approx(10 - 175)


def test_a_shortage_is_not_made_up_to_reach_the_closing_stock():
    """Town is dry from 1 until Ada comes at 2. What it misses after that would be free."""
    instance = shuttle(
        rate=("port", [0, 5]),
        opening_stock=("port", [500, 5]),
        closing_stock=("port", [1000, 20]),
        shortage_cost=0,
        price=-1,
        opening_cargo=100,
        cost_per_km=0,
    )
    better, _ = polished(PROBLEM.complete(instance), calls(call("Town", 2, 3, 100)))
    assert better.quantity.item() < 25


def test_a_plan_without_calls_stays_as_it_is():
    better, cost = polished(PROBLEM.complete(shuttle()), calls())
    assert (len(better), cost) == (0, 0)


def test_rounding_cannot_swap_two_calls():
    instance = PROBLEM.complete(shuttle())
    plan = calls(call("Town", 2, 2), call("Town", 3, 3))
    program = Program.of(instance, "time-grid", lambda *both: polish.build(*both, plan))
    values = dict(program.values(solve(program)))
    values["start"] = values["start"].copy(data=[2, 2 - 1e-13])
    values["departure"] = values["departure"].copy(data=[2, 3])
    assert polish.decode(instance, program.model, values, plan).start.tolist() == [2, 2]


def test_it_buys_safety_stock_until_the_last_unit_saves_its_price():
    """Town ends 200 - q short, an area of its square over 2 x 20. At 1 a unit, q is 160."""
    instance = shuttle(
        rate=("port", [0, 20]),
        safety_stock=("port", [0, 500]),
        safety_cost=0.5,
        start_port="Town",
        capacity=300,
        opening_cargo=300,
        price=-1,
    )
    better, cost = polished(PROBLEM.complete(instance), calls(call("Town", 0, 2, 110)))
    assert better.quantity.item() == pytest.approx(160, abs=10)
    assert cost == pytest.approx(160 + 0.5 * 40**2 / 40, abs=1)


def test_it_waits_for_a_held_berth_leaves_room_for_its_cargo_and_ends_a_running_hire():
    instance = shuttle(
        start_port="Town",
        start_time=("vessel", [0, 2]),
        to_pump=("vessel", [0, 70]),
        opening_cargo=("vessel", [100, 0]),
        max_stock=600,
        price=1,
        hire_rate=1,
        hire_paid_until=0,
    )
    better, cost = polished(PROBLEM.complete(instance), calls(call("Town", 5, 6, 10)))
    assert (better.start.item(), better.quantity.item()) == pytest.approx((2, 30))
    assert cost == pytest.approx(2.3 - 30)
