"""Moves between two vessels that are near each other in time."""

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.call_moves import amount_to_pass, other_call
from mirp_linopy.search.dice import below, between, one_in
from mirp_linopy.search.drafts import (
    direction_at,
    first_from,
    insert,
    next_direction,
    open_draft,
    open_gap,
    skip_visits,
    visit_end,
    visit_start,
)
from mirp_linopy.search.layout import Board, Scene
from mirp_linopy.search.voyage_moves import visit_near

FARTHEST_PARTNER = 30  # Periods.


@inlined
def next_caller(scene: Scene, board: Board, port: int, period: int) -> tuple[int, int]:
    """The vessel and position of one of the calls at `port` before or after `period`, or (0, 0)."""
    way, skip = 2 * below(board, 2) - 1, below(board, 1 + below(board, 4))
    for _ in range(FARTHEST_PARTNER):
        period += way
        if not 0 <= period < scene.horizon:
            break
        node = board.nodes[port, period]
        skip -= node.working > 0
        if skip < 0:
            position = first_from(board, node.caller, period)
            if board.calls[node.caller, position].port == port:
                return node.caller, position
            break
    return 0, 0


@inlined
def trade_at_port(scene: Scene, board: Board, at: int, crosswise: bool) -> int:
    """With a neighbour at the call's port: swap periods, or pass quantity both ways."""
    route, call = board.draft_calls[0], board.draft_calls[0, at]
    partner, position = next_caller(scene, board, call.port, call.period)
    if position == 0 or partner == board.drafts[0].vessel:
        return 0
    first = visit_start(scene, board.calls[partner], position)
    end = visit_end(scene, board.calls[partner], position)
    open_draft(board, 1, partner, first, end)
    theirs = board.draft_calls[1, position]
    if not crosswise:
        call.period, theirs.period = theirs.period, call.period
        board.drafts[0].anchor, board.drafts[1].anchor = at, position
        return 2
    other = other_call(board, at)
    giver = between(board, first, end)
    for candidate in range(first, end):
        if candidate != position and board.draft_calls[1, candidate].port == route[other].port:
            giver = candidate
    if giver == position:
        return 0
    give = board.draft_calls[1, giver]
    amount = min(
        amount_to_pass(scene, board, at, other),
        give.quantity - scene.ports[give.port].least,
        scene.ports[theirs.port].most - theirs.quantity,
    )
    call.quantity -= amount
    route[other].quantity += amount
    give.quantity -= amount
    theirs.quantity += amount
    return 2 if amount > scene.tolerance else 0


@inlined
def swap_ports(scene: Scene, board: Board, at: int) -> int:
    """Two calls of different vessels swap ports, and keep or swap their periods."""
    call = board.draft_calls[0, at]
    region = scene.ports[call.port]
    port = scene.by_region[between(board, region.region_from, region.region_to)]
    partner, position = next_caller(scene, board, port, call.period)
    if position == 0 or partner == board.drafts[0].vessel:
        return 0
    route = board.calls[partner]
    open_draft(
        board, 1, partner, visit_start(scene, route, position), visit_end(scene, route, position)
    )
    theirs = board.draft_calls[1, position]
    call.port, theirs.port = theirs.port, call.port
    if one_in(board, 2):
        call.quantity, theirs.quantity = theirs.quantity, call.quantity
    if one_in(board, 2):
        call.period, theirs.period = theirs.period, call.period
    return 2


@inlined
def exchange_visits(scene: Scene, board: Board, vessel: int, first: int) -> int:
    """Two vessels swap a few visits, or all that remain."""
    partner, start = _partner(scene, board, vessel, first)
    if start == 0 or partner == vessel:
        return 0
    ours, theirs = board.calls[vessel], board.calls[partner]
    sisters = scene.vessels[vessel].kind == scene.vessels[partner].kind
    given = taken = 1 + below(board, 1 + below(board, 4))
    if one_in(board, 4):
        given, taken = ((0, 2), (2, 0), (1, 3), (3, 1), (2, 4), (4, 2))[below(board, 6)]
    swaps_tails = one_in(board, 2 if sisters else 4)
    if swaps_tails and not sisters:
        given = taken = 6
    elif swaps_tails:
        # Sisters take over a tail as it is, but for a first visit, which may move a part cargo.
        given = taken = 1 if first == 1 or start == 1 else 0
    our_end = skip_visits(scene, ours, first, given)
    their_end = skip_visits(scene, theirs, start, taken)
    if swaps_tails and sisters:
        open_gap(board, 0, vessel, first, partner, their_end)
        open_gap(board, 1, partner, start, vessel, our_end)
    else:
        open_gap(board, 0, vessel, first, vessel, our_end)
        open_gap(board, 1, partner, start, partner, their_end)
    timing = 0 if swaps_tails else below(board, 4)
    for slot in range(2):
        source, begin, end = (vessel, first, our_end) if slot else (partner, start, their_end)
        if not _take_over(scene, board, slot, source, begin, end, timing):
            return 0
    return 2


@inlined
def _partner(scene: Scene, board: Board, vessel: int, first: int) -> tuple[int, int]:
    """Another vessel, and where a visit of the same direction starts, or might, in its route."""
    route, choice = board.calls[vessel], below(board, 3)
    has_call = first < board.ends[vessel]
    if choice == 0 and has_call:
        partner, position = next_caller(scene, board, route[first].port, route[first].period)
        return partner, visit_start(scene, board.calls[partner], position)
    partner, own = below(board, len(board.ends)), scene.vessels[vessel]
    if choice == 1:
        partner = scene.by_kind[between(board, own.sisters_from, own.sisters_to)]
    period = route[first].period if has_call else route[first - 1].period + below(board, 20)
    direction = next_direction(scene, vessel, route, first)
    return partner, visit_near(scene, board, partner, period, direction)


@inlined
def _take_over(
    scene: Scene, board: Board, slot: int, source: int, first: int, end: int, timing: int
) -> bool:
    """Append `source`'s calls to a draft. False if loading and discharging would not alternate."""
    draft, route = board.drafts[slot], board.draft_calls[slot]
    vessel, delay = scene.vessels[draft.vessel], 0
    if timing == 1 and first < end:  # Sail at once.
        before, call = route[draft.first - 1], board.calls[source, first]
        delay = (
            before.period + scene.links[vessel.kind, before.port, call.port].periods - call.period
        )
    for position in range(first, end):
        call = board.calls[source, position]
        insert(board, slot, draft.end, call.port, call.period + delay, call.quantity)
    draft.anchor = between(board, draft.first, draft.end + 1)
    following = direction_at(scene, route, draft.end)
    return following == 0 or following == next_direction(scene, draft.vessel, route, draft.end)
