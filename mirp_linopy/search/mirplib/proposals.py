"""Proposals: edits to a stretch of a route, at a cost that does not depend on the rest of it."""

import numpy as np

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState


@inlined
def direction_at(data: ProblemData, route: np.ndarray, position: int) -> int:
    return data.ports[route[position].port].direction


@inlined
def visit_start(data: ProblemData, route: np.ndarray, position: int) -> int:
    direction = direction_at(data, route, position)
    while direction != 0 and direction_at(data, route, position - 1) == direction:
        position -= 1
    return position


@inlined
def visit_end(data: ProblemData, route: np.ndarray, position: int) -> int:
    """The position after the visit; the end marker stays where it is."""
    direction = direction_at(data, route, position)
    while direction != 0 and direction_at(data, route, position) == direction:
        position += 1
    return position


@inlined
def skip_visits(data: ProblemData, route: np.ndarray, position: int, visits: int) -> int:
    while visits > 0 and direction_at(data, route, position) != 0:
        position = visit_end(data, route, position)
        visits -= 1
    return position


@inlined
def next_direction(data: ProblemData, vessel: int, route: np.ndarray, position: int) -> int:
    """The direction of a visit that starts at `position`."""
    if position == 1:
        return data.vessels[vessel].first_direction
    return -direction_at(data, route, position - 1)


@inlined
def first_from(state: SearchState, vessel: int, period: int) -> int:
    """The position of the vessel's first call in or after `period`, or of its end marker."""
    low, count = 0, state.ends[vessel]
    while count > 1:
        half = count >> 1
        low += half * (state.calls[vessel, low + half].period < period)
        count -= half
    return low + 1


@inlined
def open_proposal(state: SearchState, slot: int, vessel: int, first: int, end: int) -> None:
    """Begin to edit the vessel's calls from `first` up to `end`."""
    proposal = state.proposals[slot]
    proposal.vessel = proposal.source = vessel
    proposal.first = proposal.anchor = first
    proposal.end = proposal.resume = end
    for position in range(first - 1, end + 1):
        state.proposal_calls[slot, position] = state.calls[vessel, position]


@inlined
def open_gap(
    state: SearchState, slot: int, vessel: int, first: int, source: int, resume: int
) -> None:
    """Begin with nothing between the vessel's calls before `first` and `source`'s from `resume`."""
    proposal = state.proposals[slot]
    proposal.vessel, proposal.source, proposal.resume = vessel, source, resume
    proposal.first = proposal.anchor = proposal.end = first
    state.proposal_calls[slot, first - 1] = state.calls[vessel, first - 1]
    state.proposal_calls[slot, first] = state.calls[source, resume]


@inlined
def insert(state: SearchState, slot: int, at: int, port: int, period: int, quantity: float) -> None:
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    for position in range(proposal.end, at - 1, -1):
        route[position + 1] = route[position]
    proposal.end += 1
    route[at].port, route[at].period, route[at].quantity = port, period, quantity


@inlined
def remove(state: SearchState, slot: int, at: int) -> None:
    proposal, route = state.proposals[slot], state.proposal_calls[slot]
    for position in range(at, proposal.end):
        route[position] = route[position + 1]
    proposal.end -= 1


@inlined
def widen_back(state: SearchState, slot: int) -> None:
    proposal = state.proposals[slot]
    proposal.first -= 1
    state.proposal_calls[slot, proposal.first - 1] = state.calls[
        proposal.vessel, proposal.first - 1
    ]


@inlined
def widen_on(state: SearchState, slot: int) -> None:
    proposal = state.proposals[slot]
    proposal.end += 1
    proposal.resume += 1
    state.proposal_calls[slot, proposal.end] = state.calls[proposal.source, proposal.resume]


@inlined
def new_end(state: SearchState, slot: int) -> int:
    proposal = state.proposals[slot]
    return proposal.end + state.ends[proposal.source] - proposal.resume


@inlined
def adopt(state: SearchState, count: int) -> None:
    """Make the first `count` proposals the routes."""
    for slot in range(count):
        proposal = state.proposals[slot]
        if proposal.source != proposal.vessel or proposal.end != proposal.resume:
            while proposal.resume < state.ends[proposal.source]:
                widen_on(state, slot)
            proposal.anchor = proposal.end
        else:
            proposal.anchor = state.ends[proposal.vessel]
    for slot in range(count):
        proposal = state.proposals[slot]
        state.ends[proposal.vessel] = proposal.anchor
        for position in range(proposal.first, proposal.end + 1):
            state.calls[proposal.vessel, position] = state.proposal_calls[slot, position]
        for position in range(proposal.first, proposal.end):
            call = state.proposal_calls[slot, position]
            state.nodes[call.port, call.period].caller = proposal.vessel
