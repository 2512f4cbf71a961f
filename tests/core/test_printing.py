from dataclasses import replace

import pytest
from reporting.samples import CALLS, shuttle, shuttle_plan, without_plan

import mirp_linopy as mirp

SCRIPT = "<script>\nalert(1)</script>"


def test_a_plan_prints_its_outcome():
    plan = shuttle_plan()
    assert repr(plan) == str(plan)
    assert str(plan).splitlines() == [
        "Plan for shuttle (split-cargo, 10 periods)",
        "  status     feasible",
        "  objective  310",
        "  bound      279 (gap 10.00%)",
        "  costs      sailing 310",
        "  calls      5, by 1 of 2 vessels",
    ]
    assert str(plan.verdict) == "Verdict: feasible\n  objective  310\n  costs      sailing 310"


def test_no_plan_prints_why():
    assert str(without_plan("infeasible", "North runs dry.")).splitlines()[1:] == [
        "  status     infeasible",
        "  note       North runs dry.",
    ]


@pytest.mark.parametrize("count", [1, 7, 8, 500])
def test_nothing_takes_more_than_ten_lines(count):
    plan = shuttle_plan(shuttle(SCRIPT))
    verdict = replace(plan.verdict, violations=(mirp.Violation("berths", "a\nb" * 99),) * count)
    broken = replace(plan, status="no-plan", verdict=verdict, notes=("one\ntwo",) * count)
    assert len(repr(broken).splitlines()) <= 10
    lines = repr(verdict).splitlines()
    assert len(lines) == min(3 + count, 10)
    assert lines[-1].endswith(f"and {count - 6} more") == (count > 7)


def test_a_notebook_shows_tables_in_which_names_stay_text():
    instance = shuttle(SCRIPT, (SCRIPT, "<b>", "South"), ("<i>", "Bea"))
    plan = replace(shuttle_plan(instance, CALLS[:2]), notes=(SCRIPT,))
    for page, tables in ((plan._repr_html_(), 3), (plan.verdict._repr_html_(), 2)):
        assert page.count("<table") == tables
        assert "&lt;i&gt;" in page
        assert not any(tag in page for tag in ("<script>", "<b>", "<i>"))
