"""A season's steps, with plans that are given rather than solved."""

from dataclasses import replace
from math import nan

import pandas as pd
import pytest
from problems.general.busy_week import busy_week
from problems.general.shuttle import call, calls, shuttle

import mirp_linopy as mirp
from mirp_linopy.operations.rolling import begin_season, carry_out, plan_ahead, sampled_rates
from mirp_linopy.operations.stress import sample_run
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.reporting.seasons import seasons_of, write_seasons

CERTAIN = {"leg_spread": 0.0, "delay_spread": 0.0, "rate_spread": 0.0}
THIRSTY = CERTAIN | {"rate": ("port", [0, 10]), "opening_stock": ("port", [500, 15])}


def planned(instance, rows):
    return mirp.Plan(instance, "feasible", rows, None)


def test_without_chance_the_steps_of_a_kept_plan_add_up_to_its_cost():
    instance, rows = busy_week("compartments")
    instance = instance.assign(CERTAIN)
    whole = PROBLEM.check(PROBLEM.complete(instance), rows).objective
    season, rates, outcomes = begin_season(instance, 10), sampled_rates(instance, 9, 0), []
    for first in (0, 3, 6):
        window = season.instance.isel(time=slice(9 - first)).assign(horizon=9.0 - first)
        own = rates.isel(time=slice(first, first + 3))
        season, outcome = carry_out(season, planned(window, rows), own, 0, first)
        rows = season.calls
        outcomes.append(outcome)
    totals = pd.DataFrame(outcomes).sum(numeric_only=True)
    assert totals.cost == pytest.approx(whole)
    assert (totals.calls, totals.changed_calls, totals.missed_commitments) == (5, 0, 0)
    assert totals["shortage cost"] == pytest.approx(5 * totals.shortage) != 0


def test_a_step_costs_what_the_stress_replay_says():
    instance, rows = busy_week("boil-off")
    instance, rows = instance.assign(rate_spread=0.0, leg_spread=0.2), rows.drop(index=1)
    run = sample_run(instance, rows, 3)
    assert run.calls.delay.all() and run.calls.departure.max() < 9
    _, outcome = carry_out(begin_season(instance, 10), planned(instance, rows), run.rate, 3)
    assert outcome["cost"] == pytest.approx(run.cost)


def test_a_hard_limit_that_is_passed_and_a_late_call_are_carried_into_the_next_step():
    booked = {"commitment": ["early"], "commitment_port": "Town", "latest": 1}
    instance = shuttle(**THIRSTY, **booked, opening_cargo=100, start_time=1.5, port_fee=7)
    plan = planned(instance, calls(call("Town", 2, 3, 50)))
    season, outcome = carry_out(begin_season(instance, 10), plan, sampled_rates(instance, 3, 0), 0)
    assert (outcome["shortfall"], outcome["cost"], outcome["missed_commitments"]) == (15, 0, 1)
    assert outcome["stock"] == 200 and season.calls.start.tolist() == [0]
    later = season.instance
    assert (later.start_port[0], later.start_time[0], later.opening_stock[1]) == ("Town", 0.5, 0)
    assert "commitment" not in later.dims and "shortage_cost" not in later


def test_where_no_plan_keeps_the_limits_shortfall_gets_a_price():
    rows = ("commitment",)
    booked = {"commitment_port": "Town", "latest": (rows, [0, 5, 6, nan])}
    instance = shuttle(**THIRSTY, commitment=["lost", "due", "later", "open"], **booked, port_fee=7)
    asked = []

    def solve(window, start, first_try):
        asked.append((window, first_try))
        plan = mirp.check(window, calls(call("Well", 0, 1, 60), call("Town", 3, 4, 60))).plan
        return plan if plan.feasible else replace(plan, calls=calls(), verdict=None)

    plan = plan_ahead(begin_season(instance, 10), 6, solve)
    (hard, first), (eased, second) = asked
    assert hard.commitment.values.tolist() == ["lost", "due"] and (first, second) == (True, False)
    assert eased.commitment.values.tolist() == ["due"]
    assert eased.shortage_cost.sel(port="Town") == 100 * 2 * 7 / 100
    assert len(plan.calls) == 2 and [v.rule for v in plan.verdict.violations] == [
        "commitment",
        "shortage",
    ]


def test_the_report_sums_each_season_and_compares_choices_sample_by_sample(tmp_path):
    steps = pd.DataFrame(
        {"instance": "<b>", "scenario": "base", "data": "whole", "policy": policy, "horizon": 14}
        | {"sample": sample, "step": step, "status": "no-plan" if step else "feasible"}
        | {"cost": 100.0 * sample + extra, "hire cost": 0.0, "stock": 5.0 + step, "hire_owed": 1.0}
        | {"shortfall": 2.0, "changed_calls": step, "missed_commitments": 0}
        for policy, extra in (("steady", 10), ("fresh", 7))
        for sample in range(2)
        for step in range(2)
    )
    seasons = seasons_of(steps)
    assert seasons.cost.tolist() == [21, 221, 15, 215]
    first = seasons.loc[0, ["shortfall", "changed_calls", "steps_without_plan", "closing_stock"]]
    assert first.tolist() == [4, 1, 1, 6]
    write_seasons(steps, tmp_path / "seasons.html", 7, [])
    page = (tmp_path / "seasons.html").read_text("utf-8")
    assert '<td class="n">115</td><td class="n">-6</td><td class="n">0</td>' in page
    assert "<h2>&lt;b&gt;</h2>" in page
