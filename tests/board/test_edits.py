import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from board.coast import CAPE, LOADING, TOWN, edited
from hypothesis import given, settings
from hypothesis import strategies as st

import mirp_linopy as mirp
from mirp_linopy.board import timing
from mirp_linopy.board.calls import from_rows
from mirp_linopy.board.case import Case
from mirp_linopy.board.files import as_plan
from mirp_linopy.board.history import Version
from mirp_linopy.board.view import curve, view
from mirp_linopy.problems import PROBLEMS

FILES = Path(__file__).parents[1] / "files"


def rules(version):
    return [(violation.rule, violation.port) for violation in version.verdict.violations]


def stay(version, call):
    return pytest.approx((version.call(call).start, version.call(call).departure))


def parcels(version, call):
    return [(parcel.compartment, parcel.quantity) for parcel in version.call(call).parcels]


def oil(quantity, compartment=""):
    return {"product": "oil", "compartment": compartment, "quantity": quantity}


def test_a_call_that_comes_too_late_lets_its_tank_run_dry(first):
    late = edited(first, "move", call=TOWN, vessel="Ada", start=6)
    (rule,) = view(late)["broken"]
    assert rules(first) == []
    assert (rule["title"], rule["place"], rule["time"]) == ("Runs dry", ["Town"], 5)
    assert rule["message"] == ("stock is 50 below its minimum by ", 6, "")
    assert (rule["tank"], rule["call"]) == (1, None)


def test_a_moved_call_leaves_as_soon_as_its_port_is_open(first):
    evening = edited(first, "move", call=CAPE, vessel="Ada", start=7.7)
    assert stay(evening, CAPE) == (7.7, 8.25)
    assert stay(edited(evening, "move", call=CAPE, vessel="Ada", start=6.25), CAPE) == (6.25, 6.375)


def test_a_stay_that_is_longer_on_purpose_keeps_its_length(first):
    long = edited(first, "change", call=TOWN, departure=5)
    assert stay(edited(long, "move", call=TOWN, vessel="Ada", start=2), TOWN) == (2, 4)
    assert stay(edited(long, "change", call=TOWN, parcels=[oil(480)]), TOWN) == (3, 5)


def test_later_calls_can_move_along(first):
    moved = edited(first, "move", call=TOWN, vessel="Ada", start=4, onwards=True)
    assert [call.start for call in moved.calls] == [0.5, 4, 8.5]


def test_a_voyage_is_stowed_anew_on_another_vessel(first):
    version = first
    for call in first.calls:
        version = edited(version, "move", call=call.id, vessel="Bea", start=call.start)
    assert parcels(version, LOADING) == [("fore", 500), ("aft", 400)]
    assert parcels(version, TOWN) == [("fore", 500), ("aft", 100)]
    assert parcels(version, CAPE) == [("aft", 300)]
    assert {call.mode for call in version.calls} == {"steady"}
    assert (rules(version), version.verdict.costs["fuel"]) == ([], pytest.approx(400))


def test_parcels_set_the_stay_and_the_checker_tells_what_does_not_fit(first):
    heavy = edited(first, "change", call=LOADING, parcels=[oil(1200)])
    assert (stay(heavy, LOADING), parcels(heavy, LOADING)) == ((0.5, 1), [("main", 1200)])
    assert {(rule["rule"], rule["call"]) for rule in view(heavy)["broken"]} == {
        ("capacity", LOADING)
    }


def test_a_slower_leg_costs_less(first):
    slow = edited(first, "change", call=TOWN, mode="eco")
    assert first.verdict.objective - slow.verdict.objective == pytest.approx(300 - 100)


def test_a_new_call_moves_what_there_is_room_for(first):
    loaded = edited(first, "add", vessel="Bea", port="Well", start=2)
    both = edited(loaded, "add", vessel="Bea", port="Town", start=10)
    assert parcels(both, 3) == [("fore", 500), ("aft", 500)]
    assert parcels(both, 4) == [("fore", 500), ("aft", 50)]
    assert rules(both) == []
    assert edited(edited(both, "delete", call=4), "delete", call=3).calls == first.calls


def test_a_delay_uses_up_the_waits_and_then_pushes_calls(first):
    late = edited(first, "delay", vessel="Ada", periods=3)
    assert [call.start for call in late.calls] == [3, 3.875, 7.5]
    assert late.case.instance.start_time.values.tolist() == [3, 0]
    assert rules(late) == []
    assert rules(edited(first, "delay", vessel="Ada", periods=5)) == [("shortage", "Town")]
    assert rules(edited(first, "delay", vessel="Ada", periods=1, push=False)) == [
        ("travel", "Well")
    ]


def test_a_delay_on_the_way_is_held_by_a_pin_and_waits_for_daylight(first):
    late = edited(first, "delay", vessel="Ada", periods=3.75, call=CAPE)
    assert (stay(late, CAPE), late.call(CAPE).pinned) == ((8.25, 8.375), True)
    assert late.case is first.case


@pytest.mark.parametrize(
    ("correction", "dry_at"),
    [
        ({"kind": "stock", "stock": 100}, 2),
        ({"kind": "rate", "first": 0, "last": 2, "value": 100}, 2.5),
        ({"kind": "rate", "first": 1, "last": 2, "value": 150, "percent": True}, 2.6),
    ],
)
def test_a_correction_changes_one_tank(first, correction, dry_at):
    corrected = edited(first, port="Town", product="oil", **correction)
    assert {port for _, port in rules(corrected)} == {"Town"}
    assert corrected.verdict.violations[0].time == pytest.approx(dry_at)
    assert rules(Version(first.case, first.calls)) == []


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"kind": "move", "call": 9, "vessel": "Ada", "start": 1}, "no longer in the plan"),
        ({"kind": "move", "call": 0, "vessel": "Adda", "start": 1}, 'Did you mean "Ada"'),
        ({"kind": "change", "call": 0, "parcels": [oil(5, "keel")]}, "not a compartment"),
        ({"kind": "change", "call": 0, "parcels": [oil(1e9)]}, "long after the plan"),
        ({"kind": "stock", "port": "Town", "product": "oil", "stock": 901}, "max_stock"),
    ],
)
def test_what_cannot_be_meant_is_refused(first, edit, words):
    with pytest.raises(mirp.InputError, match=words):
        edited(first, **edit)


def test_a_curve_keeps_only_its_bends_and_its_jumps():
    moments = np.array([0, 1, 2, 2 + 1e-9, 3, 4, 5])
    kept = curve(moments, np.array([9.0, 8, 7, 20, 19, 18, 18]))
    assert kept == [[0, 9], [2, 7], [2, 20], [4, 18], [5, 18]]


@cache
def solved(problem):
    plan = mirp.load_plan(next(FILES.glob(f"*/{problem}.nc")))
    return plan, Version(Case(plan.instance), from_rows(plan.calls))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_plan_is_the_same_on_the_board_and_with_the_boards_own_departures(problem):
    plan, version = solved(problem)
    assert version.verdict.objective == pytest.approx(plan.objective)
    working = [call for call in version.calls if call.parcels]
    soonest = [timing.with_soonest_departure(version.case, call) for call in working]
    assert rules(version.with_calls("", *soonest)) == []


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=1)
@given(random=st.randoms(use_true_random=True))
def test_any_edits_can_be_shown_and_are_judged_as_by_mirp_check(problem, random):
    version = solved(problem)[1]
    case = version.case
    for kind in random.sample(["move", "change", "add", "delete"], 4):
        call = {"call": random.choice(version.calls).id}
        vessel, port, product = (
            random.choice(case.names(d)) for d in ("vessel", "port", "product")
        )
        at = {"vessel": vessel, "start": random.uniform(0, 1.2 * case.horizon)}
        cargo = {"port": port, "parcels": [{"product": product, "quantity": random.random() * 99}]}
        fields = {"move": call | at, "change": call | cargo, "add": at | {"port": port}}
        version = edited(version, kind, **fields.get(kind, call))
        json.dumps(view(version), allow_nan=False)
    verdict = as_plan(version).verdict
    assert list(map(str, verdict.violations)) == list(map(str, version.verdict.violations))
    assert verdict.objective == pytest.approx(version.verdict.objective)
