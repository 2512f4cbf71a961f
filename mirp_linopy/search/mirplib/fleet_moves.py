"""Moves between two vessels that are near each other in time."""

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.kernels.random import below, between, one_in
from mirp_linopy.search.mirplib.call_moves import amount_to_pass, other_call
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState
from mirp_linopy.search.mirplib.proposals import (
    direction_at,
    first_from,
    insert,
    next_direction,
    open_gap,
    open_proposal,
    skip_visits,
    visit_end,
    visit_start,
)
from mirp_linopy.search.mirplib.voyage_moves import visit_near

FARTHEST_PARTNER = 30  # Periods.


@inlined
def next_caller(data: ProblemData, state: SearchState, port: int, period: int) -> tuple[int, int]:
    """The vessel and position of one of the calls at `port` before or after `period`, or (0, 0)."""
    way, skip = 2 * below(state.rng, 2) - 1, below(state.rng, 1 + below(state.rng, 4))
    for _ in range(FARTHEST_PARTNER):
        period += way
        if not 0 <= period < data.horizon:
            break
        node = state.nodes[port, period]
        skip -= node.working > 0
        if skip < 0:
            position = first_from(state, node.caller, period)
            if state.calls[node.caller, position].port == port:
                return node.caller, position
            break
    return 0, 0


@inlined
def exchange_at_port(data: ProblemData, state: SearchState, at: int, crosswise: bool) -> int:
    """With a neighbour at the call's port: swap periods, or pass quantity both ways."""
    route, call = state.proposal_calls[0], state.proposal_calls[0, at]
    partner, position = next_caller(data, state, call.port, call.period)
    if position == 0 or partner == state.proposals[0].vessel:
        return 0
    first = visit_start(data, state.calls[partner], position)
    end = visit_end(data, state.calls[partner], position)
    open_proposal(state, 1, partner, first, end)
    theirs = state.proposal_calls[1, position]
    if not crosswise:
        call.period, theirs.period = theirs.period, call.period
        state.proposals[0].anchor, state.proposals[1].anchor = at, position
        return 2
    other = other_call(state, at)
    giver = between(state.rng, first, end)
    for candidate in range(first, end):
        if candidate != position and state.proposal_calls[1, candidate].port == route[other].port:
            giver = candidate
    if giver == position:
        return 0
    give = state.proposal_calls[1, giver]
    amount = min(
        amount_to_pass(data, state, at, other),
        give.quantity - data.ports[give.port].least,
        data.ports[theirs.port].most - theirs.quantity,
    )
    call.quantity -= amount
    route[other].quantity += amount
    give.quantity -= amount
    theirs.quantity += amount
    return 2 if amount > data.tolerance else 0


@inlined
def swap_ports(data: ProblemData, state: SearchState, at: int) -> int:
    """Two calls of different vessels swap ports, and keep or swap their periods."""
    call = state.proposal_calls[0, at]
    region = data.ports[call.port]
    port = data.by_region[between(state.rng, region.region_from, region.region_to)]
    partner, position = next_caller(data, state, port, call.period)
    if position == 0 or partner == state.proposals[0].vessel:
        return 0
    route = state.calls[partner]
    open_proposal(
        state, 1, partner, visit_start(data, route, position), visit_end(data, route, position)
    )
    theirs = state.proposal_calls[1, position]
    call.port, theirs.port = theirs.port, call.port
    if one_in(state.rng, 2):
        call.quantity, theirs.quantity = theirs.quantity, call.quantity
    if one_in(state.rng, 2):
        call.period, theirs.period = theirs.period, call.period
    return 2


@inlined
def exchange_visits(data: ProblemData, state: SearchState, vessel: int, first: int) -> int:
    """Two vessels swap a few visits, or all that remain."""
    partner, start = _partner(data, state, vessel, first)
    if start == 0 or partner == vessel:
        return 0
    ours, theirs = state.calls[vessel], state.calls[partner]
    sisters = data.vessels[vessel].kind == data.vessels[partner].kind
    given = taken = 1 + below(state.rng, 1 + below(state.rng, 4))
    if one_in(state.rng, 4):
        given, taken = ((0, 2), (2, 0), (1, 3), (3, 1), (2, 4), (4, 2))[below(state.rng, 6)]
    swaps_tails = one_in(state.rng, 2 if sisters else 4)
    if swaps_tails and not sisters:
        given = taken = 6
    elif swaps_tails:
        # Sisters take over a tail as it is, but for a first visit, which may move a part cargo.
        given = taken = 1 if first == 1 or start == 1 else 0
    our_end = skip_visits(data, ours, first, given)
    their_end = skip_visits(data, theirs, start, taken)
    if swaps_tails and sisters:
        open_gap(state, 0, vessel, first, partner, their_end)
        open_gap(state, 1, partner, start, vessel, our_end)
    else:
        open_gap(state, 0, vessel, first, vessel, our_end)
        open_gap(state, 1, partner, start, partner, their_end)
    timing = 0 if swaps_tails else below(state.rng, 4)
    for slot in range(2):
        source, begin, end = (vessel, first, our_end) if slot else (partner, start, their_end)
        if not _take_over(data, state, slot, source, begin, end, timing):
            return 0
    return 2


@inlined
def _partner(data: ProblemData, state: SearchState, vessel: int, first: int) -> tuple[int, int]:
    """Another vessel, and where a visit of the same direction starts, or might, in its route."""
    route, choice = state.calls[vessel], below(state.rng, 3)
    has_call = first < state.ends[vessel]
    if choice == 0 and has_call:
        partner, position = next_caller(data, state, route[first].port, route[first].period)
        return partner, visit_start(data, state.calls[partner], position)
    partner, own = below(state.rng, len(state.ends)), data.vessels[vessel]
    if choice == 1:
        partner = data.by_kind[between(state.rng, own.sisters_from, own.sisters_to)]
    period = route[first].period if has_call else route[first - 1].period + below(state.rng, 20)
    direction = next_direction(data, vessel, route, first)
    return partner, visit_near(data, state, partner, period, direction)


@inlined
def _take_over(
    data: ProblemData, state: SearchState, slot: int, source: int, first: int, end: int, timing: int
) -> bool:
    """Append `source`'s calls to a proposal. False if its visits would not alternate."""
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    vessel, delay = data.vessels[proposal.vessel], 0
    if timing == 1 and first < end:  # Sail at once.
        before, call = route[proposal.first - 1], state.calls[source, first]
        delay = (
            before.period + data.links[vessel.kind, before.port, call.port].periods - call.period
        )
    for position in range(first, end):
        call = state.calls[source, position]
        insert(state, slot, proposal.end, call.port, call.period + delay, call.quantity)
    proposal.anchor = between(state.rng, proposal.first, proposal.end + 1)
    following = direction_at(data, route, proposal.end)
    return following == 0 or following == next_direction(data, proposal.vessel, route, proposal.end)
