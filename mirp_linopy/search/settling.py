"""Make a draft a legal route: whole cargoes, and times that leave room to sail."""

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.dice import between, one_in
from mirp_linopy.search.drafts import (
    direction_at,
    insert,
    new_end,
    remove,
    widen_back,
    widen_on,
)
from mirp_linopy.search.layout import Board, Scene

# On a route without slack, a move would push every call, and so cost more on a longer horizon.
# Whole cargoes have no such limit: their plans lose more by it than the speed wins back.
MOST_PUSHED = 12


@inlined
def settle(scene: Scene, board: Board, slot: int) -> bool:
    """False if the draft, which must hold whole visits, cannot be mended."""
    draft, route = board.drafts[slot], board.draft_calls[slot]
    first, vessel = draft.first, scene.vessels[draft.vessel]
    if first == 1 and vessel.first_due != vessel.capacity and min(draft.end, draft.resume) == 1:
        # The next visit becomes the first, or ceases to be, and so is due another quantity.
        direction = direction_at(scene, route, draft.end)
        while direction != 0 and direction_at(scene, route, draft.end) == direction:
            widen_on(board, slot)
    while first < draft.end:
        direction, end = direction_at(scene, route, first), first + 1
        while end < draft.end and direction_at(scene, route, end) == direction:
            end += 1
        first = _fill_visit(scene, board, slot, first, end)
        if first < 0:
            return False
    return _fit_times(scene, board, slot) and new_end(board, slot) < board.calls.shape[1]


@inlined
def _fill_visit(scene: Scene, board: Board, slot: int, first: int, end: int) -> int:
    """Make a visit's calls move a whole cargo. Returns the visit's new end, or -1."""
    draft, route = board.drafts[slot], board.draft_calls[slot]
    vessel = scene.vessels[draft.vessel]
    due = vessel.first_due if first == 1 else vessel.capacity
    if not scene.splits:
        route[first].quantity = due
        return end
    grown = shrunk = False
    while not (grown and shrunk) and first < end and draft.end < 2 * board.calls.shape[1]:
        missing = due
        for position in range(first, end):
            call, port = route[position], scene.ports[route[position].port]
            if port.least > port.most:
                return -1
            call.quantity = min(max(call.quantity, port.least), port.most)
            missing -= call.quantity
        position = between(board, first, end)
        for _ in range(first, end):
            if abs(missing) <= scene.tolerance:
                break
            call, port = route[position], scene.ports[route[position].port]
            quantity = min(max(call.quantity + missing, port.least), port.most)
            missing -= quantity - call.quantity
            call.quantity = quantity
            position = position + 1 if position + 1 < end else first
        if abs(missing) <= scene.tolerance:
            return end
        if missing > 0:
            insert(board, slot, position + 1, route[position].port, route[position].period, missing)
            end, grown = end + 1, True
        else:
            remove(board, slot, position)
            end, shrunk = end - 1, True
    return -1


@inlined
def _fit_times(scene: Scene, board: Board, slot: int) -> bool:
    """Calls give way to the anchor on both sides. Past the horizon, the last visit may drop out."""
    draft, route = board.drafts[slot], board.draft_calls[slot]
    anchor = min(draft.anchor, draft.end)
    for retry in range(2):
        if not (_push_earlier(scene, board, slot, anchor) and _push_later(scene, board, slot)):
            return False
        overshoot = route[draft.end - 1].period - scene.horizon + 1
        if overshoot <= 0 or draft.end == 1:
            return True
        if retry or overshoot > 4 or one_in(board, 3):
            break
        anchor = draft.end - 1
        route[anchor].period = scene.horizon - 1
    while route[draft.end - 1].period >= scene.horizon and draft.end > 1:
        direction = direction_at(scene, route, draft.end - 1)
        while direction_at(scene, route, draft.end - 1) == direction:
            if draft.first == draft.end:
                widen_back(board, slot)
            remove(board, slot, draft.end - 1)
    return True


@inlined
def _push_earlier(scene: Scene, board: Board, slot: int, anchor: int) -> bool:
    draft, route = board.drafts[slot], board.draft_calls[slot]
    links = scene.links[scene.vessels[draft.vessel].kind]
    limit = draft.first - MOST_PUSHED if scene.splits else 0
    for position in range(anchor - 1, 0, -1):
        call, following = route[position], route[position + 1]
        latest = following.period - links[call.port, following.port].periods
        if call.period > latest:
            if position < limit:
                return False
            call.period = latest
            if position < draft.first:
                widen_back(board, slot)
        elif position < draft.first:
            break
    return True


@inlined
def _push_later(scene: Scene, board: Board, slot: int) -> bool:
    draft, route = board.drafts[slot], board.draft_calls[slot]
    links = scene.links[scene.vessels[draft.vessel].kind]
    position, limit = draft.first, draft.end + (MOST_PUSHED if scene.splits else len(route))
    while position <= draft.end and direction_at(scene, route, position) != 0:
        call, before = route[position], route[position - 1]
        earliest = before.period + links[before.port, call.port].periods
        if call.period < earliest:
            if position >= limit:
                return False
            call.period = earliest
            if position == draft.end:
                widen_on(board, slot)
        elif position < draft.end and call.period >= scene.horizon:
            call.period = max(earliest, scene.horizon - 1)
        position += 1
    return True
