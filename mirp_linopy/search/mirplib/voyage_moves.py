"""Moves that replace whole visits of one vessel."""

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.kernels.random import below, between, one_in, signed_step, uniform
from mirp_linopy.search.mirplib.call_moves import neighbour
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState
from mirp_linopy.search.mirplib.proposals import (
    first_from,
    insert,
    next_direction,
    open_gap,
    skip_visits,
    visit_start,
)
from mirp_linopy.search.mirplib.stock import first_opening


@inlined
def replace_visits(data: ProblemData, state: SearchState, vessel: int, first: int) -> int:
    """Take out up to three visits from `first`, and put in up to three new ones."""
    route, end_marker = state.calls[vessel], state.ends[vessel]
    choice = below(state.rng, 16)
    if first == end_marker:
        taken, added = 0, 1 + (choice < 6) + (choice < 1)
    elif choice < 8:
        taken, added = 1, 1
    elif choice < 14:
        taken, added = ((0, 2), (2, 0), (2, 2), (2, 2), (1, 3), (3, 1))[choice - 8]
    else:
        taken, added = 3, 3
    resume = skip_visits(data, route, first, taken)
    if resume == end_marker and taken > 0 and one_in(state.rng, 3):
        added = below(state.rng, 4)
    open_gap(state, 0, vessel, first, vessel, resume)
    old = first
    for _ in range(added):
        add_visit(data, state, 0, old if old < resume else 0)
        old = skip_visits(data, route, old, 1)
    if one_in(state.rng, 3):
        state.proposals[0].anchor = state.proposals[0].end
    return 1


@inlined
def add_visit(data: ProblemData, state: SearchState, slot: int, model: int) -> None:
    """Append a random visit to a proposal, like the route's visit at `model` unless that is 0."""
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    vessel, old = data.vessels[proposal.vessel], state.calls[proposal.vessel, model]
    loads = next_direction(data, proposal.vessel, route, proposal.end) > 0
    first, end = (0, data.loading_ports) if loads else (data.loading_ports, data.port_count)
    port = data.by_region[between(state.rng, first, end)]
    if proposal.end == 1 and data.ports[route[0].port - data.port_count].direction == 2 * loads - 1:
        port = route[0].port - data.port_count
    elif model > 0 and one_in(state.rng, 2 if data.split_visits else 8):
        port = old.port
    due = vessel.first_due if proposal.end == 1 else vessel.capacity
    calls = (1, 1, 1, 2, 2, 2, 2, 3)[below(state.rng, 8)] if data.split_visits else 1
    timing = below(state.rng, 4)
    for index in range(calls):
        port = neighbour(data, state, port) if data.split_visits else port
        quantity = due
        if index < calls - 1:
            share = (0.5 + uniform(state.rng)) / (calls - index)
            quantity = round(due * share / data.quantity_step) * data.quantity_step
        due -= quantity
        before = route[proposal.end - 1]
        period = before.period + data.links[vessel.kind, before.port, port].periods
        if timing == 0 and index == 0:
            period = old.period if model > 0 else period + abs(signed_step(state.rng, 12))
        elif timing > 1:
            period = first_opening(data, state, port, period, quantity)
        insert(state, slot, proposal.end, port, period, quantity)


@inlined
def visit_near(
    data: ProblemData, state: SearchState, vessel: int, period: int, direction: int
) -> int:
    """Where the visit of `direction` nearest to `period` starts, or might. 0 if nowhere."""
    route = state.calls[vessel]
    position = visit_start(data, route, first_from(state, vessel, period))
    if next_direction(data, vessel, route, position) != direction:
        later = skip_visits(data, route, position, 1)
        if position > 1 and (
            later == position or period - route[position - 1].period < route[later].period - period
        ):
            return visit_start(data, route, position - 1)
        return later if later > position else 0
    return position
