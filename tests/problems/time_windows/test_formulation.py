"""Optima known by hand. `optimum` also has the checker confirm each cost."""

from math import inf

import pandas as pd
import pytest
from problems.time_windows.cases import HOLD, PORT, TANK, calls, completed, optimum, shuttle, solve
from problems.time_windows.enumeration import TWO_SPEEDS

from mirp_linopy.formats.program import Program
from mirp_linopy.problems.time_windows import PROBLEM
from mirp_linopy.problems.time_windows.generator import draw

TIME = ("time",)
BOTH_PRODUCTS = {"rate": (PORT, [0, 10]), "opening_stock": (TANK, [[100, 100], [20, 50]])}

BY_HAND = {
    "the cheaper vessel is in time": (TWO_SPEEDS, 114),
    # Ada enters at 0.3, leaves at 0.7 with 20 or at 1.3 with all 30, and then needs a second trip
    # or enters Town at 3.3.
    "windows call for the faster vessel": (
        TWO_SPEEDS | {"window_opens": 0.3, "window_closes": 0.7},
        164,
    ),
    "wide windows cost nothing": (TWO_SPEEDS | {"window_opens": 0.1, "window_closes": 0.9}, 114),
    "one early closing calls for the faster vessel": (
        TWO_SPEEDS | {"window_closes": (TIME, [1, 1, 0.2, 1, 1, 1]), "setup_time": 0.01},
        164,
    ),
    "so does a berth that is closed for a day": (
        TWO_SPEEDS | {"berths": (TIME, [1, 1, 0, 1, 1, 1]), "setup_time": 0.01, "pump_rate": 100},
        164,
    ),
    # Town is served at 3 exactly, but is dry by the end of the set-up.
    "stock must last through the set-up": ({"travel_time": 2.9, "setup_time": 0.1}, inf),
    "two compartments take both products at once": (BOTH_PRODUCTS, 100 + 4 * 7),
    "one compartment needs a trip for each product": (
        BOTH_PRODUCTS | {"holds": ("fore",)},
        300 + 4 * 7,
    ),
    # The gas on board must first go to Town, although the compartment has room for the oil.
    "a compartment must be emptied before it changes product": (
        {"holds": ("fore",), "compartment_cargo": 5, "compartment_product": "gas"},
        300 + 3 * 7,
    ),
    "too few visits for the second trip": (
        BOTH_PRODUCTS | {"holds": ("fore",), "max_visits": 1},
        inf,
    ),
    "opening cargo saves the loading": (
        {"compartment_cargo": (HOLD, [[30, 0]]), "compartment_product": "oil", "port_fee": 2},
        100 + 2 + 7,
    ),
    # Each vessel brings 15, which lasts until 4.5.
    "the gap between vessels fits": (
        {"vessels": ("Ada", "Bea"), "holds": ("fore",), "compartment_capacity": 15}
        | {"compartment_cargo": 15, "compartment_product": "oil", "berth_gap": 3.5},
        2 * 107,
    ),
    "the gap between vessels is too long": (
        {"vessels": ("Ada", "Bea"), "holds": ("fore",), "compartment_capacity": 15}
        | {"compartment_cargo": 15, "compartment_product": "oil", "berth_gap": 3.6},
        inf,
    ),
    "a call discharges before it loads": (
        {"role": (TANK, [["loading", "discharging"], ["discharging", "none"]]), "holds": ("fore",)}
        | {"opening_stock": (TANK, [[100, 0], [30, 0]])}
        | {"compartment_cargo": 40, "compartment_product": "gas"},
        100 + 3 * 7,
    ),
    "a call without work is a shortcut": (
        {"ports": ("Source", "Town", "Buoy"), "rate": (TANK, [[0, 0], [10, 0], [0, 0]])}
        | {"opening_stock": (PORT, [100, 30, 0]), "max_visits": 1}
        | {"travel_time": (("port", "to_port"), [[0, 4, 1], [4, 0, 1], [1, 1, 0]])},
        200 + 2 * 7,
    ),
    "every berth is closed": ({"berths": 0}, inf),
    "nothing is needed": ({"horizon": 3}, 0),
}


@pytest.mark.parametrize(("changes", "cost"), BY_HAND.values(), ids=BY_HAND)
def test_optimum_by_hand(changes, cost):
    assert optimum(shuttle(**changes)) == cost


@pytest.mark.parametrize("sizes", [(3, 2, 2, 2, 10), (2, 1, 1, 1, 8), (5, 3, 3, 2, 12)])
def test_the_model_admits_a_checked_plan_at_the_checkers_cost(sizes):
    instance, plan = draw(1, *sizes)
    full = completed(instance)
    program = Program.of(full, "visits")
    objective, decoded = solve(program.fixed(program.encode(plan)))
    assert objective == pytest.approx(PROBLEM.check(full, plan).objective)
    assert PROBLEM.check(full, decoded).violations == ()
    assert decoded.quantity.sum() == pytest.approx(plan.quantity.sum())
    assert program.column_names.is_unique().all() and program.row_names.is_unique().all()


def test_an_idle_first_call_stays_where_it_is_a_shortcut():
    legs = (("port", "to_port"), [[0, 100, 10], [100, 0, 100], [10, 10, 0]])
    instance = shuttle(
        ("Source", "Town", "Canal"),
        rate=(TANK, [[0, 0], [10, 0], [0, 0]]),
        opening_stock=30,
        compartment_cargo=40,
        compartment_product="oil",
        role=(PORT, ["none", "discharging", "none"]),
        travel_cost=legs,
    )
    assert optimum(instance) == pytest.approx(10 + 10 + 7)


def test_a_plan_with_an_idle_last_call_still_starts_the_solver():
    full = completed(shuttle())
    program = Program.of(full, "visits")
    objective, plan = solve(program)
    idle = calls(("Ada", "Source", "oil", "", 6, 6, 0))
    start = program.encode(pd.concat([plan, idle], ignore_index=True))
    assert solve(program.fixed(start))[0] == pytest.approx(objective)
