import numpy as np
import pytest
from problems.time_windows.cases import HOLD, PORT, TANK, calls, completed, shuttle

from mirp_linopy.problems.time_windows import PROBLEM

RULES = {
    "vessels": ("Ada", "Bea"),
    "window_opens": 0.25,
    "window_closes": 0.75,
    "entry_time": 0.05,
    "exit_time": 0.05,
    "setup_time": 0.1,
    "pump_rate": 200,
    "berth_gap": 0.1,
    "port_fee": 3,
}
LOAD = ("Ada", "Source", "oil", "fore", 0.25, 0.75, 40)
DISCHARGE = ("Ada", "Town", "oil", "fore", 2.25, 2.75, 40)


def check(*rows, **changes):
    return PROBLEM.check(completed(shuttle(**RULES | changes)), calls(*rows))


def discharge(start=2.25, departure=2.75, quantity=40):
    return (*DISCHARGE[:4], start, departure, quantity)


def test_a_plan_has_its_costs_levels_and_timeline():
    verdict = check(LOAD, DISCHARGE)
    assert verdict.violations == ()
    assert verdict.costs == {"travel": 100, "port fees": 6, "set-ups": 14}
    assert verdict.stock.moment.values == pytest.approx([0, 0.4, 0.6, 2.4, 2.6, 6])
    assert verdict.stock.loc["Town", "oil"].values == pytest.approx([30, 26, 24, 6, 44, 10])
    assert verdict.cargo.loc["Ada", "oil"].values == pytest.approx([0, 0, 40, 40, 0, 0])
    timeline = verdict.timeline
    assert list(timeline.activity) == [
        *("waiting", "preparing", "loading", "preparing", "waiting", "laden"),
        *("waiting", "preparing", "discharging", "preparing", "waiting"),
    ]
    assert timeline.start.values[1:] == pytest.approx(timeline.end.values[:-1])


IDLE = ("Bea", "Source", "oil", "")
SPOILT = [
    ("travel", [LOAD, discharge(1.3, 1.75)], {}),
    ("travel", [LOAD, DISCHARGE], {"start_time": 0.3}),
    ("window", [LOAD, discharge(start=2.2)], {}),
    ("window", [LOAD, discharge(departure=2.8)], {}),
    ("stay", [LOAD, discharge(departure=2.64)], {}),
    ("horizon", [LOAD, discharge(departure=6.3)], {}),
    ("berths", [LOAD, DISCHARGE, (*IDLE, 0.6, 0.75, 0)], {}),
    ("berths", [LOAD, DISCHARGE, (*IDLE, 1.25, 1.4, 0)], {"berth_gap": 0.6}),
    ("berths", [LOAD, discharge(departure=4.5)], {"berths": (("time",), [1, 1, 1, 0, 1, 1])}),
    ("visits", [LOAD, DISCHARGE, (*IDLE, 1.25, 1.4, 0)], {"max_visits": 1}),
    ("route", [LOAD, DISCHARGE, ("Ada", "Town", "oil", "", 3.3, 3.5, 0)], {}),
    ("allowed", [LOAD, DISCHARGE], {"allowed": (PORT, [1, 0])}),
    ("capacity", [LOAD, DISCHARGE], {"compartment_capacity": 39}),
    ("cargo", [LOAD, discharge(quantity=41)], {}),
    ("quantity", [LOAD, DISCHARGE, (*LOAD[:3], "aft", *LOAD[4:6], -1)], {}),
    (
        "compartment",
        [LOAD, DISCHARGE, (*LOAD[:3], "aft", *LOAD[4:6], 1)],
        {"compartment_capacity": (HOLD, [[40, 0], [40, 40]])},
    ),
    (
        "role",
        [LOAD, DISCHARGE, ("Ada", "Source", "gas", "aft", 0.25, 0.75, 1)],
        {"role": (TANK, [["loading", "none"], ["discharging", "none"]])},
    ),
    ("mixing", [LOAD, DISCHARGE], {"compartment_cargo": 1, "compartment_product": "gas"}),
    ("shortage", [LOAD, discharge(quantity=29)], {}),
    ("overflow", [LOAD, DISCHARGE], {"max_stock": (PORT, [100, 43])}),
]


@pytest.mark.parametrize(("rule", "rows", "changes"), SPOILT, ids=[case[0] for case in SPOILT])
def test_each_spoilt_rule_is_named_alone(rule, rows, changes):
    (violation,) = check(*rows, **changes).violations
    assert violation.rule == rule
    assert violation.port and np.isfinite(violation.time)
    assert violation.vessel or rule in ("shortage", "overflow")


def test_a_tank_that_runs_dry_during_the_set_up_is_found():
    # The stock is within its limits both as the vessel enters and as it leaves.
    (violation,) = check(LOAD, DISCHARGE, min_stock=(PORT, [0, 7])).violations
    assert (violation.rule, violation.port, violation.product) == ("shortage", "Town", "oil")
    assert (violation.time, violation.amount) == pytest.approx((2.3, 1))


@pytest.mark.parametrize(("left", "rules"), [(0, []), (1, ["mixing"])])
def test_a_compartment_changes_product_only_when_empty(left, rules):
    reload = ("Ada", "Source", "gas", "fore", 4.25, 4.75, 10)
    verdict = check(LOAD, discharge(quantity=40 - left), reload)
    assert [violation.rule for violation in verdict.violations] == rules


@pytest.mark.parametrize(("start", "quantity", "rules"), [(3, 100, []), (2.5, 100, ["overflow"])])
def test_a_transfer_at_once_shows_both_sides_of_its_jump(start, quantity, rules):
    instance = completed(shuttle(compartment_capacity=100))
    plan = calls((*LOAD[:4], 0, 0, quantity), discharge(start, start, quantity))
    verdict = PROBLEM.check(instance, plan)
    assert [violation.rule for violation in verdict.violations] == rules
    assert verdict.stock.loc["Source", "oil"].values[:2] == pytest.approx([100, 0])


def test_no_calls_cost_nothing_and_leave_the_tank_to_run_dry():
    verdict = check()
    assert verdict.objective == 0
    assert [(v.rule, v.time, v.amount) for v in verdict.violations] == [("shortage", 3, 30)]
