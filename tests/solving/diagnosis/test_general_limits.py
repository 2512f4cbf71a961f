"""Arithmetic must grant a fleet its top speed, and a tank its varying rate and its soft limit."""

import re

import pytest
from problems.general.shuttle import SPEEDS, shuttle

import mirp_linopy as mirp
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.solving.diagnosis.arithmetic import Arithmetic


def reasons(instance):
    full = PROBLEM.complete(instance)
    return list(Arithmetic(full, PROBLEM.limits(full), discrete=False).reasons())


# Town runs dry at 1.5. It is two days away at 10 knots, and one at 20.
THIRSTY = {"opening_stock": ("port", [500, 15]), "rate": ("port", [0, 10])}
DOCKING = {"commitment": ["docking"], "commitment_port": "Town", "earliest": 0, "latest": 0}


def test_a_tank_that_no_vessel_reaches_in_time():
    assert reasons(shuttle(**THIRSTY)) == [
        "the stock at Town runs short from time 1.5, and no vessel can discharge there before "
        "time 2."
    ]


@pytest.mark.parametrize(
    "changes",
    [
        SPEEDS,
        {"shortage_cost": 5},
        {"rate": (("port", "time"), [[0] * 10, [10, 1] + [10] * 8])},
    ],
)
def test_what_saves_it(changes):
    assert reasons(shuttle(**THIRSTY | changes)) == []


def test_a_commitment_out_of_reach():
    assert reasons(shuttle(**DOCKING)) == [
        'the commitment "docking" needs a call at Town by time 1, and no vessel can be there '
        "before time 2."
    ]
    assert reasons(shuttle(**DOCKING, **SPEEDS)) == []
    assert (
        "Bea cannot be there" in reasons(shuttle(**DOCKING, **SPEEDS, commitment_vessel="Bea"))[0]
    )


def test_boil_off_makes_room_that_no_tank_has():
    full_town = {"opening_stock": ("port", [1000, 1000]), "rate": ("port", [25, 0])}
    assert "have room for at most 200" in reasons(shuttle(**full_town))[0]
    assert reasons(shuttle(**full_town, boil_off=20)) == []


def test_the_nearest_plan_names_the_tank():
    plan = mirp.solve(shuttle(**THIRSTY), method="search", iterations=20_000, threads=1)
    assert plan.status == "infeasible"
    assert plan.notes[-1].startswith("In it, the stock at Town is up to ")
    assert list(plan.calls.port[plan.calls.quantity > 0][:2]) == ["Well", "Town"]


def test_the_nearest_plan_names_the_commitment():
    # Ada can keep either, and so the arithmetic finds no fault.
    both = {"commitment": ["dock", "survey"], "commitment_port": ("commitment", ["Town", "Well"])}
    instance = shuttle(**both, commitment_vessel="Ada", earliest=4, latest=4)
    plan = mirp.solve(instance, method="search", iterations=20_000, threads=1)
    assert plan.status == "no-plan"
    assert any(re.match(r'In it, Ada at \w+ by time 5: "\w+" is not met', n) for n in plan.notes)
