import numpy as np
import pytest
from problems.split_cargo.cases import broken, by_period, calls_of, small, verdict_of

LOAD, NORTH, SOUTH = ("Ada", "Well", 0, 100), ("Ada", "North", 2, 60), ("Ada", "South", 3, 40)
SISTER = ("Bea", "Well", 2, 100)
PLAN = [LOAD, NORTH, SOUTH, SISTER]


def test_costs_and_levels_follow_from_the_calls():
    instance = small(price=2, attempt_cost=0.5, early_finish_reward=0.25, ballast_discount=0.2)
    verdict = verdict_of(instance, calls_of(*PLAN, ("Ada", "Well", 6, 0), ("Ada", "Well", 7, 100)))
    assert not verdict.violations
    assert verdict.costs == {
        "sailing": 40 + 5 + 0.8 * 50,
        "port fees": (1 + 2 + 3 + 1) + 1,
        "early finish": -0.25 * 5,
        "spot market": 0,
        "operations": 0.5 * (2 + 3 + 2 + 7),
        "revenue": -200,
    }
    assert verdict.stock.sel(port="North").values.tolist() == [[50, 40, 30, 80, 70, 60, 50, 40, 30]]
    assert verdict.cargo.sel(vessel="Ada").values.tolist() == [[0, 100, 100, 40, 0, 0, 0, 0, 100]]


SLOW_IN_PERIOD_2 = np.broadcast_to([2, 2, 3, 1, 1, 1, 1, 1], (3, 3, 8))
SPOILT = [
    ({}, [*PLAN, ("Bea", "Well", 8, 0)], ("horizon", "Bea", "Well", 8)),
    ({"start_time": ("vessel", [0, 3])}, PLAN, ("availability", "Bea", "Well", 2)),
    ({"allowed": ("port", [1, 1, 0])}, PLAN, ("barred-port", "Ada", "South", 3)),
    ({}, [LOAD, ("Ada", "North", 1, 60), SOUTH, SISTER], ("travel-time", "Ada", "North", 1)),
    (
        {"travel_time": (("port", "to_port", "time"), SLOW_IN_PERIOD_2)},
        PLAN,
        ("travel-time", "Ada", "South", 3),
    ),
    ({"region": ""}, PLAN, ("region", "Ada", "North", 2)),
    ({"min_quantity": 50}, PLAN, ("min-quantity", "Ada", "South", 3)),
    (
        {"max_quantity": by_period(100, ("North", 2, 59))},
        PLAN,
        ("max-quantity", "Ada", "North", 2),
    ),
    (
        {},
        [LOAD, NORTH, SOUTH, ("Bea", "Well", 2, 50), ("Bea", "Well", 2, 50)],
        ("one-operation", "Bea", "Well", 2),
    ),
    ({}, [LOAD, NORTH, SOUTH, ("Bea", "Well", 2, 99)], ("travel-full", "Bea", "Well", 2)),
    ({}, [LOAD, NORTH, SOUTH], ("travel-full", "Bea", "Well", 2)),
    ({}, [LOAD, NORTH, ("Ada", "South", 3, 39), SISTER], ("travel-empty", "Ada", "South", 3)),
    ({"berths": by_period(1, ("North", 2, 0))}, PLAN, ("berths", "Ada", "North", 2)),
    ({"min_stock": by_period(0, ("South", 6, 21))}, PLAN, ("shortage", "", "South", 6)),
    ({"max_stock": ("port", [300, 79, 200])}, PLAN, ("overflow", "", "North", 2)),
]


@pytest.mark.parametrize(("changes", "rows", "violation"), SPOILT, ids=[s[2][0] for s in SPOILT])
def test_each_rule_is_named_with_its_place(changes, rows, violation):
    assert broken(small(**changes), *rows) == {violation}


def test_cargo_stays_within_the_vessel():
    overloaded = [LOAD, NORTH, SOUTH, ("Bea", "Well", 2, 101)]
    assert ("capacity", "Bea", "Well", 2) in broken(small(), *overloaded)
    overdrawn = [LOAD, NORTH, ("Ada", "South", 3, 41), SISTER]
    assert ("capacity", "Ada", "South", 3) in broken(small(), *overdrawn)


def test_a_vessel_sails_full_and_returns_empty():
    light = [("Ada", "Well", 0, 90), ("Ada", "North", 2, 50), SOUTH, SISTER]
    assert broken(small(), *light) == {("travel-full", "Ada", "Well", 0)}
    laden = [LOAD, NORTH, ("Ada", "South", 3, 30), ("Ada", "Well", 7, 90), SISTER]
    assert broken(small(), *laden) == {("travel-empty", "Ada", "South", 3)}


def test_vessels_share_berths():
    together = [LOAD, NORTH, SOUTH, ("Bea", "Well", 0, 100)]
    plenty = {"start_time": 0, "opening_stock": ("port", [200, 50, 50])}
    assert broken(small(**plenty), *together) == {("berths", "Ada, Bea", "Well", 0)}
    assert not broken(small(**plenty, berths=2), *together)


def test_only_an_optional_vessel_may_stay_out():
    verdict = verdict_of(small(optional=1), calls_of(LOAD, NORTH, SOUTH))
    assert (verdict.violations, verdict.objective) == ((), 51)


@pytest.mark.parametrize(
    ("market", "cost", "short_in"),
    [
        ({"spot_limit": 10}, 10 * 1, None),
        ({"spot_limit": 4}, 4 * 1 + 6 * 3, None),
        ({"spot_limit": 1}, 1 * 1 + 7 * 3, 7),
        ({"spot_limit": 10, "spot_total_limit": 9}, 9 * 1, 7),
        # The tank is full in period 3, so it pays the dearer price after it.
        ({"spot_limit": 10, "max_stock": ("port", [300, 200, 50])}, 10 * 3, None),
    ],
)
def test_the_cheapest_spot_trade_within_its_limits_covers_a_shortfall(market, cost, short_in):
    prices = by_period(3, ("South", 1, 1))
    instance = small(spot_price=prices, min_stock=by_period(0, ("South", 7, 20)), **market)
    verdict = verdict_of(instance, calls_of(*PLAN))
    assert verdict.costs["spot market"] == pytest.approx(cost)
    assert [v.time for v in verdict.violations] == ([short_in] if short_in else [])
