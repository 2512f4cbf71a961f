from pathlib import Path

import pytest
from search.running import plan_of

import mirp_linopy
from mirp_linopy.problems.multiproduct import PROBLEM
from mirp_linopy.reporting.papers import maulana
from mirp_linopy.search.multiproduct.searcher import MultiproductSearcher

INSTANCES = Path(__file__).parents[3] / "instances"
PAPER = INSTANCES / "maulana-2019"


@pytest.fixture(scope="module")
def solved():
    return mirp_linopy.solve(PAPER, time_limit=600, threads=1)


def test_the_papers_example_is_proven_optimal_and_serves_every_port(solved):
    assert solved.status == "optimal"
    delivered = solved.calls.groupby(["port", "product"]).quantity.sum()
    for port, least in {"F": (6, 7), "G": (5, 9), "H": (3, 3)}.items():
        assert (delivered[port].to_numpy() + 1e-6 >= least).all()


def test_the_printed_plan_leaves_port_h_short_on_day_4():
    violations = mirp_linopy.check(PAPER, maulana.PRINTED_CALLS).violations
    assert [(v.rule, v.port, v.product, v.time, v.amount) for v in violations] == [
        ("shortage", "H", "Oil-1", 3, 3),
        ("shortage", "H", "Oil-2", 3, 3),
    ]


def test_the_comparison_sets_our_plan_beside_the_printed_one(solved):
    _, frame, remarks = maulana.comparison([solved], [{"instance": "x", "scenario": "base"}])
    frame = frame.set_index("result")
    assert frame.loc["cost"].to_dict() == {"paper": "733", "ours": f"{solved.objective:g}"}
    assert frame.paper["route of Vessel 3"] == "E (day 2), G (day 3)"
    assert frame.paper["delivered to H"] == "(0, 0)" != frame.ours["delivered to H"]
    assert any("port H" in remark for remark in remarks)


def test_the_baltic_example_has_a_plan():
    full = PROBLEM.complete(mirp_linopy.load(INSTANCES / "baltic-fuels"))
    assert PROBLEM.check(full, plan_of(MultiproductSearcher, full)).violations == ()
