import pytest
from problems.multiproduct.cases import PORT, TANK, VESSEL, calls, coast, completed

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.multiproduct import PROBLEM

ROUND = (
    ("Ada", "West", "petrol", 0, 6),
    ("Ada", "West", "diesel", 0, 6),
    ("Ada", "East", "petrol", 1, 6),
    ("Ada", "East", "diesel", 1, 4),
    ("Ada", "Isle", "diesel", 3, 2),
)


def verdict(rows=ROUND, **changes):
    return PROBLEM.check(completed(coast(**changes)), calls(*rows))


def test_costs_of_a_round_trip():
    found = verdict()
    assert found.feasible
    assert found.costs == {
        "hire": 100,
        "sailing": 20,
        "port fees": 15,
        "demurrage": 3,
        "overage": 1.5 * 0.5 * 4 * (2 + 2),
        "netback": -12,
    }
    assert found.cargo.sel(vessel="Ada", product="diesel").values.tolist() == [0, 6, 2, 2, 0, 0]
    assert found.stock.sel(port="Isle", product="diesel").values.tolist() == [3, 2, 1, 0, 1, 0]


def test_an_idle_call_moves_the_wait_to_its_port():
    assert verdict([*ROUND, ("Ada", "East", "diesel", 2, 0)]).costs["demurrage"] == 2


def test_a_vessel_with_a_start_port_pays_from_there():
    later = [(*row[:3], row[3] + (row[1] != "Isle"), row[4]) for row in ROUND]
    costs = verdict(later, start_port="Isle").costs
    assert (costs["sailing"], costs["port fees"], costs["demurrage"]) == (30, 20, 0)


def test_a_vessel_that_is_not_optional_is_paid_even_if_unused():
    assert verdict(optional=0).costs["hire"] == 220


def test_rows_of_one_operation_count_together():
    halves = [("Ada", "West", "petrol", 0, 3)] * 2
    assert verdict([*halves, *ROUND[1:]], min_quantity=(PORT, [6, 0, 0])).feasible


BEA_TO_EAST = ("Bea", "West", "petrol", 0, 1), ("Bea", "East", "petrol", 2, 1)
TWO_DISCHARGES = [*ROUND[:2], *ROUND[3:], *[("Ada", "East", "petrol", t, 3) for t in (1, 2)]]


@pytest.mark.parametrize(
    ("rule", "place", "rows", "changes"),
    [
        ("horizon", ("Isle", 5), [*ROUND, ("Ada", "Isle", "diesel", 5, 0)], {}),
        ("product", ("Isle", 3), [*ROUND, ("Ada", "Isle", "petrol", 3, 1)], {}),
        ("travel-time", ("East", 1), ROUND, {"travel_time": 2}),
        ("availability", ("West", 0), ROUND[:2], {"start_time": 1, "rate": 0}),
        ("barred-port", ("Isle", 3), ROUND, {"allowed": (PORT, [1, 1, 0])}),
        ("min-quantity", ("Isle", 3), ROUND, {"min_quantity": 3}),
        ("max-quantity", ("East", 1), ROUND, {"max_quantity": (PORT, [9, 5, 9])}),
        ("capacity", ("West", 0), ROUND, {"capacity": (("product",), [5, 10])}),
        ("capacity", ("Isle", 3), [*ROUND[:4], ("Ada", "Isle", "diesel", 3, 3)], {}),
        ("draft-in", ("Isle", 3), ROUND, {"max_cargo_in": (PORT, [0, 6, 1])}),
        ("draft-out", ("East", 1), ROUND, {"max_cargo_out": (PORT, [6, 1, 0])}),
        ("operations", ("East", 2), TWO_DISCHARGES, {"max_operations": 1}),
        ("visits", ("East", 2), TWO_DISCHARGES, {"max_visits": 1}),
        ("berths", ("West", 0), [*ROUND, *BEA_TO_EAST], {}),
        ("end-empty", ("Isle", 3), [*ROUND, ("Ada", "West", "petrol", 0, 1)], {}),
        ("shortage", ("Isle", 2), ROUND, {"min_stock": (TANK, [[0, 0], [0, 0], [0, 1]])}),
        ("overflow", ("East", 1), ROUND, {"max_stock": (TANK, [[20, 20], [5, 20], [0, 20]])}),
    ],
)
def test_each_broken_rule_is_named_with_its_place(rule, place, rows, changes):
    violations = verdict(rows, **changes).violations
    assert (violations[0].rule, violations[0].port, violations[0].time) == (rule, *place)
    assert {violation.rule for violation in violations} - {"end-empty"} <= {rule}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": 1}, 'role of port "Isle", product "petrol" is not given, yet there is a rate'),
        ({"max_stock": 0, "opening_stock": 0}, "max_stock of .* is missing or 0"),
        ({"capacity": (VESSEL, [10, 0])}, 'capacity of vessel "Bea" is 0 for every product'),
        ({"start_time": 0.5}, "start_time of .* is not a whole period"),
        ({"start_port": "West", "allowed": (PORT, [0, 1, 1])}, "bars the vessel from its start"),
        ({"flat_rate": float("nan")}, "flat_rate of .* is missing"),
        ({"travel_time": 1.5}, "Use a whole number of periods"),
    ],
)
def test_faulty_data_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        completed(coast(**changes))
