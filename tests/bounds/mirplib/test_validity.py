"""No bound is above the optimum, and no arc of an optimal plan is dropped.

`TINY_CASES=2000 pytest tests/bounds/mirplib/test_validity.py` tries many more instances.
"""

import os
from dataclasses import replace
from itertools import count
from math import inf

import numpy as np
import pytest
from bounds.mirplib.fractional import fractional
from bounds.mirplib.trees import bound_of, decomposition_of, row_of
from problems.split_cargo.cases import program_of, solved, tiny
from problems.split_cargo.enumeration import optimum
from solving.units import in_units

import mirp_linopy as mirp
from mirp_linopy.bounds.lagrangian.bundle import Bundle, Start
from mirp_linopy.bounds.lagrangian.contract import Branch, Case
from mirp_linopy.solving.finishing import narrowed

CASES = int(os.environ.get("TINY_CASES", 8))
PROBLEMS = ("split-cargo", "full-cargo")
UNITS = ((1, 1), (1e7, 1e3), (1e-4, 1e-9))


@pytest.mark.parametrize("seed", range(CASES))
def test_no_bound_is_above_the_optimum_by_enumeration(seed):
    instance, units = tiny(PROBLEMS[seed % 2], seed), UNITS[seed % 3]
    scaled = instance if units == (1, 1) else in_units(instance, *units)
    assert bound_of(scaled, iterations=150) / units[1] <= optimum(instance) + 1e-6


@pytest.mark.parametrize("seed", range(max(CASES // 10, 4)))
def test_data_that_fits_no_grid_keeps_its_optimum_by_highs(seed):
    instance = mirp.load(fractional(PROBLEMS[seed % 2], seed))
    program, decomposition = program_of(instance), decomposition_of(instance)
    best, solution = solved(program)
    assert bound_of(instance, iterations=150) <= best + 1e-6
    if decomposition and best < inf:
        case = case_of(solution, program, decomposition, np.random.default_rng(seed))
        assert case.bound <= best + 1e-6
        left = narrowed(program, decomposition, case, best + 1e-6)
        assert solved(left)[0] == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("seed", range(max(CASES // 10, 2)))
def test_no_cut_rules_out_a_plan(seed):
    program, decomposition, cuts = next(cut_instances(seed))
    for cut in cuts:
        worst = -solved(replace(program, cost=-row_of(cut, program, decomposition)))[0]
        assert worst <= cut.limit + 1e-6


def cut_instances(seed):
    """Those that have a plan, each with a few of the cuts that random mixes miss."""
    make, rng = fractional if seed % 2 else tiny, np.random.default_rng(seed)
    for each in count(100 * seed):
        instance = mirp.load(make("split-cargo", each, horizon=8))
        if decomposition := decomposition_of(instance):
            mixed = rng.random(decomposition.rows().matrix.shape[0])
            cuts = [cut for most in (0, 0.05, 1) for cut in decomposition.cuts(most * mixed)]
            if cuts and solved(program := program_of(instance))[0] < inf:
                yield program, decomposition, [cuts[at] for at in rng.permutation(len(cuts))[:6]]


def case_of(solution, program, decomposition, rng):
    """Random prices, with a branch that holds a random count at what `solution` has."""
    counts = decomposition.counts()
    counted = counts.activities(rng.integers(len(counts.family)), rng.integers(2, 7))
    weights = np.ones(len(counted))
    value = round(row_of(Branch(counted, weights, 0), program, decomposition) @ solution)
    branches = tuple(Branch(counted, sign * weights, sign * value) for sign in (1, -1))
    rows = decomposition.rows().with_rows(branches)
    multipliers = rng.normal(size=len(rows.limit)) * rng.choice([0, 0.03, 0.3])
    multipliers[-2:] = rng.choice([0, 30], 2)
    multipliers[rows.equalities :] = abs(multipliers[rows.equalities :])
    prices = rows.matrix @ multipliers
    return Case(
        branches, prices, decomposition.cheapest(prices)[0].sum() - multipliers @ rows.limit
    )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_tight_bound_drops_arcs_but_none_of_the_best_plan(problem):
    instance = mirp.generate(problem, 1, discharging_ports=2, vessels=2, horizon=20)
    program = program_of(instance, "cargo-flow" if problem == "split-cargo" else None)
    best, decomposition = solved(program)[0], decomposition_of(instance)
    rows = decomposition.rows()
    bundle = Bundle(decomposition, rows, Start.of(decomposition, rows), 0.02 * decomposition.unit)
    for _ in range(300):
        bundle.iterate(1e-4 * abs(best), 0.95)
    case = Case((), rows.matrix @ bundle.centre, bundle.bound)
    left = narrowed(program, decomposition, case, best + 1e-6)
    assert (left.upper < program.upper).any()
    assert solved(left)[0] == pytest.approx(best)
