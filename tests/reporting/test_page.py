import html
import re
import sys
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest
from reporting.samples import CALLS, priced, shuttle, shuttle_plan, without_plan

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.reporting import page, write_report


@pytest.fixture
def report(tmp_path):
    def written(*plans, **options):
        write_report(plans, tmp_path / "report.html", **options)
        return re.sub(r"(?s)<script.*?</script>", "", (tmp_path / "report.html").read_text("utf-8"))

    return written


def rows(text, section):
    """The cells of all table rows in a section, headings included."""
    inside = re.search(rf'(?s)<section id="{section}">.*?</section>', text)[0]
    return [
        [
            html.unescape(re.sub("<.*?>", "", cell))
            for cell in re.findall(r"(?s)<t[dh]\b.*?>(.*?)</t[dh]>", row)
        ]
        for row in re.findall(r"(?s)<tr>.*?</tr>", inside)
    ]


def named(*scenarios):
    return [{"instance": "coast", "scenario": scenario} for scenario in scenarios]


def test_the_command_reports_a_plan_with_its_calls(tmp_path):
    mirp.convert(shuttle_plan(shuttle(start_date="2027-01-31")), tmp_path / "plan.nc")
    assert main(["report", str(tmp_path / "plan.nc"), "-o", str(tmp_path / "page.html")]) == 0
    text = (tmp_path / "page.html").read_text("utf-8")
    assert "the checker accepts this plan" in text
    assert ["3", "2027-02-03", "Ada", "South", "discharging", "20"] in rows(text, "plans")
    assert text.count("* plotly.js v") == 1


def test_impossible_unfound_and_rejected_are_kept_apart(report):
    impossible = report(without_plan("infeasible", "North runs dry on day 4."))
    unfound = report(without_plan("no-plan"))
    rejected = report(shuttle_plan(calls=CALLS[:3], method="check"))
    claims = ("Proven impossible", "One may still exist", "the checker rejects")
    found = [[claim for claim in claims if claim in t] for t in (impossible, unfound, rejected)]
    assert found == [[claim] for claim in claims]
    assert "North runs dry on day 4." in impossible


def test_a_nearest_plan_is_marked_and_has_no_objective(report):
    text = report(replace(shuttle_plan(calls=CALLS[:3]), status="infeasible"))
    assert 'Schedule <span class="alarm">not feasible' in text
    assert ["overflow", "stock is up to 10 above its maximum", "Plant", "9"] in rows(text, "plans")
    assert "<dt>objective</dt>" not in text


def test_scenarios_are_set_against_the_best_plan_of_their_base(report):
    costs = shuttle().travel_cost * 1.5
    thirsty = shuttle_plan(shuttle(rate=("port", [10, 6, 2])).assign(travel_cost=costs))
    plans = (thirsty, priced(2), priced(1), without_plan("infeasible"))
    table = rows(report(*plans, labels=named("thirsty", "base", "base", "shut")), "scenarios")
    assert table[1:] == [
        ["base", "feasible", "310.00", "", "", "10.00%", "2", "", "3", ""],
        ["thirsty", "feasible", "465.00", "+155", "+50.00%", "40.00%", "2", "0", "3", "0"],
        ["shut", "infeasible", *[""] * 8],
        ["tank", "base", "thirsty", "shut"],
        ["North", "10", "8 (-2)", ""],
        ["South", "3", "3", ""],
    ]


def test_only_choices_that_vary_are_compared(report):
    unsolved = replace(without_plan("no-plan"), run=priced(1, method="mip", seed=1).run)
    text = report(priced(1), priced(1.1, method="mip"), unsolved)
    assert [row[1:6] for row in rows(text, "methods")] == [
        ["method", "runs", "with a plan", "optimal", "mean above best"],
        ["auto", "1", "1", "0", "0.00%"],
        ["mip", "2", "1", "0", "10.00%"],
    ]
    assert 'id="formulations"' not in text
    assert 'id="scenarios"' not in text


def test_a_large_batch_lists_every_run_and_details_only_the_best(report):
    plans = [priced(2)] + [without_plan("no-plan")] * 1998
    plans.insert(700, priced(1))
    text = report(*plans)
    assert len(rows(text, "runs")) == 1 + 2000
    assert re.findall(r'<details class="plan" id="(.*?)"', text) == ["run-701"]
    assert "Details are shown for 1 of the 2,000 runs" in text


def test_details_are_bounded_however_many_cases(report, monkeypatch):
    monkeypatch.setattr(page, "MOST_DETAILED", 2)
    text = report(*[without_plan("no-plan")] * 5, labels=named(*"abcde"))
    assert text.count('<details class="plan"') == 2
    assert "the first 2 of 5 cases" in text


def test_a_papers_table_is_shown_with_its_remarks(report, monkeypatch):
    def comparison(plans, labels):
        frame = pd.DataFrame({"case": [labels[0]["instance"]], "ours": [plans[0].objective]})
        return "Table 9", frame, ("Times are <not> comparable.",)

    name = "mirp_linopy.reporting.papers.jiang_grossmann"
    monkeypatch.setitem(sys.modules, name, SimpleNamespace(comparison=comparison))
    text = report(shuttle_plan(), paper="jiang-grossmann")
    assert rows(text, "paper") == [["case", "ours"], ["shuttle", "310"]]
    assert "Times are &lt;not&gt; comparable." in text


def test_bad_requests_get_a_message_and_leave_nothing(tmp_path):
    plans, output = [without_plan("no-plan")], tmp_path / "report.html"
    with pytest.raises(mirp.InputError, match=r"End its name in \.html"):
        mirp.report(plans, tmp_path / "plan.nc")
    with pytest.raises(mirp.InputError, match="no plan to report"):
        mirp.report([], output)
    with pytest.raises(mirp.InputError, match='Did you mean "siswanto"'):
        write_report(plans, output, paper="siswant")
    assert not list(tmp_path.iterdir())


def test_what_check_returns_can_be_reported_drawn_and_saved(tmp_path):
    verdict = mirp.check(shuttle(), shuttle_plan().calls[:2])
    assert isinstance(verdict.violations[0], mirp.Violation)
    mirp.report([verdict, shuttle_plan()], tmp_path / "report.html")
    assert "the checker rejects this plan" in (tmp_path / "report.html").read_text()
    assert mirp.figures(verdict)["stock"].layout.title.text == "Not feasible"
    mirp.convert(verdict, tmp_path / "plan.nc")
    assert len(mirp.load_plan(tmp_path / "plan.nc").verdict.violations) == len(verdict.violations)
    with pytest.raises(mirp.InputError, match="Give that plan"):
        mirp.report(shuttle_plan().verdict, tmp_path / "report.html")
