"""The past and the rest of a plan add up to the whole, whenever it is cut."""

from datetime import date
from functools import cache
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems.general.busy_week import busy_week
from problems.general.shuttle import SPEEDS, call, calls, shuttle

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.changes import match_calls
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.formats.instances import write_instance
from mirp_linopy.operations.advance import calls_to_come, moved_on
from mirp_linopy.problems.general import PROBLEM, generator

ROOT = Path(__file__).parents[2]
TRIP = calls(call("Well", 0.5, 1.5, 100), call("Town", 5, 6.25, 80))


def checked(rows=TRIP, **fields):
    instance = shuttle(**fields)
    return mirp.Plan(instance, "feasible", rows, PROBLEM.check(PROBLEM.complete(instance), rows))


def cut(now, rows=TRIP, **fields):
    """The stored instance at `now` and what is spent, without the checks that take most time."""
    instance = shuttle(**fields)
    state = PROBLEM.state_at(PROBLEM.complete(instance), rows, now)
    return moved_on(instance, state, now), sum(state.spent.values())


@cache
def plan_of(name):
    if name == "tankers":
        rows = ROOT / "tests/problems/general/tankers-small.csv"
        return mirp.check(ROOT / "instances/tankers-small", rows).plan
    if name == "too deep":
        return checked(max_load=("port", [nan, 10]))
    return mirp.check(*busy_week(name)).plan


def assert_adds_up(plan, verdict, spent):
    assert verdict.violations == ()
    total = {name: cost + spent[name] for name, cost in verdict.costs.items()}
    assert total == pytest.approx(plan.verdict.costs, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "daily"), [("tankers", False), ("boil-off", False), ("compartments", True)]
)
def test_spent_and_rest_make_the_old_cost_at_every_period(name, daily):
    """With `daily`, each state is reached from that of the day before."""
    plan = plan_of(name)
    assert plan.feasible
    instance, rows, origin = plan.instance, plan.calls, 0
    full, spent = PROBLEM.complete(instance), 0
    for now in range(1, int(instance.horizon)):
        state = PROBLEM.state_at(full, rows, now - origin)
        later, rest = (
            moved_on(instance, state, now - origin),
            calls_to_come(rows, state, now - origin),
        )
        verdict = PROBLEM.check(completed := PROBLEM.complete(later), rest)
        assert_adds_up(plan, verdict, spent + pd.Series(state.spent))
        matches = match_calls(plan.instance, plan.calls, later, rest)
        assert {match.change for match in matches} <= {"kept"}
        assert verdict.stock.values[..., -1] == pytest.approx(plan.verdict.stock[..., -1], abs=1e-3)
        if daily:
            instance, rows, origin, full = later, rest, now, completed
            spent += pd.Series(state.spent)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from(["coastal", "deep-sea"]), st.integers(1, 19))
def test_a_generated_plan_adds_up_in_a_valid_instance(seed, shape, now):
    instance, rows = generator.draw(seed, shape, port=4, time=20)
    plan = mirp.Plan(instance, "feasible", rows, PROBLEM.check(PROBLEM.complete(instance), rows))
    rest = mirp.advance(plan, to=now)
    assert_adds_up(plan, rest.verdict, rest.run["spent_on"])


@cache
def second_midnight():
    return mirp.advance(plan_of("compartments"), to=2)


@pytest.mark.parametrize(
    ("instance", "rest"),
    [("new.xlsx", "rest.csv"), ("new.yaml", "rest.xlsx"), ("new", "rest.nc"), ("new.nc", "r.csv")],
)
def test_the_state_survives_every_format(tmp_path, instance, rest):
    later = second_midnight()
    assert {"to_pump", "at_berth", "berth_held_until", "hire_paid_until"} <= set(later.instance)
    write_instance(later.instance, tmp_path / instance)
    mirp.convert(later, tmp_path / rest)
    again = mirp.check(tmp_path / instance, tmp_path / rest)
    assert fingerprint(again.plan.instance) == fingerprint(later.instance)
    assert_adds_up(plan_of("compartments"), again, later.run["spent_on"])


@pytest.mark.parametrize(
    ("now", "port", "free", "spent", "others"),
    [
        (0, "Well", 0, 0, {}),
        (1, "Well", 0.5, 7 + 1, {"at_berth": 1, "to_pump": 50, "pumping_until": 0.5}),
        (2, "Town", 1.5, 7 + 1.5 + 10, {"berth_held_until": 0.25}),
        (4, "Town", 0, 7 + 3.5 + 10, {}),
        (6, "Town", 0.25, 14 + 5.75 + 10, {"at_berth": 1}),
        (8, "Town", 0, 14 + 5.75 + 10, {"hire_paid_until": -1.75}),
    ],
    ids=["idle", "pumping", "at sea", "waiting", "moored", "done"],
)
def test_a_vessel_is_next_free_where_and_when_the_plan_has_it(now, port, free, spent, others):
    fields = {"port_fee": 7, "hire_rate": 1, "fuel_price": 1, "berth_gap": 0.75, "boil_off": 3}
    instance, paid = cut(now, TRIP.assign(mode="eco"), **SPEEDS, **fields)
    ada = instance.sel(vessel="Ada", port="Well", product="oil")
    assert (ada.start_port, ada.start_time) == (port, free)
    assert ada.opening_cargo == {0: 0, 1: 100, 2: 94, 4: 94}.get(now, 14)
    assert ada.opening_stock == {0: 500, 1: 450}.get(now, 400)
    assert paid == pytest.approx(spent)
    assert {name: ada[name].item() for name in others} == others
    assert ("at_berth" in ada, "to_pump" in ada) == ("at_berth" in others, "to_pump" in others)


def test_a_charter_sets_out_no_sooner_than_its_hire_begins():
    charter = {"optional": 1, "hire_cost": 100, "hire_rate": 2}
    before, spent = cut(3, calls(call("Town", 5.5, 6)), **charter)
    assert (spent, before.start_port[0]) == (0, "Well") and "hire_paid_until" not in before
    after, spent = cut(4, calls(call("Town", 5.5, 6)), **charter)
    assert (spent, after.start_time[0], after.hire_paid_until[0]) == (101, 1.5, 0)


def test_only_the_changes_visits_and_commitments_still_to_come_are_left():
    rows = ("commitment",)
    plan = checked(
        commitment=["lift", "deliver"],
        commitment_port=(rows, ["Well", "Town"]),
        earliest=(rows, [nan, 4.5]),
        latest=(rows, [7, 6]),
        rate=("time", np.arange(10)),
        max_visits=("port", [3, nan]),
        start_date="2027-03-01",
    )
    new = mirp.advance(plan, to=date(2027, 3, 4)).instance
    assert (new.start_date, new.horizon, new.max_visits[0]) == ("2027-03-04", 7, 2)
    assert new.rate.values.tolist() == [3, 4, 5, 6, 7, 8, 9]
    assert (new.commitment.item(), new.earliest, new.latest) == ("deliver", 1.5, 3)
    assert "commitment" not in mirp.advance(plan, to="2027-03-07").instance.dims


@pytest.mark.parametrize(
    "fields",
    [{"window_opens": 0.25}, {"commitment": ["due"], "commitment_port": "Town", "latest": 4}],
)
def test_a_call_at_the_last_moment_of_yesterday_has_begun(fields):
    rest = mirp.advance(checked(**fields), to=5)
    assert rest.feasible and rest.calls.empty and rest.instance.to_pump[0] == 80


def test_a_longer_horizon_says_what_it_assumed():
    week = [1, 1, 1, 1, 1, 0, 0]
    plan = checked(
        horizon=14,
        rate=(("port", "time"), [[1] * 9 + [2] * 5, week * 2]),
        berths=("time", [2] * 13 + [0]),
        closing_stock=("port", [nan, 570]),
        start_date="2027-03-01",
    )
    rest = mirp.advance(plan, to=10, horizon=11)
    assert rest.instance.rate.values.tolist() == [[2] * 11, week[3:] + week]
    assert rest.instance.berths.values.tolist() == [2, 2, 2, 0] + [2] * 7
    assert rest.notes[0].startswith("Periods 4 to 10 (2027-03-15 to 2027-03-21) are added.")
    assert rest.notes[1:] == (
        "rate stays at its last value at Well.",
        "rate repeats its weekly pattern at Town.",
        "berths has its most frequent value.",
        "closing_stock now holds at the end of the added periods.",
    )
    assert [violation.rule for violation in rest.verdict.violations] == ["closing-stock"]
    assert mirp.advance(rest, to=1).instance.horizon == 10
    assert mirp.advance(plan, to=14, horizon=3).instance.opening_stock.values[1] == 570


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"to": -1}, "before the plan begins"),
        ({"to": 10}, "no time is left"),
        ({"to": 11, "horizon": 5}, "after the plan ends"),
        ({"to": 2.5}, "2.5 is not a whole number"),
        ({"to": "2027-03-04"}, "has no start_date"),
        ({"to": None}, "None is no time"),
        ({"to": 2, "horizon": 7}, "Use 8 or more"),
        ({"to": 2, "horizon": 10**9}, "limit"),
        ({"to": 2, "rest": "rest.txt"}, "no format for the calls"),
        ({"to": 2, "output": "a.nc", "rest": "a.nc"}, "where the new instance goes"),
        ({"to": 6}, "cannot be kept until period 6(.|\n)*draught"),
    ],
)
def test_bad_input_gets_a_mend(arguments, words):
    with pytest.raises(mirp.InputError, match=words):
        mirp.advance(plan_of("too deep"), **arguments)


@pytest.mark.parametrize("to", ["2026-03-04", "2028-03-04"])
def test_a_date_outside_the_plan_is_told_the_dates_of_the_plan(to):
    plan = plan_of("too deep")
    plan = mirp.check(plan.instance.assign(start_date="2027-03-01"), plan.calls).plan
    with pytest.raises(mirp.InputError, match="2027-03-01 00:00 to 2027-03-11 00:00"):
        mirp.advance(plan, to=to)


def test_nothing_is_written_if_the_calls_would_replace_a_workbook_of_an_instance(tmp_path):
    mirp.advance(plan_of("too deep"), book := tmp_path / "monday.xlsx", to=1)
    with pytest.raises(mirp.InputError, match="holds an instance"):
        mirp.advance(plan_of("too deep"), tmp_path / "tuesday.yaml", to=2, rest=book)
    assert list(tmp_path.iterdir()) == [book]


def test_another_problem_says_that_it_cannot():
    plan = mirp.check(mirp.generate("multiproduct"), []).plan
    with pytest.raises(mirp.InputError, match=r"multiproduct has no fields .* problem general"):
        mirp.advance(plan, to=1)


def test_the_command_reports_the_costs_and_spares_its_input(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mirp.convert(checked(port_fee=7), "plan.nc")
    stored = Path("plan.nc").read_bytes()
    command = ["advance", "plan.nc", "--to", "3"]
    assert (
        main([*command, "-o", "plan.nc"]) == main([*command, "-o", "a", "--plan", "plan.nc"]) == 2
    )
    assert Path("plan.nc").read_bytes() == stored and not Path("a").exists()
    assert main([*command, "-o", "new.yaml", "--plan", "rest.csv"]) == 0
    assert "at period 3: spent 7.000, to come 7.000 in 1 call\n" in capsys.readouterr().out
    assert main(["advance", "rest.csv", "--to", "1", "-o", "b.nc"]) == 2
    assert "mirp check INSTANCE rest.csv -o plan.nc" in capsys.readouterr().err
