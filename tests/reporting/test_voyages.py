"""Speeds, compartments, commitments and fuel, on a plan that can be followed by hand."""

import numpy as np
import pytest
from reporting.samples import coastal_plan, shuttle_plan

import mirp_linopy as mirp
from mirp_linopy.problems.general.generator import draw
from mirp_linopy.reporting.cargo import compartment_levels
from mirp_linopy.reporting.details import describe
from mirp_linopy.reporting.summary import summarise


def details(plan):
    return describe(plan, summarise([plan]).loc[0])


def rows(table):
    return [dict(zip(table.headers, row, strict=True)) for row in table.rows]


@pytest.fixture(scope="module")
def plan():
    return coastal_plan()


@pytest.fixture(scope="module")
def page(plan):
    assert plan.feasible
    return details(plan)


def test_each_leg_has_its_speed_and_fuel(page):
    assert [(leg["to"], leg["mode"], leg["knots"], leg["fuel (t)"]) for leg in rows(page.legs)] == [
        ("上海", "slow", "10.0", "10.0"),
        ("DOCK", "fast", "20.0", "25.0"),
        ("Mill", "slow", "10.0", "10.0"),
    ]


def test_fuel_and_co2_are_summed_by_vessel(page, plan):
    sums = ("3", "5.0", "1,440", "12.0", "45.0", "135.0", "4,500")
    assert page.fuel.rows == [("Ada", *sums), ("all", *sums)]
    assert plan.verdict.costs["fuel"] == pytest.approx(4500)


def test_commitments_name_the_calls_that_meet_them(page):
    assert page.commitments.rows == [
        ("docking", "DOCK", "Ada, a stay of 2 days, no cargo", "day 0", "", "Ada", "day 5", ""),
        ("sale", "上海", "at least 35 oil", "day 0", "day 3", "Ada", "day 3", "40"),
    ]
    assert list(page.figures["schedule"].data[-1].x[[0, 1, 3, 4]]) == [5, 7, 3, 4]


@pytest.mark.parametrize(("calls", "met_by"), [(4, ["NOT MET", "Ada"]), (0, ["NOT MET"] * 2)])
def test_a_commitment_that_is_not_met_says_so(calls, met_by):
    plan = coastal_plan(start_date="2027-03-01")
    shown = rows(details(mirp.check(plan, plan.calls[:calls]).plan).commitments)
    assert [row["met by"] for row in shown] == met_by
    assert shown[1]["latest"] == "2027-03-04"


def test_compartments_fill_as_their_product_is_pumped(plan):
    levels = compartment_levels(plan.instance, plan.calls, plan.verdict)[0]
    moments = plan.verdict.cargo.moment.values
    held = {
        t: [[np.interp(t, moments, level) for level in hold] for hold in levels]
        for t in (0.5, 2, 10)
    }
    assert held == {0.5: [[15, 0], [5, 0]], 2: [[30, 0], [10, 0]], 10: [[0, 20], [0, 0]]}


@pytest.mark.parametrize("seed", range(3))
def test_compartments_add_up_to_the_checkers_cargo(seed):
    plan = mirp.check(*draw(seed, port=4, vessel=2, product=3, compartment=3, time=15)).plan
    levels = compartment_levels(plan.instance, plan.calls, plan.verdict)
    assert levels.max() > 0
    assert levels.sum(axis=1) == pytest.approx(plan.verdict.cargo.values, abs=1e-3)


def test_a_plan_without_such_data_has_none_of_these():
    page = details(shuttle_plan())
    assert (page.legs, page.fuel, page.commitments) == (None, None, None)
    assert "compartments" not in page.figures
