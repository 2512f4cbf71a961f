"""Each move alone, through the compiled kernel with a roulette that draws nothing else."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from search.mirplib.searchers import SOFT_RULES, searcher_of, verdict_on

import mirp_linopy as mirp
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.mirplib import kernel, tuning

# How many routes a move may change, and what it leaves alone. A route's last visits may drop out.
MOVES = {
    "REPLACE": (1, ()),
    "EXCHANGE": (2, ()),
    "SHIFT": (1, ("port", "quantity")),
    "SWAP_PERIODS": (2, ("port", "quantity")),
    "CHANGE": (1, ("regions",)),
    "SWAP_PORTS": (2, ("regions",)),
    "SPLIT": (1, ("regions",)),
    "PASS": (1, ("port", "period")),
    "CROSS": (2, ("port", "period")),
    "MERGE": (1, ("regions",)),
    "REORDER": (1, ("regions",)),
}
DRAWN = {"split-cargo": tuning.SPLIT_VISIT_MOVES, "full-cargo": tuning.SINGLE_CALL_MOVES}
CASES = [
    (problem, name)
    for problem in DRAWN
    for name in MOVES
    if getattr(kernel, name) in DRAWN[problem]
]
HOT = -0.3


@cache
def warm_start(problem):
    """A searcher, and routes that have something for every move to work on."""
    sizes = {"discharging_regions": 2, "discharging_ports": 3} if problem == "split-cargo" else {}
    instance = mirp.generate(problem, 2, vessels=6, horizon=60, **sizes)
    if problem == "split-cargo":
        instance["opening_cargo"][0] = instance.capacity[0] / 2
    searcher = searcher_of(mirp.load(instance.assign(berths=2.0)))
    chain = searcher.new_chain()
    chain.start(searcher.start, 0.2, 1.0, 1)
    chain.run(50_000, NEVER)
    return searcher, chain.current()


def chain_of(searcher, name):
    chain = searcher.new_chain()
    chain.tuning = replace(chain.tuning, roulette=np.array([getattr(kernel, name)]))
    return chain


def route_of(data, routes, vessel):
    calls = routes.calls[vessel, 1 : routes.ends[vessel]]
    regions = data.ports["region_from"][calls["port"]]
    visited = regions[np.diff(regions, prepend=-1) != 0]
    return {name: calls[name].tolist() for name in calls.dtype.names} | {"regions": list(visited)}


def accounts(state):
    """All that a move updates by differences."""
    return {
        **{name: state.totals[name] for name in ("cost", "conflicts", "entries", "changed")},
        **{f"tank {name}": state.tanks[name] for name in state.tanks.dtype.names},
        **{name: state.nodes[name] for name in state.nodes.dtype.names if name != "caller"},
        "convoys": state.convoys,
    }


def test_every_move_is_tested():
    assert {getattr(kernel, name) for name in MOVES} == set().union(*DRAWN.values())


@pytest.mark.parametrize(("problem", "name"), CASES)
def test_a_move_changes_only_what_it_should_and_keeps_routes_legal(problem, name):
    searcher, start = warm_start(problem)
    data, chain, (most_routes, kept) = searcher.data, chain_of(searcher, name), MOVES[name]
    before = [route_of(data, start, vessel) for vessel in range(len(start.ends))]
    accepted = 0
    for seed in range(400):
        chain.start(start, HOT, 1.0, seed)
        chain.run(1, NEVER)
        after = [route_of(data, chain.current(), vessel) for vessel in range(len(before))]
        changed = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
        assert len(changed) <= most_routes
        for old, new in changed:
            assert all(new[column] == old[column][: len(new[column])] for column in kept)
        accepted += bool(changed)
    assert accepted >= 10
    chain.run(2_000, NEVER)
    assert {each.rule for each in verdict_on(searcher, chain.current()).violations} <= SOFT_RULES


@pytest.mark.parametrize(("problem", "name"), CASES)
def test_the_incremental_cost_of_a_move_equals_a_full_replay(problem, name):
    searcher, start = warm_start(problem)
    chain, replay = chain_of(searcher, name), searcher.new_chain()
    for seed, moves in enumerate([1, 3, 10, 100, 3_000] * 2):
        chain.start(start, HOT if seed < 5 else 0.6, 1.0, seed)
        chain.run(moves, NEVER)
        replay.start(chain.current(), 0.0, 1.0, 0)
        replay.run(0, NEVER)
        expected = accounts(replay.state)
        for account, values in accounts(chain.state).items():
            assert np.allclose(values, expected[account], rtol=1e-9, atol=1e-6), account
    costs = verdict_on(searcher, chain.current()).costs
    assert chain.state.totals["cost"][0] == pytest.approx(
        sum(costs.values()) - costs["spot market"]
    )
