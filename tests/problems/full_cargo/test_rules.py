import numpy as np
import pytest
from problems.split_cargo.cases import (
    assert_model_has_optimum,
    broken,
    by_period,
    calls_of,
    small,
    tiny,
    verdict_of,
)
from problems.split_cargo.enumeration import optimum

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError
from mirp_linopy.problems import report_ignored

LOAD, NORTH = ("Ada", "Well", 0, 100), ("Ada", "North", 2, 100)
SISTER = ("Bea", "Well", 2, 100)
PLAN = [LOAD, NORTH, SISTER]


def instance_with(**changes):
    return small("full-cargo", **{"spot_price": 10} | changes)


@pytest.mark.parametrize("seed", range(6))
def test_the_model_reaches_the_enumerated_optimum(seed):
    instance = tiny("full-cargo", seed, horizon=6)
    assert_model_has_optimum(instance, "class-flow", optimum(instance))


def test_a_generated_instance_is_solved_and_checked():
    instance = mirp.generate("full-cargo", 2, vessels=3, horizon=20)
    plan = mirp.solve(instance, method="mip", threads=1, time_limit=600)
    assert plan.status == "optimal"
    assert plan.bound == pytest.approx(verdict_of(instance, plan.calls).objective)


def test_sisters_may_not_sail_together():
    # Both must leave in period 0 to be at North in period 2, which then uses 250.
    rush = {
        "horizon": 3,
        "start_time": 0,
        "berths": 2,
        "rate": by_period(0, ("North", 2, 250), horizon=3),
        "opening_stock": ("port", [200, 50, 50]),
    }
    both = [LOAD, NORTH, ("Bea", "Well", 0, 100), ("Bea", "North", 2, 100)]
    strangers, sisters = instance_with(**rush), instance_with(**rush, vessel_class="Twin")
    assert not broken(strangers, *both)
    assert broken(sisters, *both) == {("convoy", "Bea", "Well", 0)}
    assert_model_has_optimum(strangers, "class-flow", 2 * (1 + 40 + 2))
    assert_model_has_optimum(sisters, "class-flow", (1 + 40 + 2) + 1 + 100 * 10)


def test_a_fleet_that_starts_after_the_horizon_leaves_all_to_the_spot_market():
    assert_model_has_optimum(instance_with(start_time=8), "class-flow", (10 + 30 + 30) * 10)


def test_unmet_demand_is_bought_at_the_discounted_spot_price():
    verdict = verdict_of(instance_with(spot_discount=0.5), calls_of(*PLAN))
    assert not verdict.violations
    assert verdict.costs["spot market"] == pytest.approx(10 * 10 * (0.5**5 + 0.5**6 + 0.5**7))


def test_a_limit_on_quantities_is_reported_only_if_a_full_cargo_would_break_it():
    assert not report_ignored(instance_with(min_quantity=100, max_quantity=100))
    (note,) = report_ignored(instance_with(min_quantity=50, max_quantity=99))
    assert "no rule for max_quantity:" in note


FASTER_LATER = np.broadcast_to([5, 1, 1, 1, 1, 1, 1, 1], (3, 3, 8))
SPOILT = [
    ({}, [LOAD, ("Ada", "North", 2, 99), SISTER], ("full-cargo", "Ada", "North", 2)),
    ({}, [LOAD, NORTH], ("first-call", "Bea", "Well", 2)),
    ({}, [LOAD, NORTH, ("Bea", "South", 4, 100)], ("first-call", "Bea", "Well", 2)),
    ({}, [*PLAN, ("Ada", "South", 3, 100)], ("alternation", "Ada", "North", 2)),
    ({}, [LOAD, ("Ada", "North", 1, 100), SISTER], ("travel-time", "Ada", "North", 1)),
    (
        {"travel_time": (("port", "to_port", "time"), FASTER_LATER)},
        PLAN,
        ("travel-time", "Ada", "Well", 0),
    ),
    ({"start_time": ("vessel", [0, 3])}, PLAN, ("availability", "Bea", "Well", 2)),
    ({"allowed": ("port", [1, 0, 1])}, PLAN, ("barred-port", "Ada", "North", 2)),
    ({}, [*PLAN, ("Bea", "South", 8, 100)], ("horizon", "Bea", "South", 8)),
    ({"berths": by_period(1, ("Well", 2, 0))}, PLAN, ("berths", "Bea", "Well", 2)),
    ({"opening_stock": ("port", [139, 50, 50])}, PLAN, ("shortage", "", "Well", 2)),
    ({"max_stock": ("port", [300, 119, 200])}, PLAN, ("overflow", "", "North", 2)),
]


@pytest.mark.parametrize(("changes", "rows", "violation"), SPOILT, ids=[s[2][0] for s in SPOILT])
def test_each_rule_is_named_with_its_place(changes, rows, violation):
    assert broken(instance_with(**changes), *rows) == {violation}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"opening_cargo": 50}, 'opening_cargo of vessel "Ada" must be 0'),
        ({"start_port": "North"}, 'opening_cargo of vessel "Ada" must be 100'),
        (
            {"vessel_class": "Twin", "capacity": ("vessel", [100, 90])},
            'vessel_class of vessel "Bea" is shared with a vessel whose capacity differs',
        ),
    ],
)
def test_faulty_data_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        mirp.load(instance_with(**changes))
