import pytest
from problems.fixed_routes.cases import calls, shuttle

from mirp_linopy.problems.fixed_routes import PROBLEM

LOAD, DISCHARGE = ("A", "P", 1, 2.5, 40), ("A", "C", 5, 6.5, 40)


def check(*rows, **changes):
    return PROBLEM.check(PROBLEM.complete(shuttle(**changes)), calls(*rows or (LOAD, DISCHARGE)))


def test_a_good_plan_is_priced_and_followed_through_every_breakpoint():
    verdict = check(DISCHARGE, LOAD)
    assert verdict.feasible
    assert verdict.costs == {"sailing": 21, "load carried": 40, "waiting": 1.5, "time at berth": 12}
    assert verdict.stock.moment.values.tolist() == [0, 1.5, 2.5, 5.5, 6.5, 10]
    assert verdict.stock.sel(port="C").values.tolist() == [[60, 45, 35, 5, 35, 0]]
    assert verdict.cargo.sel(vessel="A").values.tolist() == [[0, 0, 40, 40, 0, 0]]
    assert list(zip(verdict.timeline.activity, verdict.timeline.end, strict=True)) == [
        *[("ballast", 1), ("preparing", 1.5), ("loading", 2.5), ("laden", 4.5)],
        *[("waiting", 5), ("preparing", 5.5), ("discharging", 6.5), ("ballast", 7.5)],
    ]


def test_a_late_first_call_is_not_waiting():
    assert check(("A", "P", 1.5, 3, 40), DISCHARGE, max_wait=0).costs["waiting"] == 0


@pytest.mark.parametrize(
    ("rows", "changes", "rule", "port", "time"),
    [
        ((), {"route": ("call", ["P", "P"])}, "route", "C", 5),
        ((), {"route": ("call", ["P", ""])}, "route", "C", 5),
        ((), {"start_time": 0.25}, "travel-time", "P", 1),
        ((LOAD, ("A", "C", 4, 5.5, 40)), {}, "travel-time", "C", 4),
        ((), {"max_wait": 0.4}, "max-wait", "C", 5),
        ((LOAD, ("A", "C", 5, 6.4, 40)), {}, "departure", "C", 5),
        ((LOAD, ("A", "C", 5, 6.6, 40)), {}, "departure", "C", 5),
        ((), {"min_quantity": ("port", [41, 0, 0, 0])}, "min-quantity", "P", 1),
        ((), {"max_quantity": ("port", [50, 39, 0, 0])}, "max-quantity", "C", 5),
        ((), {"capacity": 39}, "capacity", "P", 1),
        ((), {"heel": 1}, "capacity", "C", 5),
        ((), {"horizon": 7}, "horizon", "D", 7.5),
        # Stock is fine when the vessel berths and when it leaves, but not when pumping begins.
        ((LOAD, ("A", "C", 5.75, 7.25, 40)), {}, "shortage", "C", 6),
        ((), {"horizon": 11}, "shortage", "C", 10),
        ((), {"rate": ("port", [2, 10, 0, 0])}, "overflow", "P", 0),
    ],
)
def test_each_spoilt_rule_is_named(rows, changes, rule, port, time):
    (violation,) = check(*rows, **changes).violations
    assert (violation.rule, violation.port, violation.time) == (rule, port, pytest.approx(time))
    assert violation.vessel == ("" if rule in ("shortage", "overflow") else "A")


def test_missing_calls_are_named():
    verdict = PROBLEM.check(PROBLEM.complete(shuttle()), calls())
    assert [(v.rule, v.port) for v in verdict.violations] == [("route", "P"), ("shortage", "C")]
    assert verdict.violations[1].amount == 40


@pytest.mark.parametrize(
    ("start", "berths", "rules"), [(2.4, 1, ["berths"]), (2.5, 1, []), (2.4, 2, [])]
)
def test_a_berth_is_held_from_preparation_to_departure(start, berths, rules):
    second = ("B", "P", start, start + 0.5, 0), ("B", "C", 7, 7.5, 0)
    verdict = check(LOAD, DISCHARGE, *second, vessels=("A", "B"), berths=berths)
    assert [violation.rule for violation in verdict.violations] == rules


@pytest.mark.parametrize(("start", "feasible"), [(1, True), (2, False), (2.5, True)])
def test_a_call_of_no_length_still_needs_a_berth(start, feasible):
    second = ("B", "P", start, start, 0), ("B", "C", 7, 7, 0)
    changes = {"vessels": ("A", "B"), "preparation_time": ("vessel", [0.5, 0])}
    assert check(LOAD, DISCHARGE, *second, **changes).feasible == feasible
