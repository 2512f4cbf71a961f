"""Make a proposal a legal route: whole cargoes, and times that leave room to sail."""

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.kernels.random import between, one_in, uniform
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState
from mirp_linopy.search.mirplib.proposals import (
    direction_at,
    insert,
    new_end,
    remove,
    widen_back,
    widen_on,
)

# On a route without slack, a move would push every call, and so cost more on a longer horizon.
MOST_PUSHED = 12
# Whole cargoes may need a long push to free a berth, so their limit is drawn: it is twice this for
# one move in four, and ten times this for one in a hundred.
USUALLY_PUSHED = 2.5


@inlined
def repair(data: ProblemData, state: SearchState, slot: int) -> bool:
    """False if the proposal, which must hold whole visits, cannot be mended."""
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    first, vessel = proposal.first, data.vessels[proposal.vessel]
    if (
        first == 1
        and vessel.first_due != vessel.capacity
        and min(proposal.end, proposal.resume) == 1
    ):
        # The next visit becomes the first, or ceases to be, and so is due another quantity.
        direction = direction_at(data, route, proposal.end)
        while direction != 0 and direction_at(data, route, proposal.end) == direction:
            widen_on(state, slot)
    while first < proposal.end:
        direction, end = direction_at(data, route, first), first + 1
        while end < proposal.end and direction_at(data, route, end) == direction:
            end += 1
        first = _fill_visit(data, state, slot, first, end)
        if first < 0:
            return False
    return _fit_times(data, state, slot) and new_end(state, slot) < state.calls.shape[1]


@inlined
def _fill_visit(data: ProblemData, state: SearchState, slot: int, first: int, end: int) -> int:
    """Make a visit's calls move a whole cargo. Returns the visit's new end, or -1."""
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    vessel = data.vessels[proposal.vessel]
    due = vessel.first_due if first == 1 else vessel.capacity
    if not data.split_visits:
        route[first].quantity = due
        return end
    grown = shrunk = False
    while not (grown and shrunk) and first < end and proposal.end < 2 * state.calls.shape[1]:
        missing = due
        for position in range(first, end):
            call, port = route[position], data.ports[route[position].port]
            if port.least > port.most:
                return -1
            call.quantity = min(max(call.quantity, port.least), port.most)
            missing -= call.quantity
        position = between(state.rng, first, end)
        for _ in range(first, end):
            if abs(missing) <= data.tolerance:
                break
            call, port = route[position], data.ports[route[position].port]
            quantity = min(max(call.quantity + missing, port.least), port.most)
            missing -= quantity - call.quantity
            call.quantity = quantity
            position = position + 1 if position + 1 < end else first
        if abs(missing) <= data.tolerance:
            return end
        if missing > 0:
            insert(state, slot, position + 1, route[position].port, route[position].period, missing)
            end, grown = end + 1, True
        else:
            remove(state, slot, position)
            end, shrunk = end - 1, True
    return -1


@inlined
def _fit_times(data: ProblemData, state: SearchState, slot: int) -> bool:
    """Calls give way to the anchor on both sides. Past the horizon, the last visit may drop out."""
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    anchor = min(proposal.anchor, proposal.end)
    most = MOST_PUSHED if data.split_visits else int(USUALLY_PUSHED / uniform(state.rng) ** 0.5)
    for retry in range(2):
        if not (
            _push_earlier(data, state, slot, anchor, most) and _push_later(data, state, slot, most)
        ):
            return False
        overshoot = route[proposal.end - 1].period - data.horizon + 1
        if overshoot <= 0 or proposal.end == 1:
            return True
        if retry or overshoot > 4 or one_in(state.rng, 3):
            break
        anchor = proposal.end - 1
        route[anchor].period = data.horizon - 1
    while route[proposal.end - 1].period >= data.horizon and proposal.end > 1:
        direction = direction_at(data, route, proposal.end - 1)
        while direction_at(data, route, proposal.end - 1) == direction:
            if proposal.first == proposal.end:
                widen_back(state, slot)
            remove(state, slot, proposal.end - 1)
    return True


@inlined
def _push_earlier(data: ProblemData, state: SearchState, slot: int, anchor: int, most: int) -> bool:
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    links = data.links[data.vessels[proposal.vessel].kind]
    limit = proposal.first - most
    for position in range(anchor - 1, 0, -1):
        call, following = route[position], route[position + 1]
        latest = following.period - links[call.port, following.port].periods
        if call.period > latest:
            if position < limit:
                return False
            call.period = latest
            if position < proposal.first:
                widen_back(state, slot)
        elif position < proposal.first:
            break
    return True


@inlined
def _push_later(data: ProblemData, state: SearchState, slot: int, most: int) -> bool:
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    links = data.links[data.vessels[proposal.vessel].kind]
    position, limit = proposal.first, proposal.end + most
    while position <= proposal.end and direction_at(data, route, position) != 0:
        call, before = route[position], route[position - 1]
        earliest = before.period + links[before.port, call.port].periods
        if call.period < earliest:
            if position >= limit:
                return False
            call.period = earliest
            if position == proposal.end:
                widen_on(state, slot)
        elif position < proposal.end and call.period >= data.horizon:
            call.period = max(earliest, data.horizon - 1)
        position += 1
    return True
