"""Moves within one visit. Each opens proposals and returns how many, or 0 if it does not apply."""

import math

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.kernels.random import below, between, one_in, signed_step, uniform
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState
from mirp_linopy.search.mirplib.proposals import insert, remove
from mirp_linopy.search.mirplib.stock import headroom, tank_excess


@inlined
def shift(data: ProblemData, state: SearchState, at: int) -> int:
    """Move a call, or its whole visit, in time."""
    proposal, route = state.proposals[0], state.proposal_calls[0]
    periods = signed_step(state.rng, 8 if one_in(state.rng, 4) else 2)
    first, end = (proposal.first, proposal.end) if one_in(state.rng, 3) else (at, at + 1)
    for position in range(first, end):
        route[position].period += periods
    proposal.anchor = first
    return 1


@inlined
def other_call(state: SearchState, at: int) -> int:
    """Another call of the visit in the first proposal, which must have several."""
    other = between(state.rng, state.proposals[0].first, state.proposals[0].end - 1)
    return other + (other >= at)


@inlined
def neighbour(data: ProblemData, state: SearchState, port: int) -> int:
    """A port of the same region."""
    region = data.ports[port]
    return data.by_region[between(state.rng, region.region_from, region.region_to)]


@inlined
def some_of(data: ProblemData, state: SearchState, quantity: float) -> float:
    """A round part of `quantity`, more often small."""
    share = uniform(state.rng)
    return min(
        math.ceil(quantity * share * share / data.quantity_step) * data.quantity_step, quantity
    )


@inlined
def amount_to_pass(data: ProblemData, state: SearchState, giver: int, taker: int) -> float:
    """What one call of the first proposal might pass to another: random, or what meets a limit."""
    give, take = state.proposal_calls[0, giver], state.proposal_calls[0, taker]
    most = min(
        give.quantity - data.ports[give.port].least, data.ports[take.port].most - take.quantity
    )
    choice, amount = below(state.rng, 10), 0.0
    if choice < 2:
        amount = tank_excess(data, state, take.port if choice else give.port)
    elif choice == 2:
        amount = state.tanks[take.port].spot
    elif choice == 3:
        amount = headroom(data, state, take.port, take.period)
    elif choice == 4:
        amount = most
    return min(amount, most) if amount > data.tolerance else some_of(data, state, most)


@inlined
def pass_quantity(data: ProblemData, state: SearchState, at: int) -> int:
    route, other = state.proposal_calls[0], other_call(state, at)
    amount = amount_to_pass(data, state, at, other)
    route[at].quantity -= amount
    route[other].quantity += amount
    return 1 if amount > data.tolerance else 0


@inlined
def change_port(data: ProblemData, state: SearchState, at: int) -> int:
    call = state.proposal_calls[0, at]
    port = neighbour(data, state, call.port)
    if port == call.port:
        return 0
    call.port = port
    call.period += signed_step(state.rng, 4) * below(state.rng, 2)
    state.proposals[0].anchor = between(state.rng, state.proposals[0].first, at + 2)
    return 1


@inlined
def split_call(data: ProblemData, state: SearchState, at: int) -> int:
    """Give part of a call to a new one, anywhere in the visit."""
    proposal, route = state.proposals[0], state.proposal_calls[0]
    call = route[at]
    port = call.port if one_in(state.rng, 3) else neighbour(data, state, call.port)
    least = data.ports[port].least
    amount = least + some_of(data, state, max(call.quantity - least, 0.0))
    call.quantity -= amount
    place, wait = (
        between(state.rng, proposal.first, proposal.end + 1),
        abs(signed_step(state.rng, 6)),
    )
    period = (
        route[place].period - wait if place == proposal.first else route[place - 1].period + wait
    )
    insert(state, 0, place, port, period, amount)
    proposal.anchor = between(state.rng, proposal.first, place + 2)
    return 1


@inlined
def merge_calls(data: ProblemData, state: SearchState, at: int) -> int:
    route, other = state.proposal_calls[0], other_call(state, at)
    route[other].quantity += route[at].quantity
    if one_in(state.rng, 2) and abs(other - at) == 1:
        route[other].period = route[at].period
    remove(state, 0, at)
    return 1


@inlined
def reorder_calls(data: ProblemData, state: SearchState, at: int) -> int:
    one, other = state.proposal_calls[0, at], state.proposal_calls[0, other_call(state, at)]
    one.port, other.port = other.port, one.port
    one.quantity, other.quantity = other.quantity, one.quantity
    return 1
