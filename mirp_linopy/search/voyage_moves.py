"""Moves that replace whole visits of one vessel."""

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.call_moves import neighbour
from mirp_linopy.search.dice import below, between, one_in, step, uniform
from mirp_linopy.search.drafts import (
    first_from,
    insert,
    next_direction,
    open_gap,
    skip_visits,
    visit_start,
)
from mirp_linopy.search.layout import Board, Scene
from mirp_linopy.search.stock import first_opening


@inlined
def replace_visits(scene: Scene, board: Board, vessel: int, first: int) -> int:
    """Take out up to three visits from `first`, and put in up to three new ones."""
    route, end_marker = board.calls[vessel], board.ends[vessel]
    choice = below(board, 16)
    if first == end_marker:
        taken, added = 0, 1 + (choice < 6) + (choice < 1)
    elif choice < 8:
        taken, added = 1, 1
    elif choice < 14:
        taken, added = ((0, 2), (2, 0), (2, 2), (2, 2), (1, 3), (3, 1))[choice - 8]
    else:
        taken, added = 3, 3
    resume = skip_visits(scene, route, first, taken)
    if resume == end_marker and taken > 0 and one_in(board, 3):
        added = below(board, 4)
    open_gap(board, 0, vessel, first, vessel, resume)
    old = first
    for _ in range(added):
        add_visit(scene, board, 0, old if old < resume else 0)
        old = skip_visits(scene, route, old, 1)
    if one_in(board, 3):
        board.drafts[0].anchor = board.drafts[0].end
    return 1


@inlined
def add_visit(scene: Scene, board: Board, slot: int, model: int) -> None:
    """Append a random visit to a draft, like the route's visit at `model` unless that is 0."""
    draft, route = board.drafts[slot], board.draft_calls[slot]
    vessel, old = scene.vessels[draft.vessel], board.calls[draft.vessel, model]
    loads = next_direction(scene, draft.vessel, route, draft.end) > 0
    first, end = (0, scene.loading_ports) if loads else (scene.loading_ports, scene.port_count)
    port = scene.by_region[between(board, first, end)]
    if draft.end == 1 and scene.ports[route[0].port - scene.port_count].direction == 2 * loads - 1:
        port = route[0].port - scene.port_count
    elif model > 0 and one_in(board, 2 if scene.splits else 8):
        port = old.port
    due = vessel.first_due if draft.end == 1 else vessel.capacity
    calls = (1, 1, 1, 2, 2, 2, 2, 3)[below(board, 8)] if scene.splits else 1
    timing = below(board, 4)
    for index in range(calls):
        port = neighbour(scene, board, port) if scene.splits else port
        quantity = due
        if index < calls - 1:
            share = (0.5 + uniform(board)) / (calls - index)
            quantity = round(due * share / scene.grain) * scene.grain
        due -= quantity
        before = route[draft.end - 1]
        period = before.period + scene.links[vessel.kind, before.port, port].periods
        if timing == 0 and index == 0:
            period = old.period if model > 0 else period + abs(step(board, 12))
        elif timing > 1:
            period = first_opening(scene, board, port, period, quantity)
        insert(board, slot, draft.end, port, period, quantity)


@inlined
def visit_near(scene: Scene, board: Board, vessel: int, period: int, direction: int) -> int:
    """Where the visit of `direction` nearest to `period` starts, or might. 0 if nowhere."""
    route = board.calls[vessel]
    position = visit_start(scene, route, first_from(board, vessel, period))
    if next_direction(scene, vessel, route, position) != direction:
        later = skip_visits(scene, route, position, 1)
        if position > 1 and (
            later == position or period - route[position - 1].period < route[later].period - period
        ):
            return visit_start(scene, route, position - 1)
        return later if later > position else 0
    return position
