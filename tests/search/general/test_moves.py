"""Each move alone, on instances in which every rule may bind."""

from functools import cache

import numpy as np
import pytest
from problems.general import every_rule

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems.general import PROBLEM, generator
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.chain import MENU, make_menu
from mirp_linopy.search.general.plans import chain_from
from mirp_linopy.search.general.searcher import GeneralSearcher

HOT = -0.5
DERIVED = ("start", "departure", "aboard", "cost", "stock_cost", "cargo_excess", "time_excess")


@cache
def roaming(case):
    """A searcher, and a solution that all moves have worked on."""
    if case == "coastal":
        instance = PROBLEM.complete(generator.draw(1, port=7, vessel=3, time=30)[0])
    else:
        instance = every_rule.draw(case, horizon=20)
    searcher = GeneralSearcher(instance, None, 0)
    searcher.chain.start(searcher.start, 0.0, 1.0, 1)
    searcher.chain.run(3_000, -NEVER)
    return searcher, searcher.chain.current()


def assert_linked(searcher, solution):
    rows, fixed = solution.rows, searcher.tables.fixed
    calls = np.flatnonzero(rows["kind"] == layout.CALL)
    routed = [chain_from(solution, first) for first in rows["next"][1 : fixed["first_port"]]]
    assert sorted(row for route in routed for row in route) == calls.tolist()
    assert (
        len(calls) + len(chain_from(solution, rows["next"][0])) == len(rows) - fixed["first_call"]
    )
    own, prev, before = rows[calls], rows[rows["prev"][calls]], rows[rows["before"][calls]]
    assert (prev["next"] == calls).all() and (prev["vessel"] == own["vessel"]).all()
    assert (before["after"] == calls).all() and (before["port"] == own["port"]).all()
    assert (prev["departure"] <= own["start"]).all() and (before["start"] <= own["start"]).all()
    visits = rows["visits"][fixed["first_port"] : fixed["first_pledge"]]
    assert (np.bincount(own["port"], minlength=len(visits)) == visits).all()
    assert (visits <= fixed["ports"]["max_visits"]).all()
    assert (own["departure"] <= fixed["horizon"] + 1e-6).all()


@pytest.mark.parametrize("move", MENU)
def test_a_move_keeps_the_links_and_costs_what_a_full_replay_does(move):
    changes = 0
    for case in (0, 1, 2, 3, "coastal"):
        searcher, solution = roaming(case)
        chain = searcher.chain
        chain.menu = np.array([move])
        for seed in range(4):
            chain.start(solution, HOT, 1.0, seed)
            chain.run(100, -NEVER)
            moved, totals = chain.current(), chain.state.totals.copy()
            changes += not np.array_equal(moved.parcels, solution.parcels)
            assert_linked(searcher, moved)
            replayed = chain.replayed(moved)
            for name in ("cost", "excess", "broken"):
                assert chain.state.totals[name] == pytest.approx(totals[name], abs=1e-6)
            for name in DERIVED:
                assert replayed.rows[name] == pytest.approx(moved.rows[name], abs=1e-6)
        chain.menu = make_menu(searcher.tables)
    assert changes


@pytest.mark.parametrize("seed", range(12))
def test_the_checker_agrees_with_every_plan_on_the_way(seed):
    instance = every_rule.draw(seed, horizon=12)
    searcher = GeneralSearcher(instance, None, 0)
    chain, tables = searcher.chain, searcher.tables
    chain.start(searcher.start, 0.0, 1.0, seed)
    for _ in range(4):
        cost = chain.run(1_500, NEVER).best_cost
        solution = chain.best() if cost < NEVER else chain.current()
        verdict = PROBLEM.check(instance, searcher.to_calls(solution))
        assert verdict.feasible == (cost < NEVER), verdict.violations
        if verdict.feasible:
            assert verdict.objective == pytest.approx(cost * tables.money + tables.constant_cost)
