from math import inf

import numpy as np
import pytest
from problems.split_cargo.cases import (
    assert_model_has_optimum,
    by_period,
    program_of,
    small,
    solved,
    tiny,
)
from problems.split_cargo.enumeration import optimum

import mirp_linopy as mirp
from mirp_linopy.bounds.split_cargo import merged_cargo_flow
from mirp_linopy.core.errors import InputError

SEEDS = [0, 3, 4, 11, 12]


@pytest.mark.parametrize("seed", SEEDS)
def test_both_formulations_reach_the_enumerated_optimum(seed):
    instance = tiny("split-cargo", seed)
    best = optimum(instance)
    assert_model_has_optimum(instance, "arc-flow", best)
    assert_model_has_optimum(instance, "cargo-flow", best)
    assert solved(program_of(instance, "cargo-flow", merged_cargo_flow))[0] <= best + 1e-4


def test_the_enumerated_cases_include_some_with_a_plan_and_some_without():
    assert {optimum(tiny("split-cargo", seed)) < inf for seed in SEEDS} == {True, False}


def test_formulations_agree_on_a_generated_instance():
    instance = mirp.generate("split-cargo", 1, discharging_ports=2, vessels=2, classes=1, horizon=9)
    official, tighter = (
        mirp.solve(instance, formulation=name, method="mip", threads=1, time_limit=600)
        for name in ("arc-flow", "cargo-flow")
    )
    assert official.status == tighter.status == "optimal"
    assert official.objective == pytest.approx(tighter.objective)
    merged = program_of(instance, "cargo-flow", merged_cargo_flow)
    assert solved(program_of(instance).relaxed())[0] < solved(merged.relaxed())[0]
    assert solved(merged)[0] <= official.objective + 1e-4


SLOW_AT_FIRST = np.broadcast_to([9, 9, 9, 2, 2, 2, 2, 2], (3, 3, 8))


# Each discharging port needs 30 by period 5. Ada alone brings both: fees of 6, and legs of 45.
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        pytest.param({}, 52, id="idle vessel pays its fee"),
        pytest.param({"optional": 1}, 51, id="unused vessel"),
        pytest.param(
            {"allowed": (("vessel", "port"), [[1, 1, 0], [1, 0, 1]])}, 97, id="barred ports"
        ),
        pytest.param(
            {"travel_time": (("port", "to_port", "time"), SLOW_AT_FIRST), "berths": 2},
            97,
            id="travel time by period",
        ),
        pytest.param({"min_stock": ("port", [0, 25, 25])}, inf, id="minimum stock"),
        pytest.param(
            {"max_stock": by_period(200, ("Well", 7, 60))},
            52 + 7 + 41,  # Ada returns for a third cargo, most cheaply by way of North.
            id="tank by period",
        ),
        pytest.param({"price": by_period(0, ("South", 3, 0.5))}, 52 - 35, id="price by period"),
        pytest.param({"spot_limit": 10, "spot_price": 0.5}, 2 + 30, id="spot market"),
    ],
)
def test_options_change_the_optimum(changes, expected):
    assert_model_has_optimum(mirp.load(small(**changes)), "arc-flow", expected)


@pytest.mark.parametrize(
    ("formulation", "changes", "expected"),
    [
        pytest.param("cargo-flow", {"horizon": 1}, 1, id="one period"),
        pytest.param("arc-flow", {"horizon": 2, "start_time": 5}, 0, id="no vessel in time"),
        pytest.param("arc-flow", {"role": "loading"}, 2, id="no discharging port"),
    ],
)
def test_degenerate_networks(formulation, changes, expected):
    assert_model_has_optimum(mirp.load(small(**changes)), formulation, expected)


def test_a_trickle_without_an_operation_is_no_call():
    program = program_of(mirp.load(small()))
    _, solution = solved(program)
    noisy = solution.copy()
    noisy[program.column_names.to_list().index("f_(2,0),1")] = 5e-5
    assert program.decode(noisy).equals(program.decode(solution))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"region": "Coast"}, 'region of port "North" also has a loading port'),
        ({"role": ("port", ["loading", "none", "discharging"])}, "must be loading or discharging"),
        ({"capacity": ("vessel", [100, 0])}, 'capacity of vessel "Bea" is 0'),
        ({"start_time": 0.5}, "is not a whole period"),
        ({"allowed": ("port", [0, 1, 1])}, "bars the vessel from its start_port"),
        ({"travel_time": np.nan}, "travel_time of .* is missing"),
        ({"travel_time": 1.5}, "Use a whole number of periods"),
        ({"max_stock": 0, "opening_stock": 0}, "Give the tank's capacity"),
    ],
)
def test_faulty_data_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        mirp.load(small(**changes))
