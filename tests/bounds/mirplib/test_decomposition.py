from math import inf

import numpy as np
import pytest
from bounds.mirplib.trees import bound_of, decomposition_of
from problems.split_cargo.cases import calls_of, program_of, small, solved, verdict_of

import mirp_linopy as mirp
from mirp_linopy.bounds.lagrangian.candidates import Pseudocosts
from mirp_linopy.bounds.lagrangian.tree import Tree
from mirp_linopy.bounds.mirplib.grid import Grid


def test_branching_closes_a_gap_that_the_prices_leave():
    instance = mirp.generate("split-cargo", 1, discharging_ports=2, vessels=2, horizon=20)
    best = solved(program_of(instance, "cargo-flow"))[0]
    tree = Tree(decomposition_of(instance), lambda: best)
    bounds = tree.bounds()
    assert next(bound for bound in bounds if tree.settled) < 1.1 * best < 0
    assert next(bound for bound in bounds if bound > 1.05 * best) <= best + 1e-6


@pytest.mark.parametrize(("calls", "branched_on"), [(0.98, {0.98}), (0.999, set())])
def test_a_mix_that_is_nearly_a_plan_is_still_split(calls, branched_on):
    decomposition = decomposition_of(mirp.load(small()))
    counts, mixed = decomposition.counts(), np.zeros(decomposition.rows().matrix.shape[0])
    mixed[counts.events[0, 2]] = calls
    assert {each.value for each in Pseudocosts(counts).candidates(mixed, 5)} == branched_on


def test_it_proves_that_one_vessel_cannot_serve_two_ports_in_time():
    late = {"start_time": ("vessel", [0, 8]), "opening_stock": ("port", [150, 20, 20])}
    instance = mirp.load(small(**late, spot_limit=0))
    assert solved(program_of(instance))[0] == inf
    assert bound_of(instance, iterations=2_000) == inf


@pytest.mark.parametrize(
    "changes",
    [
        {"capacity": ("vessel", [10, 300]), "min_quantity": 6, "max_quantity": 9.9998},
        {"rate": ("port", [0, 25, 0]), "spot_limit": 100, "spot_total_limit": 49.99991},
    ],
)
def test_the_bound_allows_for_the_checkers_tolerance(changes):
    full = 10 if "capacity" in changes else 100
    vessels = {"start_port": "North", "start_time": ("vessel", [0, 8]), "opening_cargo": full}
    instance = small(**{"rate": 0, "spot_price": 0.01} | vessels | changes)
    instance["allowed"] = instance.port == "North"
    verdict = verdict_of(instance, calls_of(("Ada", "North", 0, full)))
    assert verdict.feasible
    assert bound_of(mirp.load(instance), iterations=1_000) <= verdict.objective + 1e-6


def test_it_proves_that_a_tight_fleet_cannot_last_a_year(mirplib):
    instance = mirp.load(mirplib / "group1" / "LR2_11_DR2_22_VC3_V6a", horizon=360)
    assert bound_of(instance, iterations=1_000) == inf


def test_a_solve_proves_a_record_of_group_2(mirplib):
    instance = mirp.load(mirplib / "group2" / "LR1_DR02_VC01_V6a", horizon=120)
    plan = mirp.solve(instance, time_limit=600, threads=2)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(33808.95, rel=1e-6))
    assert plan.run["lp_bound"] < 33_000


@pytest.mark.parametrize("unit", [1, 1e-3, 7e5])
def test_the_grid_is_the_datas_own_unit(unit):
    grid = Grid.of(np.array([200, 300]) * unit, np.array([35, 390, inf]) * unit, 600)
    assert grid.step == pytest.approx(5 * unit)
    assert grid.both(np.array([35, 36]) * unit).tolist() == [[7, 7], [7, 8]]
