"""What is under way at time 0, and safety stock, against sums done on paper."""

from math import nan

import numpy as np
import pytest
from problems.general.shuttle import call, calls, replay, shuttle

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError
from mirp_linopy.problems import validate
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.reporting.figures import plan_figures
from mirp_linopy.solving.diagnosis.arithmetic import Arithmetic

MOORED = {"at_berth": ("vessel", [1, 0]), "start_time": ("vessel", [2, 0]), "berth_gap": 0.5}
LEFT = {"berth_held_until": (("vessel", "port"), [[2.5, nan], [nan, nan]])}
PUMPING = MOORED | {"to_pump": ("vessel", [60, nan]), "opening_cargo": ("vessel", [60, 0])}


def broken(rows, **fields):
    return [violation.rule for violation in replay(rows, **fields).violations]


@pytest.mark.parametrize("state", [MOORED, LEFT])
def test_a_berth_that_is_held_at_first_counts_until_its_gap_ends(state):
    assert broken([call("Well", 2.4, 3, vessel="Bea")], **state) == ["berths"]
    assert not broken([call("Well", 2.5, 3, vessel="Bea")], **state)
    assert not broken([call("Well", 0, 3, vessel="Bea")], **state, berths=2)
    assert not broken([call("Town", 2, 3, vessel="Bea")], **state)


def test_held_berths_alone_break_no_rule():
    assert not broken([], at_berth=1, start_time=3, berths=("time", [2] + [1] * 8 + [0]))


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ({}, [485, 470, 440]),
        ({"pumping_from": 0.5, "pumping_until": 1}, [500, 440, 440]),
        ({"pumping_from": 1, "pumping_until": 7}, [500, 500, 440]),
    ],
)
def test_pumping_under_way_moves_the_stock_by_start_time_and_is_free(times, expected):
    verdict = replay([], **PUMPING, **times, price=1, setup_cost=1, berth_cost=1)
    stock = verdict.stock.sel(port="Well", product="oil")
    assert np.interp([0.5, 1, 2], stock.moment, stock) == pytest.approx(expected)
    assert verdict.objective == 0 and (verdict.cargo.sel(vessel="Ada") == 60).all()


@pytest.mark.parametrize(("paid", "cost"), [(nan, 100 + 3), (0, 6), (-2, 8), (4, 5)])
def test_hire_runs_on_from_where_it_is_paid(paid, cost):
    fields = {"hire_cost": ("vessel", [100, 0]), "hire_rate": 1, "start_time": 1}
    assert replay([call("Town", 5, 6)], **fields, hire_paid_until=paid).objective == cost
    assert replay([], **fields, hire_paid_until=paid).objective == (100 if np.isnan(paid) else 0)


def test_safety_is_the_exact_area_beyond_each_level():
    def safety(**fields):
        return replay([], rate=40, safety_cost=3, **fields).costs["safety"]

    # The town falls from 500 to 100, and the well rises from 500 to 900.
    assert safety(safety_stock=200) == pytest.approx(3 * 100 * 2.5 / 2)
    assert safety(safety_room=240) == pytest.approx(3 * 140 * 3.5 / 2)
    stepped = "time", [0, 520] + [0] * 8
    assert safety(safety_stock=stepped) == pytest.approx(3 * 80)
    resting = {"min_stock": ("port", [0, 300]), "shortage_cost": 0}
    assert safety(safety_stock=340, **resting) == pytest.approx(3 * (40 / 2 + 40 * 5))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"safety_stock": 1001}, "safety_stock .* above max_stock"),
        ({"safety_room": 1001}, "safety_room .* above max_stock"),
        (MOORED | {"start_port": ""}, 'start_port of vessel "Ada" is missing'),
        (
            PUMPING | {"product": ["oil", "gas"], "role": ("product", ["loading", "none"])},
            '"gas" .* has no tank',
        ),
        (PUMPING | {"opening_cargo": 10}, "is 60 to load, but the vessel leaves with 10"),
        (PUMPING | {"start_port": "Town"}, "makes 120 aboard, above the capacity"),
        (PUMPING | {"pumping_from": 1, "pumping_until": 0.5}, "is after pumping_until"),
        ({"at_berth": 1, "start_time": 1}, 'at_berth of vessel "Bea" .* every berth of "Well"'),
    ],
)
def test_a_state_that_cannot_be_is_a_fault(fields, words):
    with pytest.raises(InputError, match=words):
        validate(shuttle(**fields))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, ""),
        ({"pumping_from": 1.5}, "runs short from time 1"),
        ({"max_stock": ("port", [1000, 50])}, "40 above its maximum"),
    ],
)
def test_the_screen_counts_the_pumping_that_is_under_way(changes, words):
    """Town would be dry at 1, and no vessel has cargo for it until 6."""
    fields = {"start_port": "Town", "start_time": 2, "berths": 2, "to_pump": ("vessel", [100, 0])}
    fields |= {"rate": ("port", [0, 10]), "opening_stock": ("port", [500, 10])}
    instance = PROBLEM.complete(shuttle(**fields | changes))
    reasons = " ".join(Arithmetic(instance, PROBLEM.limits(instance), False).reasons())
    assert words in reasons and bool(reasons) == bool(words)


def test_the_figures_show_the_call_under_way_and_the_safety_stock():
    fields = PUMPING | {
        "pumping_from": 0.5,
        "pumping_until": 1.5,
        "safety_stock": ("port", [0, 80]),
    }
    figures = plan_figures(mirp.Plan(shuttle(**fields), "feasible", calls(), replay([], **fields)))
    bars = {bar.name: (list(bar.base), list(bar.x)) for bar in figures["schedule"].data[:2]}
    assert bars == {"preparing": ([0, 1.5], [0.5, 0.5]), "loading": ([0.5], [1])}
    (safety,) = figures["stock"].select_traces({"name": "safety stock"})
    assert list(safety.y) == [80, 80]
