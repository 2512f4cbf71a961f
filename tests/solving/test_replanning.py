"""Ada sails for half of what Bea costs, but yesterday's plan gave Bea the one voyage needed."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from problems.general.busy_week import busy_week
from problems.general.shuttle import DAY_KM, call, calls, shuttle

import mirp_linopy as mirp
from mirp_linopy.cli import main

PORT, VESSEL = ("port",), ("vessel",)
LEG = 0.1 * 2 * DAY_KM
BY_BEA = calls(call("Well", 1, 2, 100, "Bea"), call("Town", 5, 6, 100, "Bea"))
QUICK = {"method": "search", "iterations": 4_000, "threads": 1, "time_limit": 1e4}


def town(**changes):
    """Town runs dry at time 6."""
    fields = {"rate": (PORT, [0, 10]), "opening_stock": (PORT, [500, 60]), "port_fee": 1}
    fields |= {"cost_per_km": (VESSEL, [0.1, 0.2]), "start_date": "2027-03-01"}
    return shuttle(**fields | changes)


@cache
def yesterday():
    return mirp.check(town(), BY_BEA).plan


@cache
def three_days_on():
    return mirp.advance(yesterday(), to=3).instance


def solve(instance, start=BY_BEA, **options):
    return mirp.solve(instance, start=start, **QUICK | options)


def route(plan):
    return list(zip(plan.calls.vessel, plan.calls.port, strict=True))


@pytest.mark.parametrize(("price", "changed"), [(0.49 * LEG, 2), (0.51 * LEG, 0)])
def test_a_steady_solve_changes_only_what_pays_and_shows_that_term_apart(price, changed):
    plan = solve(town(), steady=True, change_cost=price)
    assert plan.objective == pytest.approx((1 if changed else 2) * LEG + 2)
    assert (plan.run["changed_calls"], plan.run["change_term"]) == (changed, changed * price)
    assert ("2 reassigned" if changed else "None of the start plan's 2") in plan.notes[-1]


@pytest.mark.parametrize(("holding_cost", "change"), [(1e-7, "kept"), (0.1, "shifted")])
def test_a_start_that_still_works_is_not_shifted_to_save_a_trifle(holding_cost, change):
    instance = town(holding_cost=(PORT, [0, holding_cost]))
    plan = solve(instance, steady=True, change_cost=10 * LEG)
    assert set(mirp.compare(yesterday(), plan).change) == {change}
    assert plan.notes[-1].endswith("by at most a period: 2.") == (change == "shifted")


def test_one_late_vessel_does_not_shift_the_calls_of_another():
    by_ada = calls(call("Well", 0, 1, 100, "Ada"), call("Town", 3.5, 4.5, 100, "Ada"))
    start = pd.concat([by_ada, BY_BEA.assign(start=[2.5, 6], departure=[3.5, 7])])
    instance = town(
        start_time=(VESSEL, [0.5, 0]), rate=(PORT, [0, 1]), holding_cost=(PORT, [0, 1e-7])
    )
    plan = solve(instance, start, steady=True, change_cost=10 * LEG)
    assert plan.calls.start[plan.calls.vessel == "Bea"].tolist() == [2.5, 6]


def test_the_price_of_a_change_comes_from_the_instance():
    assert solve(town(change_cost=77), steady=True, iterations=10).run["change_cost"] == 77
    round_trip = 3 * LEG + 2  # With the mean of the two vessels.
    usual = solve(town(), steady=True, iterations=10).run["change_cost"]
    assert usual == pytest.approx(0.03 * round_trip, abs=0.05)


def test_a_late_vessel_keeps_its_calls_as_near_their_times_as_it_can():
    plan = solve(town(start_time=(VESSEL, [0, 2.5])), steady=True, change_cost=10 * LEG)
    assert route(plan) == [("Bea", "Well"), ("Bea", "Town")]
    assert (plan.run["changed_calls"], plan.calls.start[1] <= 6) == (1, True)


@pytest.mark.parametrize("suffix", [".nc", ".csv", ".xlsx"])
def test_a_start_is_matched_by_dates_and_keeps_its_pins_in_every_format(suffix, tmp_path):
    old = replace(yesterday(), calls=BY_BEA.assign(pinned=[False, True]))
    mirp.convert(old, path := tmp_path / f"old{suffix}")
    plan = solve(three_days_on(), path, steady=True)
    assert plan.calls[["start", "quantity", "pinned"]].values.tolist() == [[2, 100, True]]
    assert plan.run["changed_calls"] == 0


def test_check_keeps_pins_and_refuses_one_that_is_neither_yes_nor_no():
    plan = mirp.check(town(), BY_BEA.assign(pinned=[None, "Yes"])).plan
    assert plan.calls.pinned.tolist() == [False, True]
    with pytest.raises(mirp.InputError, match='pinned "maybe" is neither yes nor no'):
        mirp.check(town(), BY_BEA.assign(pinned="maybe"))


def test_a_table_with_one_time_changed_but_not_its_date_is_refused(tmp_path):
    mirp.convert(yesterday(), path := tmp_path / "old.csv")
    pd.read_csv(path).assign(start=[1, 4]).to_csv(path, index=False)
    with pytest.raises(mirp.InputError, match="Clear the one that you did not change"):
        solve(town(), path)


def test_the_calls_of_a_vessel_that_is_gone_pass_to_another():
    plan = solve(town().sel(vessel=["Ada"]), steady=True)
    assert route(plan) == [("Ada", "Well"), ("Ada", "Town")]
    assert 'no vessel "Bea"' in plan.notes[0] and "2 reassigned" in plan.notes[-1]


def test_a_port_may_be_gone_or_barred_and_a_vessel_added():
    renamed = town().assign_coords(port=["Well", "City"], to_port=["Well", "City"])
    plan = solve(renamed, yesterday(), steady=True, change_cost=10 * LEG)
    assert route(plan) == [("Bea", "Well"), ("Bea", "City")]
    assert plan.run["changed_calls"] == 2
    alone = mirp.check(town().sel(vessel=["Bea"]), BY_BEA).plan
    barred = town(allowed=(("vessel", "port"), [[1, 1], [1, 0]]))
    assert solve(barred, alone).objective == pytest.approx(LEG + 2)


@pytest.mark.parametrize("method", ["search", "auto", "mip"])
def test_a_pinned_call_stays_as_it_is_and_no_bound_counts_on_that(method):
    start = calls(call("Town", 5.25, 6, 47.3, "Bea")).assign(pinned=True)
    plan = solve(town(holding_cost=(PORT, [0, 0.01])), start, method=method)
    pinned = plan.calls[plan.calls.pinned].drop(columns="departure")
    assert pinned.values.tolist() == start.drop(columns="departure").values.tolist()
    assert plan.status == "feasible" and not plan.bound > 1.2 * LEG


def test_frozen_calls_stay_first_in_their_route():
    assert route(solve(town(), freeze=1)) == [("Ada", "Well"), ("Ada", "Town")]
    assert route(solve(town(), freeze=6)) == [("Bea", "Well"), ("Bea", "Town")]


def test_a_frozen_call_outlasts_a_dear_hire_and_a_lower_limit_on_visits():
    later = calls(call("Well", 4, 5, 100), call("Town", 8, 9, 100))
    instance = town(optional=1, hire_cost=(VESSEL, [0, 50 * LEG]), max_visits=1)
    plan = solve(instance, pd.concat([later, BY_BEA]), freeze=2)
    assert route(plan) == [("Bea", "Well"), ("Bea", "Town")]


def test_the_frozen_call_that_leaves_no_plan_is_named():
    dawdling = calls(call("Town", 2, 2, 0, "Bea"), call("Well", 4, 5, 100, "Bea"))
    short = town(start_time=(VESSEL, [9, 0.5]))
    plan = solve(short, dawdling, freeze=9)
    assert (plan.status, plan.run["cause"]["port"]) == ("no-plan", "Town")
    assert "frozen call of Bea at Town, planned for 2027-03-03 00:00" in " ".join(plan.notes)
    assert "Freeze at most 2 periods" in " ".join(plan.notes)
    assert solve(short, dawdling, freeze=2).feasible


@pytest.mark.parametrize(
    ("instance", "cause", "why"),
    [
        (town(start_time=(VESSEL, [0, 2])), "Well", "not free before"),
        (town().sel(vessel=["Ada"]), "Well", 'no vessel "Bea"'),
        (town(max_stock=(PORT, [1000, 90])), "Town", "keeps the 1 before it"),
    ],
)
def test_the_pinned_call_that_leaves_no_plan_is_named(instance, cause, why):
    plan = solve(instance, BY_BEA.assign(pinned=True))
    assert (plan.status, plan.run["cause"]["port"]) == ("no-plan", cause)
    assert why in " ".join(plan.notes)


def test_no_call_is_blamed_where_there_is_no_plan_anyway():
    plan = solve(town(start_time=5), freeze=9)
    assert not plan.feasible and "cause" not in plan.run
    assert {violation.rule for violation in plan.verdict.violations} == {"shortage"}


def test_a_repair_improves_on_a_plan_with_calls_under_way():
    old = mirp.check(*busy_week("compartments")).plan
    rest = mirp.advance(old, to=2)
    plan = solve(rest.instance, old, steady=True, freeze=1)
    assert plan.objective + plan.run["change_term"] < rest.objective


def test_the_search_pays_to_keep_safety_stock():
    plan = mirp.solve(town(safety_stock=(PORT, [0, 25]), safety_cost=100), **QUICK)
    assert plan.objective == pytest.approx(LEG + 2, abs=0.01)
    assert plan.verdict.stock.sel(port="Town").min() > 24.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--steady", "needs a plan to keep to"),
        ("--start old.nc --freeze -1", "freeze cannot be -1"),
        ("--start old.nc --change-cost 5", "Add steady"),
        ("--start old.nc --steady --change-cost nan", "change_cost cannot be nan"),
        ("--start old.nc --steady --method mip", "needs the search"),
    ],
)
def test_bad_usage_is_refused(options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mirp.convert(yesterday(), "old.nc")
    assert main(["solve", "old.nc", "-o", "new.nc", *options.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_steady_solve_spares_its_start(tmp_path):
    mirp.convert(yesterday(), path := tmp_path / "old.nc")
    with pytest.raises(mirp.InputError, match="is also the input"):
        solve(town(), path, output=path, steady=True)


def test_another_problem_says_what_it_cannot_do():
    instance = mirp.generate("fixed-routes", 1)
    names = {name: instance[name].values[0] for name in ("vessel", "port", "product")}
    start = [names | {"start": 0, "departure": 1, "quantity": 0, "pinned": "yes"}]
    with pytest.raises(mirp.InputError, match="fixed-routes has no freeze"):
        mirp.solve(instance, start=[], freeze=2)
    with pytest.raises(mirp.InputError, match="pinned calls, which fixed-routes cannot keep"):
        mirp.solve(instance, start=start)
