"""Bea is free just as the town runs dry. Ada can come sooner, but costs more."""

import signal

import pytest
from problems.general.shuttle import call, calls, shuttle
from reporting.samples import shuttle as other_problem

import mirp_linopy as mirp
from mirp_linopy.operations.robust.choice import Candidate
from mirp_linopy.operations.robust.cushions import cushioned, with_earlier_deadlines
from mirp_linopy.operations.stress.runs import run_batch
from mirp_linopy.operations.stress.schedule import make_schedule
from mirp_linopy.problems.general import PROBLEM

QUICK = {"method": "search", "iterations": 8_000, "threads": 1, "time_limit": 1e4}
BY_BEA = calls(call("Town", 5, 6, 100, "Bea"))


def town(**changes):
    """The town runs dry at time 5."""
    fields = {"rate": ("port", [0, 10]), "opening_stock": ("port", [0, 50]), "opening_cargo": 100}
    fields |= {"start_port": "Town", "start_time": ("vessel", [0, 5])}
    return shuttle(**fields | {"port_fee": ("vessel", [102, 100])} | changes)


def test_a_robust_plan_pays_a_little_to_be_safe(tmp_path):
    plan = mirp.solve(town(), tmp_path / "plan.nc", robust=True, on_progress=print, **QUICK)
    assert (plan.objective, plan.run["plain_objective"], set(plan.calls.vessel)) == (
        102,
        100,
        {"Ada"},
    )
    assert "This plan costs 2 (2.00%) more" in plan.notes[-1]
    plain = mirp.check(town(), BY_BEA)
    assert mirp.stress(plan).shortfall.mean() < mirp.stress(plain).shortfall.mean() / 2
    # The cushions leave no trace, and the settings are those that were asked for.
    saved = mirp.load_plan(tmp_path / "plan.nc")
    assert "safety_cost" not in saved.instance and saved.verdict.costs["safety"] == 0
    assert saved.run["finished"] and saved.run["robust"] and saved.run["iterations"] == 8_000


def test_the_premium_is_never_passed():
    plan = mirp.solve(town(), robust=True, premium=0.019, **QUICK)
    assert plan.objective == 100


def test_without_spreads_the_plain_plan_is_kept():
    calm = {"leg_spread": 0, "delay_spread": 0, "rate_spread": 0}
    plan = mirp.solve(town(), robust=True, **calm, **QUICK)
    assert plan.objective == 100 and "has no shortfall" in plan.notes[-1]


def test_a_steady_robust_solve_counts_changes_from_the_start_plan():
    plan = mirp.solve(town(), robust=True, start=BY_BEA, steady=True, change_cost=5, **QUICK)
    assert (plan.objective, plan.run["changed_calls"]) == (100, 0)


def test_ctrl_c_between_solves_saves_the_best_so_far(tmp_path, monkeypatch):
    judged = Candidate.judged
    monkeypatch.setattr(
        Candidate, "judged", lambda *given: signal.raise_signal(signal.SIGINT) or judged(*given)
    )
    mirp.solve(town(), tmp_path / "plan.nc", robust=True, **QUICK)
    saved = mirp.load_plan(tmp_path / "plan.nc")
    assert (saved.objective, saved.run["finished"], saved.run["interrupted"]) == (100, False, True)


def test_a_cushion_follows_the_spread_of_what_is_drawn():
    instance = town(horizon=6, rate=("time", [5, 20, 10, 0, 30, 10]), delay_spread=0)
    full = PROBLEM.complete(instance)
    drawn = run_batch(make_schedule(full, calls()), 4000, (0,)).rates[:, 1].cumsum(axis=1)
    cushion = cushioned(instance, full, 1.0, 0.0).safety_stock.sel(port="Town", product="oil")
    assert cushion.values == pytest.approx(1.7 * drawn.std(axis=0), rel=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"premium": 0.1}, "only in a robust solve"),
        ({"delay_spread": 3}, "only in a robust solve"),
        ({"robust": True, "premium": 5}, "as 0.05 for 5 %"),
        ({"robust": True, "method": "mip"}, "needs the search"),
        ({"robust": True, "extend": print}, "cannot take extend"),
        ({"robust": True, "instance": other_problem()}, "only for the problem `general`"),
    ],
)
def test_what_cannot_be_done_is_refused(options, words):
    with pytest.raises(mirp.InputError, match=words):
        mirp.solve(**{"instance": town()} | options)


def test_a_robust_plan_keeps_away_from_a_deadline():
    booked = {"commitment": ["a", "b"], "commitment_port": "Town", "earliest": 2}
    instance = town(**booked, latest=("commitment", [2, 5]))
    earlier = with_earlier_deadlines(instance, PROBLEM.complete(instance), lateness=0.4)
    assert PROBLEM.complete(earlier).deadline.values == pytest.approx([2.5, 5.2])
