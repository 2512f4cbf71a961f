from itertools import count
from math import inf
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems.split_cargo.cases import by_period, small, tiny
from problems.split_cargo.enumeration import optimum

import mirp_linopy as mirp
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.settings import Settings
from mirp_linopy.problems import PROBLEMS, problem_of
from mirp_linopy.problems.multiproduct import generator as multiproduct
from mirp_linopy.problems.shared.mirplib_generator import draw_instance
from mirp_linopy.problems.time_windows import generator as time_windows
from mirp_linopy.solving.diagnosis import screen
from mirp_linopy.solving.run_log import RunLog
from mirp_linopy.solving.task import Task


def reasons(instance):
    task = Task.of(instance, Settings(), RunLog(Path("unused.log")))
    screen(task)
    assert task.incumbent.infeasible == bool(task.log.notes)
    return [note.removeprefix("Proven impossible: ") for note in task.log.notes]


def north(usual, own):
    return "port", [usual[0], own, usual[1]]


LOW_AT_NORTH = {"opening_stock": north((150, 50), 15)}
CASES = {
    "runs dry": (
        LOW_AT_NORTH,
        "the stock at North runs short from period 1, and no vessel can discharge there before "
        "period 2.",
    ),
    "dates": (
        LOW_AT_NORTH | {"start_date": "2027-01-31"},
        "the stock at North runs short from 2027-02-01 (period 1), and no vessel can discharge "
        "there before 2027-02-02 (period 2).",
    ),
    "hours": (
        LOW_AT_NORTH | {"start_date": "2027-01-31", "period_hours": 6},
        "from 2027-01-31 06:00 (period 1)",
    ),
    "too little spot": (LOW_AT_NORTH | {"spot_limit": 2}, "period 1 despite the spot market"),
    "spot used up": (LOW_AT_NORTH | {"spot_limit": 9, "spot_total_limit": 4}, "despite the spot"),
    "overflows": (
        {"opening_stock": ("port", [290, 90, 90]), "start_time": 1},
        "the stock at Well overflows from period 0, and no vessel can load there before period 1.",
    ),
    "must load first": (
        {"start_port": "North", "start_time": 0, "opening_stock": north((150, 50), 35)},
        "no vessel can discharge there before period 4.",
    ),
    "barred": ({"allowed": north((1, 1), 0)}, "no vessel can discharge there within the horizon."),
    "closed berth": (
        {"berths": by_period(1, *(("North", period, 0) for period in range(6)))},
        "By period 5 vessels must discharge 10 there, but its berths and max_quantity allow at "
        "most 0.",
    ),
    "fleet too small for a tank": (
        {"rate": north((20, 10), 60), "opening_stock": north((150, 50), 130)},
        "By period 3 vessels must discharge 110 there, but the fleet can carry at most 100.",
    ),
    "fleet too small for all": (
        {"capacity": 15, "max_stock": 400},
        "by period 7 vessels must discharge 60 in all, or some stock runs short, but the fleet "
        "can carry at most 45.",
    ),
    "too little supply": (
        {"rate": ("port", [0, 10, 10]), "opening_stock": 50},
        "must discharge 60 in all, or some stock runs short, but the loading ports and the "
        "opening cargoes supply at most 50.",
    ),
    "nowhere to put it": (
        {
            "rate": ("port", [50, 0, 0]),
            "opening_stock": 200,
            "max_stock": ("port", [300, 210, 210]),
        },
        "must load 250 in all, or some stock overflows, but the discharging ports and the holds "
        "have room for at most 220.",
    ),
    "beyond help": (
        {"min_stock": ("port", [200, 0, 0])},
        "the stock at Well is 30 below its minimum by period 0, whatever the vessels do.",
    ),
}


@pytest.mark.parametrize(("changes", "reason"), CASES.values(), ids=CASES)
def test_the_reason_is_in_the_planners_terms(changes, reason):
    (found,) = reasons(small(**changes))
    assert reason in found


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"opening_stock": north((150, 50), 20)}, id="just in time"),
        pytest.param(LOW_AT_NORTH | {"spot_limit": 3}, id="spot market"),
        pytest.param(LOW_AT_NORTH | {"start_port": "South", "opening_cargo": 100}, id="laden"),
        pytest.param(
            {"travel_time": (("port", "to_port"), [[0, 7, 1], [7, 0, 1], [1, 1, 0]])}, id="detour"
        ),
        pytest.param(LOW_AT_NORTH | {"problem": "full-cargo"}, id="unlimited spot market"),
    ],
)
def test_a_way_out_is_not_overlooked(changes):
    assert not reasons(small(**changes))


def lone_tanker(stock, **changes):
    fields = {
        "horizon": 6,
        "role": ("port", ["loading", "discharging"]),
        "rate": ("port", [0, 10]),
        "opening_stock": ("port", [90, stock]),
        "max_stock": 100,
        "max_visits": 2,
        "compartment_capacity": 80,
        "start_port": "Well",
        "travel_time": 2.75,
        "travel_cost": 1,
    }
    labels = {"port": ["Well", "North"], "vessel": ["Ada"], "compartment": ["hold"]}
    return make_instance("lone", "time-windows", labels, **fields | changes)


def test_continuous_time_is_followed_between_whole_periods():
    assert not reasons(lone_tanker(27.5))
    assert reasons(lone_tanker(22.5, start_date="2027-01-01")) == [
        "the stock at North runs short from 2027-01-03 06:00 (time 2.25), and no vessel can "
        "discharge there before 2027-01-03 18:00 (time 2.75)."
    ]
    (found,) = reasons(lone_tanker(30, max_visits=("port", [2, 0])))
    assert "its max_visits allow at most 0" in found


def test_many_reasons_are_cut_short():
    instance = mirp.generate("split-cargo", discharging_ports=12)
    found = reasons(instance.assign(start_time=45.0, opening_stock=0.0, max_stock=1.0))
    assert (len(found), found[-1]) == (8, "Likewise for 6 more.")


def test_what_is_ruled_out_has_no_plan_by_enumeration():
    def scarce(seed):
        instance = tiny("split-cargo", seed)
        return instance.assign(rate=instance.rate * 2, spot_limit=instance.spot_limit * (seed % 2))

    ruled_out = filter(reasons, map(scarce, count()))
    assert [optimum(next(ruled_out)) for _ in range(4)] == [inf] * 4


@settings(max_examples=3)
@pytest.mark.parametrize("problem", PROBLEMS)
@given(seed=st.integers(0, 10**6), vessels=st.integers(1, 4))
def test_generated_instances_are_not_ruled_out(problem, seed, vessels):
    assert not reasons(mirp.generate(problem, seed, vessels=vessels))


WITH_PLAN = {
    "split-cargo": lambda seed, n: draw_instance("split-cargo", seed, (1, 1), (1, 2), n, 2, 20),
    "multiproduct": lambda seed, n: multiproduct.draw(seed, 4, n, 2, 9),
    "time-windows": lambda seed, n: time_windows.draw(seed, 3, n, 2, 2, 10),
}


@settings(max_examples=5)
@pytest.mark.parametrize("problem", WITH_PLAN)
@given(seed=st.integers(0, 10**6), vessels=st.integers(1, 3))
def test_tanks_that_just_fit_a_plan_are_not_ruled_out(problem, seed, vessels):
    instance, calls = WITH_PLAN[problem](seed, vessels)
    rules = problem_of(instance)
    stock = rules.check(rules.complete(instance), calls).stock
    if problem == "split-cargo":
        stock = stock.isel(product=0, drop=True)
    tight = instance.assign(min_stock=stock.min("moment"), max_stock=stock.max("moment"))
    assert rules.check(rules.complete(tight), calls).feasible
    assert not reasons(tight)


def test_no_instance_of_the_library_with_a_published_plan_is_ruled_out(mirplib):
    folders = sorted((mirplib / "group1").iterdir())
    assert not [folder for folder in folders if reasons(mirp.load(folder, horizon=60))]
