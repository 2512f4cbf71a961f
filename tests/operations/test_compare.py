"""The rows, costs and files of `compare`. tests/core/test_changes.py has the pairing of calls."""

import pandas as pd
import pytest
from problems.general.busy_week import busy_week
from problems.general.shuttle import call, calls, shuttle
from reporting.samples import priced, shuttle_plan

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.problems.general import PROBLEM


def plan_of(*rows, **fields):
    instance, rows = shuttle(**{"port_fee": 7, "start_date": "2027-03-01"} | fields), calls(*rows)
    return mirp.Plan(instance, "feasible", rows, PROBLEM.check(PROBLEM.complete(instance), rows))


def test_each_call_has_a_row_with_its_change(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = call("Well", 0, 1, 100)
    old = first, call("Town", 3, 4, 60), call("Town", 5, 6, 40), call("Well", 8, 9)
    new = first, call("Town", 3.5, 4, 50), call("Town", 5, 6, vessel="Bea"), call("Town", 9, 9)
    mirp.convert(plan_of(*old), "old.nc")
    mirp.convert(plan_of(*new, port_fee=10), "new.nc")
    for name in ("changes.csv", "changes.xlsx"):
        assert main(["compare", "old.nc", "new.nc", "-o", name]) == 0
    assert "1 kept, 1 shifted, 1 reassigned, 1 dropped, 1 added" in capsys.readouterr().out
    rows, sheets = pd.read_csv("changes.csv"), pd.read_excel("changes.xlsx", None)
    assert list(rows.change) == ["kept", "shifted", "reassigned", "dropped", "added"]
    shifted = rows.iloc[1][["shift", "old_quantity", "new_quantity", "new_date"]]
    assert shifted.tolist() == [0.5, 60, 50, "2027-03-04 12:00:00"]
    assert list(sheets["calls"].change) == list(rows.change)
    assert sheets["costs"].set_index("component").loc["total"].tolist() == [28, 40, 12]
    assert main(["compare", "old.nc", "new.nc", "-o", "new.nc"]) == 2
    assert "is also the input" in capsys.readouterr().err


def test_a_plan_and_its_own_rest_differ_in_nothing(tmp_path):
    plan = mirp.check(*busy_week("compartments")).plan
    rows = mirp.compare(plan, mirp.advance(plan, to=4), tmp_path / "changes.xlsx")
    assert list(rows.change) == ["kept"] * 3
    assert rows.old_start.tolist() == pytest.approx([0.6, 2.85, 4])
    costs = pd.read_excel(tmp_path / "changes.xlsx", "costs")
    assert costs.spent.any() and costs.change.abs().max() < 1e-6


def test_plans_in_whole_periods_are_compared_too(tmp_path):
    rows = mirp.compare(shuttle_plan(), priced(2), tmp_path / "changes.html")
    assert set(rows.change) == {"kept"} and len(rows) == len(shuttle_plan().calls)
    assert "Both schedules" in (tmp_path / "changes.html").read_text("utf-8")


def test_plans_without_calls_give_the_columns_alone(tmp_path):
    for name in ("changes.html", "changes.csv"):
        assert mirp.compare(plan_of(), plan_of(), tmp_path / name).empty
    assert (tmp_path / "changes.csv").read_text().startswith("change,port,")


def test_plans_that_share_no_time_are_refused():
    with pytest.raises(mirp.InputError, match="no time in common"):
        mirp.compare(plan_of(), plan_of(start_date="2027-03-11"))
