"""Drafts: edits to a stretch of a route, at a cost that does not depend on the rest of it."""

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.layout import Board, Scene


@inlined
def direction_at(scene: Scene, route: np.ndarray, position: int) -> int:
    return scene.ports[route[position].port].direction


@inlined
def visit_start(scene: Scene, route: np.ndarray, position: int) -> int:
    direction = direction_at(scene, route, position)
    while direction != 0 and direction_at(scene, route, position - 1) == direction:
        position -= 1
    return position


@inlined
def visit_end(scene: Scene, route: np.ndarray, position: int) -> int:
    """The position after the visit; the end marker stays where it is."""
    direction = direction_at(scene, route, position)
    while direction != 0 and direction_at(scene, route, position) == direction:
        position += 1
    return position


@inlined
def skip_visits(scene: Scene, route: np.ndarray, position: int, visits: int) -> int:
    while visits > 0 and direction_at(scene, route, position) != 0:
        position = visit_end(scene, route, position)
        visits -= 1
    return position


@inlined
def next_direction(scene: Scene, vessel: int, route: np.ndarray, position: int) -> int:
    """The direction of a visit that starts at `position`."""
    if position == 1:
        return scene.vessels[vessel].first_direction
    return -direction_at(scene, route, position - 1)


@inlined
def first_from(board: Board, vessel: int, period: int) -> int:
    """The position of the vessel's first call in or after `period`, or of its end marker."""
    low, count = 0, board.ends[vessel]
    while count > 1:
        half = count >> 1
        low += half * (board.calls[vessel, low + half].period < period)
        count -= half
    return low + 1


@inlined
def open_draft(board: Board, slot: int, vessel: int, first: int, end: int) -> None:
    """Begin to edit the vessel's calls from `first` up to `end`."""
    draft = board.drafts[slot]
    draft.vessel = draft.source = vessel
    draft.first = draft.anchor = first
    draft.end = draft.resume = end
    for position in range(first - 1, end + 1):
        board.draft_calls[slot, position] = board.calls[vessel, position]


@inlined
def open_gap(board: Board, slot: int, vessel: int, first: int, source: int, resume: int) -> None:
    """Begin with nothing between the vessel's calls before `first` and `source`'s from `resume`."""
    draft = board.drafts[slot]
    draft.vessel, draft.source, draft.resume = vessel, source, resume
    draft.first = draft.anchor = draft.end = first
    board.draft_calls[slot, first - 1] = board.calls[vessel, first - 1]
    board.draft_calls[slot, first] = board.calls[source, resume]


@inlined
def insert(board: Board, slot: int, at: int, port: int, period: int, quantity: float) -> None:
    draft, route = board.drafts[slot], board.draft_calls[slot]
    for position in range(draft.end, at - 1, -1):
        route[position + 1] = route[position]
    draft.end += 1
    route[at].port, route[at].period, route[at].quantity = port, period, quantity


@inlined
def remove(board: Board, slot: int, at: int) -> None:
    draft, route = board.drafts[slot], board.draft_calls[slot]
    for position in range(at, draft.end):
        route[position] = route[position + 1]
    draft.end -= 1


@inlined
def widen_back(board: Board, slot: int) -> None:
    draft = board.drafts[slot]
    draft.first -= 1
    board.draft_calls[slot, draft.first - 1] = board.calls[draft.vessel, draft.first - 1]


@inlined
def widen_on(board: Board, slot: int) -> None:
    draft = board.drafts[slot]
    draft.end += 1
    draft.resume += 1
    board.draft_calls[slot, draft.end] = board.calls[draft.source, draft.resume]


@inlined
def new_end(board: Board, slot: int) -> int:
    draft = board.drafts[slot]
    return draft.end + board.ends[draft.source] - draft.resume


@inlined
def adopt(board: Board, count: int) -> None:
    """Make the first `count` drafts the routes."""
    for slot in range(count):
        draft = board.drafts[slot]
        if draft.source != draft.vessel or draft.end != draft.resume:
            while draft.resume < board.ends[draft.source]:
                widen_on(board, slot)
            draft.anchor = draft.end
        else:
            draft.anchor = board.ends[draft.vessel]
    for slot in range(count):
        draft = board.drafts[slot]
        board.ends[draft.vessel] = draft.anchor
        for position in range(draft.first, draft.end + 1):
            board.calls[draft.vessel, position] = board.draft_calls[slot, position]
        for position in range(draft.first, draft.end):
            call = board.draft_calls[slot, position]
            board.nodes[call.port, call.period].caller = draft.vessel
