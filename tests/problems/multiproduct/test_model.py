import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from problems.multiproduct import enumeration
from problems.multiproduct.cases import (
    PORT,
    TANK,
    VESSEL,
    calls,
    coast,
    completed,
    optimum,
    program_of,
)
from search.running import plan_of

from mirp_linopy.bounds.multiproduct import voyage_totals
from mirp_linopy.problems.multiproduct import PROBLEM
from mirp_linopy.search.multiproduct.searcher import MultiproductSearcher

# Ada loads 6 and 6, and discharges at East and then at Isle: hire 100, legs 20, fees 15, overage
# 3 x (2 + 2), netback 12. Another unit would pay 3 in overage to earn 1.
BY_HAND = 135


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        pytest.param({}, BY_HAND, id="one voyage"),
        # One leg each, for 20 with fees, and with all the part cargo that the port can use.
        pytest.param({"optional": 0, "hire_cost": 0, "part_cargo": 6}, 40 - 18, id="own vessels"),
        # West, East, Isle, West, East, leaving West full both times.
        pytest.param({"price": 4}, 100 + 65 + 2 * 36 - 160, id="netback above overage"),
        pytest.param({"allowed": (("vessel", "port"), [[1, 1, 0], [1, 1, 1]])}, 155, id="barred"),
        pytest.param({"min_quantity": (PORT, [7, 0, 0])}, BY_HAND + 2 * (3 - 1), id="least"),
        pytest.param({"start_port": "Isle"}, BY_HAND + 15, id="start port"),
        pytest.param({"rate": 0, "price": 0}, 0, id="nothing to do"),
        pytest.param({"max_visits": 0}, np.inf, id="no visits"),
        pytest.param({"start_time": 5}, np.inf, id="no arcs"),
    ],
)
def test_optimum_by_hand(changes, expected):
    full = completed(coast(**changes))
    program = program_of(full)
    objective, solution = optimum(program)
    assert objective == pytest.approx(expected)
    if solution is not None:
        verdict = PROBLEM.check(full, program.decode(solution))
        assert verdict.feasible
        assert verdict.objective == pytest.approx(expected)


@pytest.mark.parametrize(
    "changes",
    [
        {"price": 9},
        {"price": 9, "max_operations": 1, "start_port": "South"},
        {"berths": (("port", "time"), [[1, 1, 0, 1], [0, 1, 1, 1]])},
    ],
)
def test_optimum_by_enumeration(changes):
    instance = enumeration.shuttle(**changes)
    best = enumeration.optimum(instance)
    assert optimum(program_of(completed(instance)))[0] == pytest.approx(best)


def random_coast(seed):
    """`coast` with every rule drawn at random, so that many bind and some leave no plan."""
    rng = np.random.default_rng(seed)

    def pick(dims, *values):
        sizes = {"vessel": 2, "port": 3, "to_port": 3, "product": 2, "time": 5}
        return dims, rng.choice(values, [sizes[dim] for dim in dims]).tolist()

    return coast(
        capacity=pick(("vessel", "product"), 5, 8, 12),
        part_cargo=pick(("vessel", "product"), 0, 3, 20),
        optional=pick(VESSEL, 0, 1, 1),
        start_port=pick(VESSEL, "", "", "West", "East"),
        start_time=pick(VESSEL, 0, 0, 1),
        travel_time=pick(("vessel", "port", "to_port"), 1, 1, 1, 2),
        travel_cost=pick(("port", "to_port"), 1, 5, 30),
        demurrage=pick(("vessel", "port"), 0, 2, 9),
        price=pick((*TANK, "time"), 0, 1, 6),
        min_quantity=pick(TANK, 0, 1, 2.5),
        max_quantity=pick(TANK, 4, 9, 20),
        max_cargo_in=pick(("vessel", *TANK), 4, 7, 20, 20),
        max_cargo_out=pick(("vessel", *TANK, "time"), 3, 7, 20, 20),
        max_operations=pick(TANK, 1, 2, 9),
        max_visits=pick(PORT, 2, 3, 9),
        berths=pick(("port", "time"), 1, 1, 2),
    )


# A seed has nothing to shrink, and each try takes seconds.
@settings(max_examples=3, phases=[Phase.explicit, Phase.generate])
@given(st.integers(0, 10**6))
@example(3460)
def test_model_checker_relaxation_and_search_agree(seed):
    full = completed(random_coast(seed))
    program = program_of(full)
    best, solution = optimum(program)
    assert optimum(program_of(full, voyage_totals).relaxed())[0] <= best + 1e-4
    start = plan_of(MultiproductSearcher, full)
    # The solver's quantities are off by its tolerance, too much to be fixed in an LP as they are.
    for plan in (start, None if solution is None else program.decode(solution).round(4)):
        if plan is not None:
            verdict = PROBLEM.check(full, plan)
            assert verdict.violations == ()
            in_model = optimum(program.fixed(program.encode(plan)))[0]
            assert best - 1e-4 <= in_model == pytest.approx(verdict.objective, abs=1e-4)
    assert solution is None or verdict.objective == pytest.approx(best, abs=1e-4)


def test_calls_survive_encoding_with_the_place_of_each_wait():
    plan = calls(
        ("Ada", "West", "petrol", 0, 0),
        ("Ada", "West", "petrol", 1, 6),
        ("Ada", "West", "diesel", 1, 6),
        ("Ada", "East", "petrol", 2, 6),
        ("Ada", "East", "diesel", 2, 4),
        ("Ada", "East", "petrol", 3, 0),
        ("Ada", "Isle", "diesel", 4, 2),
    )
    full = completed(coast(opening_stock=(TANK, [[20, 20], [4, 6], [0, 4]])))
    program = program_of(full)
    objective, solution = optimum(program.fixed(program.encode(plan)))
    assert program.decode(solution).equals(plan)
    assert objective == pytest.approx(PROBLEM.check(full, plan).objective)


def test_a_plan_is_moved_to_the_first_sister_and_loses_its_idle_end():
    def voyage(vessel):
        return [(vessel, "West", "petrol", 0, 2), (vessel, "East", "petrol", 1, 2)]

    program = program_of(completed(coast(hire_cost=100, rate=0)))
    assert "sisters_in_order" in program.model.constraints
    plan = calls(*voyage("Bea"), ("Bea", "West", "petrol", 3, 0))
    _, solution = optimum(program.fixed(program.encode(plan)))
    assert program.decode(solution).equals(calls(*voyage("Ada")))
