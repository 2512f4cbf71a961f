"""The generator, faults in data, and the paper's instance."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems.time_windows.cases import PORT, TANK, completed, shuttle
from problems.time_windows.test_formulation import BY_HAND
from search.running import plan_of

from mirp_linopy import api
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan
from mirp_linopy.problems.time_windows import PROBLEM
from mirp_linopy.problems.time_windows.generator import draw
from mirp_linopy.reporting.papers.siswanto import comparison
from mirp_linopy.search.time_windows.searcher import TimeWindowsSearcher

TP3 = Path(__file__).parents[3] / "instances" / "siswanto-tp3"
SIZES = st.tuples(*(st.integers(*ends) for ends in [(2, 8), (1, 4), (1, 3), (1, 3), (1, 25)]))


def starting_plan(full, seed=0):
    return plan_of(TimeWindowsSearcher, full, seed=seed)


@given(st.integers(0, 10_000), SIZES)
def test_a_generated_instance_has_a_plan(seed, sizes):
    instance, plan = draw(seed, *sizes)
    assert PROBLEM.check(completed(instance), plan).violations == ()


def test_a_seed_gives_one_instance_and_one_starting_plan():
    instance = api.generate("time-windows", 3)
    assert instance.identical(api.generate("time-windows", 3))
    assert not instance.equals(api.generate("time-windows", 4))
    full = completed(instance)
    plan = starting_plan(full)
    assert PROBLEM.check(full, plan).violations == ()
    assert plan.equals(starting_plan(full))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"max_visits": float("nan")}, "max_visits.* is missing"),
        ({"max_visits": 1.5}, "max_visits.* not a whole number"),
        ({"max_visits": 0}, "max_visits is 0 at every port"),
        ({"max_visits": 5000}, "max_visits adds up to 10000"),
        ({"allowed": 0}, "allowed and max_visits let no vessel reach a tank"),
        ({"berths": 2}, "berths.* is above 1"),
        ({"window_opens": 0.8, "window_closes": 0.2}, "window_opens.* is after window_closes"),
        ({"max_stock": 0, "opening_stock": 0}, "max_stock.* is missing or 0"),
        ({"role": (PORT, ["loading", "none"])}, 'rate of port "Town", product "oil"'),
        ({"compartment_capacity": 0}, "compartment_capacity.* at least one compartment"),
        ({"compartment_cargo": 41, "compartment_product": "oil"}, "is 41, above .* 40"),
        ({"compartment_cargo": 1}, "compartment_product.* is missing"),
        ({"travel_time": float("nan")}, "travel_time.* is missing"),
        ({"travel_time": 0}, "travel_time.* is below"),
        ({"rate": ((*TANK, "time"), [[range(6)] * 2] * 2)}, "rate cannot vary by time"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        api.load(shuttle(**changes))


def test_the_generator_refuses_a_single_port():
    with pytest.raises(InputError, match="ports must be 2 or more"):
        api.generate("time-windows", ports=1)


def test_a_solve_is_proven_optimal_and_its_calls_survive_a_csv(tmp_path):
    instance = shuttle(**BY_HAND["a call without work is a shortcut"][0])
    plan = api.solve(instance, threads=1, time_limit=600)
    assert (plan.status, plan.objective) == ("optimal", 214)
    api.convert(plan, tmp_path / "calls.csv")
    verdict = api.check(instance, tmp_path / "calls.csv")
    assert (verdict.violations, verdict.objective) == ((), 214)


def test_the_papers_table_sets_published_figures_beside_the_case_with_windows():
    base = api.load(TP3, horizon=10)
    variants = [base, base.assign(max_visits=3.0), base.assign(window_opens=0.0, window_closes=1.0)]
    plans = []
    for instance in [*variants, base.assign(max_visits=4.0)]:
        calls = starting_plan(completed(instance))
        plans.append(Plan(instance, "feasible", calls, PROBLEM.check(completed(instance), calls)))
    assert all(plan.verdict.feasible for plan in plans)
    _, table, remarks = comparison(plans, [{"instance": "siswanto-tp3"}] * 4)
    without, with_windows = table.to_dict("records")
    assert with_windows["scenario 1 published objective"] == 55.8
    assert with_windows["scenario 2 objective"] == plans[1].objective
    assert without["scenario 1 objective"] == plans[2].objective
    assert without["scenario 1 published seconds"] == without["scenario 2 status"] == ""
    assert "cannot be compared" in remarks[0] and remarks[-1].startswith("1 of the runs")
