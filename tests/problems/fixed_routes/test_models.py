from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems.fixed_routes import enumeration
from problems.fixed_routes.cases import EXACT, awkward, shuttle, solve, solve_program

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.program import Program
from mirp_linopy.problems.fixed_routes import PROBLEM

# Three legs at 7; 40 units for 2 days at 0.5; two calls of 0.5 + 1 days at 4.
SHUTTLE_COST = 21 + 40 + 12
SEEDS = st.integers(0, 10_000)


@pytest.mark.parametrize("formulation", PROBLEM.formulations)
def test_shuttle_carries_just_what_is_needed(formulation):
    program = Program.of(PROBLEM.complete(shuttle()), formulation)
    cost, calls = solve_program(program)
    assert cost == pytest.approx(SHUTTLE_COST)
    assert calls.quantity.tolist() == pytest.approx([40, 40])
    assert program.column_names.is_unique().all()
    assert program.row_names.is_unique().all()
    assert "quantity_0,1" in program.column_names


@pytest.mark.parametrize("formulation", PROBLEM.formulations)
def test_stock_is_limited_where_preparation_ends(formulation):
    # The vessel can berth at C on day 4.5 at best, when 2 are left, and pumps from day 5.
    late = shuttle(opening_stock=("port", [100, 47, 0, 0]), min_quantity=("port", [40, 0, 0, 0]))
    assert solve(late, formulation)[0] == inf


@pytest.mark.parametrize("formulation", ["events", "discrete"])
def test_a_second_dock_lets_calls_overlap(formulation):
    # Two vessels each need 3 days at C (0.5 + 40 / 16), and 8.5 days in all. One dock cannot serve
    # both by day 10; two can, at 21 for the legs, 40 for the load and 4.5 days at the berth each.
    def pair(berths):
        return shuttle(
            ("A", "B"),
            rate=0,
            opening_stock=("port", [100, 0, 0, 0]),
            max_stock=("port", [100, 100, 0, 0]),
            pump_rate=("port", [40, 16, 1, 1]),
            min_quantity=40,
            berths=("port", [1, berths, 1, 1]),
        )

    assert solve(pair(2), formulation)[0] == pytest.approx(2 * (21 + 40 + 4 * 4.5))
    assert solve(pair(1), formulation)[0] == inf


@settings(max_examples=2)
@given(SEEDS, st.integers(1, 2), st.integers(2, 3))
def test_slots_and_events_agree_on_single_docks(seed, loading_ports, vessels):
    sizes = {"loading_ports": loading_ports, "vessels": vessels, "calls": 3, "horizon": 25}
    instance = mirp.generate("fixed-routes", seed, **sizes)
    costs = [solve(instance, formulation)[0] for formulation in EXACT]
    assert costs[0] < inf
    assert costs == pytest.approx([costs[0]] * 3, rel=1e-6)


@pytest.mark.parametrize(("seed", "berths"), [(1, 1), (2, 2), (3, 2)])
def test_optimum_is_that_of_enumeration(seed, berths):
    instance = awkward(seed, berths)
    best = enumeration.optimum(instance)
    assert best < inf
    for formulation in EXACT if berths == 1 else ["events"]:
        assert solve(instance, formulation)[0] == pytest.approx(best, rel=1e-6)


def test_discrete_keeps_the_rules_when_no_time_fits_its_grid():
    instance = awkward(3, berths=2).assign(time_step=0.35)
    assert enumeration.optimum(instance) < solve(instance, "discrete")[0] < inf


@pytest.mark.parametrize("formulation", PROBLEM.formulations)
def test_a_plan_encodes_to_a_solution_of_the_same_cost(formulation):
    instance = awkward(1, berths=1) if "slots" in formulation else awkward(3, berths=2)
    program = Program.of(PROBLEM.complete(instance), formulation)
    cost, calls = solve_program(program)
    decided = program.encode(calls.iloc[::-1])
    assert not np.isnan(decided[program.integer]).any()
    assert solve_program(program.fixed(decided))[0] == pytest.approx(cost, rel=1e-6)
    assert np.isnan(program.encode(calls.iloc[1:])).all()


@pytest.mark.parametrize("formulation", ["events", "discrete"])
def test_a_horizon_shorter_than_the_route_is_infeasible(formulation):
    assert solve(mirp.load(shuttle(), horizon=4), formulation)[0] == inf


@pytest.mark.parametrize("formulation", ["slots", "events", "discrete"])
def test_one_call_an_idle_vessel_and_no_end_port(formulation):
    route = ("vessel", "call"), [["", ""], ["", "C"]]
    instance = shuttle(("A", "B"), route=route, end_port="", start_port="C", opening_cargo=50)
    assert solve(instance, formulation)[0] == pytest.approx(4 * (0.5 + 1))


@pytest.mark.parametrize("formulation", ["slots", "slots-reformulated"])
def test_slots_refuse_parallel_docks(formulation):
    with pytest.raises(InputError, match=r'port "P" has parallel docks.*events or discrete'):
        mirp.build(shuttle(berths=2), formulation=formulation)


def test_discrete_refuses_a_grid_too_fine_to_build():
    with pytest.raises(InputError, match="Raise time_step"):
        mirp.build(shuttle(horizon=2000, time_step=0.001), formulation="discrete")
