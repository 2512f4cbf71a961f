"""Each rule on both sides of its limit, and each cost against a sum done on paper."""

from math import inf, nan

import numpy as np
import pytest
from problems.general.shuttle import DAY_KM, HOLDS, SPEEDS, call, replay, shuttle

from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.problems.general.legs import leg_table

LOAD, DROP = call("Well", 0, 1, 100), call("Town", 3, 4, 100)
TRIP = [LOAD, DROP]
TWO = [LOAD, call("Well", 1, 2, 100, "Bea")]
HALF = [LOAD, call("Town", 3, 4, 90)]
FORE, AFT = (call("Well", 0, 1, 50, hold=hold) for hold in ("fore", "aft"))
GAS = call("Well", 1, 2, 10, product="gas", hold="fore")
BOOKED = {"commitment": ["booked"], "commitment_port": "Town"}
OIL = BOOKED | {"commitment_product": "oil"}


def town(value, well=nan):
    return "port", [well, value]


def in_period(period, value, usual):
    return "time", [value if t == period else usual for t in range(10)]


def at_town(period, value, usual):
    return ("port", "time"), [[usual] * 10, in_period(period, value, usual)[1]]


# The rule, the calls, other fields, and a field with a value that keeps it and one that does not.
LIMITS = [
    ("travel", TRIP, {}, "start_time", 0.00009, 0.0002),
    ("travel", TRIP, {}, "travel_time", 2, 2.001),
    ("travel", [call("Town", 0, 1)], {}, "start_port", "", "Well"),
    ("travel", [call("Town", 0, 1)], {"start_port": ""}, "start_time", 0, 0.1),
    ("stay", [LOAD], {"pump_rate": 200, "entry_time": 0.2}, "exit_time", 0.3, 0.31),
    ("stay", [FORE, AFT], HOLDS | {"pump_rate": 200}, "setup_time", 0.25, 0.26),
    ("horizon", TRIP, {}, "horizon", 4, 3),
    ("window", [call("Well", 0.25, 1.5, 100)], {}, "window_opens", 0.25, 0.26),
    ("window", [call("Well", 0.25, 1.5, 100)], {}, "window_closes", 0.5, 0.49),
    ("berths", TWO, {}, "berth_gap", 0, 0.01),
    ("berths", TWO, {"berth_gap": 0.5}, "berths", 2, 1),
    ("berths", TRIP, {"berth_gap": 0.5}, "berths", at_town(4, 0, 1), at_town(3, 0, 1)),
    (
        *("berths", [call("Well", 0, 3), call("Well", 0.5, 2, 0, "Bea")], {}),
        *("berths", in_period(2, 1, 2), in_period(1, 1, 2)),
    ),
    ("allowed", TRIP, {}, "allowed", town(1), town(0)),
    ("visits", TWO, {}, "max_visits", 2, 1),
    ("quantity", [LOAD, call("Town", 3, 4)], {}, "min_quantity", 100, 100.01),
    ("quantity", [FORE, AFT], HOLDS, "max_quantity", 100, 99),
    ("role", [LOAD], {}, "role", "loading", ("port", ["none", "loading"])),
    ("capacity", [LOAD], {}, "capacity", 99.9995, 99.99),
    ("capacity", [FORE, AFT], HOLDS, "capacity", ("vessel", [nan, 1]), 99),
    ("capacity", [FORE], HOLDS, "compartment_capacity", 50, 49),
    ("draught", TRIP, {}, "max_load", town(100), town(99)),
    ("draught", TRIP, {}, "max_load", town(inf, 100), town(inf, 99)),
    ("draught", HALF, {"max_load": town(90)}, "boil_off", 5, 4),
    ("dedicated", [FORE], HOLDS, "dedicated_to", "oil", "gas"),
    ("cargo", [DROP], {}, "opening_cargo", 100, 99),
    ("cargo", HALF, {}, "boil_off", 5, 5.1),
    ("heel", HALF, {}, "heel", 10, 11),
    ("boil-off", [LOAD, call("Town", 3, 4)], {}, "boil_off", 50, 51),
    ("boil-off", [call("Town", 3, 4)], {"boil_off": 6, "opening_cargo": 10}, "heel", 10, 9),
    ("shortage", [], {}, "rate", town(50), town(50.01)),
    ("shortage", TRIP, {"rate": town(10)}, "min_stock", at_town(3, 470, 0), at_town(3, 471, 0)),
    ("shortage", [], {"rate": town(60)}, "shortage_cost", town(0), nan),
    ("shortage", [LOAD], {"overflow_cost": 0}, "min_stock", 400, 401),
    ("overflow", TRIP, {"shortage_cost": 0}, "max_stock", 600, 599),
    ("overflow", [], {"rate": town(0, 60)}, "overflow_cost", town(nan, 0), nan),
    ("closing-stock", TRIP, {}, "closing_stock", town(600), town(601)),
    ("closing-stock", TRIP, {}, "closing_stock", town(nan, 400), town(nan, 399)),
    ("commitment", TRIP, BOOKED, "earliest", 3, 3.01),
    ("commitment", TRIP, BOOKED, "latest", 2, 1),
    ("commitment", TRIP, BOOKED, "commitment_vessel", "Ada", "Bea"),
    ("commitment", TRIP, BOOKED, "stay", 1, 1.01),
    ("commitment", TRIP, BOOKED, "empty", 0, 1),
    ("commitment", [call("Town", 3, 4)], BOOKED | {"empty": 1, "heel": 5}, "opening_cargo", 5, 6),
    ("commitment", HALF, OIL, "least", 90, 91),
    ("commitment", HALF, OIL, "most", 90, 89),
]


@pytest.mark.parametrize(("rule", "rows", "fields", "name", "kept", "broken"), LIMITS)
def test_a_rule_breaks_just_past_its_limit(rule, rows, fields, name, kept, broken):
    assert replay(rows, **fields | {name: kept}).violations == ()
    assert {v.rule for v in replay(rows, **fields | {name: broken}).violations} == {rule}


@pytest.mark.parametrize(
    ("rule", "rows", "fields"),
    [
        ("mixing", [FORE, GAS], HOLDS),
        ("compartment", [LOAD], HOLDS),
        ("compartment", [call("Well", 0, 1, 10, "Bea", hold="fore")], HOLDS),
        ("cargo", [FORE, call("Town", 3, 4, 50, hold="aft")], HOLDS),
        ("mode", TRIP, SPEEDS),
        (
            "mode",
            [LOAD, call("Town", 3, 4, 50, mode="eco"), call("Town", 3, 4, mode="full")],
            SPEEDS,
        ),
        ("travel", [LOAD, call("Town", 2, 3, 100, mode="eco")], SPEEDS),
        ("travel", [call("Well", 0, 2), call("Well", 1, 3)], {"berths": 2}),
        ("quantity", [call("Well", 0, 1, -5)], {}),
        ("horizon", [call("Well", nan, 1)], {}),
    ],
)
def test_a_wrong_row_breaks_one_rule(rule, rows, fields):
    assert [violation.rule for violation in replay(rows, **fields).violations] == [rule]


def test_a_compartment_is_emptied_and_refilled_in_one_call_whatever_the_order_of_products():
    roles = ("port", "product"), [["loading", "discharging"], ["none", "none"]]
    rows = [FORE, call("Well", 0, 1, 30, product="gas", hold="fore")]
    cargo = ("vessel", "compartment"), [[30, 0], [0, 0]]
    verdict = replay(rows, **HOLDS, role=roles, compartment_cargo=cargo, compartment_product="gas")
    assert verdict.feasible
    work = verdict.timeline[["activity", "product", "end"]].to_numpy().tolist()
    assert work[:2] == [["discharging", "gas", 0.3], ["loading", "oil", 0.8]]


def test_a_vessel_without_compartments_carries_any_mix():
    rows = [call("Well", 0, 1, 50, "Bea", product) for product in ("oil", "gas")]
    assert replay(rows, **HOLDS).cargo.sel(vessel="Bea", moment=10).values.tolist() == [50, 50]


def test_costs_by_component():
    rows = [
        call("Well", 1, 2.5, 100),
        call("Town", 4, 6, 100, mode="full"),
        call("Well", 8, 9, mode="eco"),
        call("Town", 7, 7.5, vessel="Bea"),
    ]
    verdict = replay(
        rows,
        **SPEEDS,
        fuel_ballast=("vessel", [4, nan]),
        ballast_speed=(("vessel", "mode"), [[20, nan], [nan, nan]]),
        fuel_price=10,
        co2_price=2,
        travel_cost=77,
        entry_time=0.25,
        port_fee=3,
        berth_cost=8,
        setup_cost=5,
        hire_cost=1000,
        hire_rate=("vessel", [1, 10]),
        holding_cost=town(0.5),
        price=-2,
    )
    assert verdict.feasible
    assert verdict.costs == pytest.approx(
        {
            "fuel": (40 + 4) * 10,
            "CO2": (40 + 4) * 3.114 * 2,
            "sailing": 77,
            "port": 4 * 3 + (4 * 0.25 + 2) * 8 + 2 * 5,
            "hire": 2000 + (9 - 1) + 10 * (0.5 + 2),
            "holding": 0.5 * (500 * 10 + 100 * (10 - 4.75)),
            "safety": 0,
            "shortage": 0,
            "overflow": 0,
            "revenue": 200,
        }
    )
    legs = verdict.timeline.query("to_port != '' and vessel == 'Ada'")
    assert legs.activity.tolist() == ["laden", "ballast"]
    assert legs["mode"].tolist() == ["full", "eco"]
    assert legs[["speed", "fuel"]].to_numpy() == pytest.approx(np.array([[20, 40], [20, 4]]))


def test_only_an_optional_vessel_without_calls_is_free():
    assert replay([], hire_cost=7, optional=("vessel", [0, 1])).objective == 7
    assert replay([call("Well", 0, 0, 0, "Bea")], hire_cost=7, optional=1).objective == 7


def test_fuel_is_by_the_day_whatever_the_period():
    rows = [LOAD, call("Town", 5, 6, 100, mode="eco")]
    verdict = replay(rows, **SPEEDS, period_hours=12, fuel_price=1)
    assert verdict.feasible and verdict.objective == pytest.approx(2 * 5)
    assert verdict.timeline.query("activity == 'laden'").end.item() == pytest.approx(1 + 4)


def test_a_soft_tank_rests_at_its_limit_and_pays_for_what_it_loses():
    fields = {"rate": ("port", [100, 50]), "min_stock": town(400), "pump_rate": 1e12}
    verdict = replay(TRIP, **fields, shortage_cost=3, overflow_cost=2, holding_cost=town(1))
    assert verdict.feasible
    # The town rests from 2 to 3 and from 5 on, and the well from 6 on.
    assert verdict.costs["shortage"] == pytest.approx(3 * 50 * (1 + 5))
    assert verdict.costs["overflow"] == pytest.approx(2 * 100 * 4)
    assert verdict.costs["holding"] == pytest.approx(400 * 10 + 2 * 100)
    stock = verdict.stock.sel(port="Town", product="oil")
    assert np.interp([1, 2.5, 4, 8], stock.moment, stock) == pytest.approx([450, 400, 450, 400])


def test_a_shortage_is_dated_from_when_the_limit_is_crossed():
    (violation,) = replay([], rate=town(80)).violations
    assert (violation.port, violation.time, violation.amount) == ("Town", 6.25, 300)


def test_cargo_boils_off_under_way_but_not_while_waiting():
    cargo = replay([LOAD, call("Town", 6, 7, 90)], boil_off=5).cargo.sel(
        vessel="Ada", product="oil"
    )
    assert np.interp([1, 2, 3, 6, 7], cargo.moment, cargo) == pytest.approx([100, 95, 90, 90, 0])


def test_the_table_of_legs_has_each_mode_laden_and_in_ballast():
    ballast = ("vessel", "mode"), [[20, nan], [nan, nan]]
    instance = shuttle(**SPEEDS, ballast_speed=ballast, fuel_price=3, cost_per_km=1)
    legs = leg_table(PROBLEM.complete(instance)).sel(port="Well", to_port="Town")
    assert legs.mode_name.values.tolist() == [["eco", "full"], ["", ""]]
    np.testing.assert_allclose(legs["time"], [[[1, 2], [1, 1]], [[2, 2], [nan, nan]]])
    np.testing.assert_allclose(legs.cost, [[[15, 30], [120, 120]], [[2 * DAY_KM] * 2, [nan] * 2]])
