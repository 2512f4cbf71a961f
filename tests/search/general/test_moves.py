"""Each move alone, on instances in which every rule may bind."""

from functools import cache

import numpy as np
import pytest
from problems.general import every_rule

from mirp_linopy.core.start import Start
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems.general import PROBLEM, generator
from mirp_linopy.search.general import kernel, layout
from mirp_linopy.search.general.chain import MENU, make_menu
from mirp_linopy.search.general.plans import chain_from
from mirp_linopy.search.general.repairing import RepairSearcher
from mirp_linopy.search.general.searcher import GeneralSearcher
from mirp_linopy.solving.replanning.promises import Promises

HOT = -0.5
DERIVED = ("start", "departure", "aboard", "cost", "cargo_excess", "time_excess")


def repairing(instance, calls):
    """A searcher that pays for changes to `calls`, freezes the first of them, and pins one."""
    pinned = calls.start == calls.start.sort_values().iloc[len(calls) // 2]
    start = Start(instance, calls.assign(pinned=pinned), instance)
    promises = Promises.of(start, calls.start.quantile(0.2), 7.0)
    return RepairSearcher(promises.with_pins(instance), promises.repair(), 0), promises


def wander(searcher):
    searcher.chain.start(searcher.start, 0.0, 1.0, 1)
    searcher.chain.run(3_000, -NEVER)
    return searcher, searcher.chain.current()


@cache
def roaming(case):
    """A searcher, and a solution that all moves have worked on."""
    if case in ("coastal", "repair"):
        stored, calls = generator.draw(1, port=7, vessel=3, time=30)
        instance = PROBLEM.complete(stored)
        if case == "repair":
            return wander(repairing(instance, calls)[0])
    else:
        instance = every_rule.draw(case, under_way=case > 3, horizon=20)
    return wander(GeneralSearcher(instance, None, 0))


def stock_costs(solution):
    """By port and start, as two calls that start together may be in either order."""
    rows = solution.rows
    stretches = np.unique([rows["port"], rows["start"].round(6)], axis=1, return_inverse=True)[1]
    return np.bincount(stretches, rows["stock_cost"])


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
    frozen = np.flatnonzero(searcher.start.rows["frozen"])
    for name in ("frozen", "prev", "port"):
        assert (rows[name][frozen] == searcher.start.rows[name][frozen]).all()
    visits = rows["visits"][fixed["first_port"] : fixed["first_pledge"]]
    assert (np.bincount(own["port"], minlength=len(visits)) == visits).all()
    assert (visits <= fixed["ports"]["max_visits"]).all()
    assert (own["departure"] <= fixed["horizon"] + 1e-6).all()


@pytest.mark.parametrize("move", MENU)
def test_a_move_keeps_the_links_and_costs_what_a_full_replay_does(move):
    changes = 0
    for case in ["repair"] if move == kernel.RESTORE else [*range(6), "coastal", "repair"]:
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
            assert stock_costs(replayed) == pytest.approx(stock_costs(moved), abs=1e-6)
        chain.menu = make_menu(searcher.tables)
    assert changes


@pytest.mark.parametrize("seed", range(16))
def test_the_checker_agrees_with_every_plan_on_the_way(seed):
    instance = every_rule.draw(seed, under_way=seed >= 8, horizon=12)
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


@pytest.mark.parametrize("seed", range(3))
def test_it_counts_changes_as_plans_are_compared_and_keeps_what_is_held(seed):
    stored, calls = generator.draw(seed, port=5, vessel=2)
    instance = PROBLEM.complete(stored)
    searcher, promises = repairing(instance, calls)
    chain, tables = searcher.chain, searcher.tables
    chain.start(searcher.start, 0.5, 1.0, seed)
    for _ in range(3):
        cost = chain.run(1_500, NEVER).best_cost * tables.money + tables.constant_cost
        found = searcher.to_calls(chain.best())
        term = promises.change_term(found)
        assert term and not promises.broken(found)
        assert cost == pytest.approx(PROBLEM.check(instance, found).objective + term)
