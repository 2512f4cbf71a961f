"""Moves within one visit. Each opens drafts and returns how many, or 0 if it does not apply."""

import math

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.dice import below, between, one_in, step, uniform
from mirp_linopy.search.drafts import insert, remove
from mirp_linopy.search.layout import Board, Scene
from mirp_linopy.search.stock import headroom, tank_excess


@inlined
def shift(scene: Scene, board: Board, at: int) -> int:
    """Move a call, or its whole visit, in time."""
    draft, route = board.drafts[0], board.draft_calls[0]
    periods = step(board, 8 if one_in(board, 4) else 2)
    first, end = (draft.first, draft.end) if one_in(board, 3) else (at, at + 1)
    for position in range(first, end):
        route[position].period += periods
    draft.anchor = first
    return 1


@inlined
def other_call(board: Board, at: int) -> int:
    """Another call of the visit in the first draft, which must have several."""
    other = between(board, board.drafts[0].first, board.drafts[0].end - 1)
    return other + (other >= at)


@inlined
def neighbour(scene: Scene, board: Board, port: int) -> int:
    """A port of the same region."""
    region = scene.ports[port]
    return scene.by_region[between(board, region.region_from, region.region_to)]


@inlined
def some_of(scene: Scene, board: Board, quantity: float) -> float:
    """A round part of `quantity`, more often small."""
    share = uniform(board)
    return min(math.ceil(quantity * share * share / scene.grain) * scene.grain, quantity)


@inlined
def amount_to_pass(scene: Scene, board: Board, giver: int, taker: int) -> float:
    """What one call of the first draft might pass to another: random, or what meets a limit."""
    give, take = board.draft_calls[0, giver], board.draft_calls[0, taker]
    most = min(
        give.quantity - scene.ports[give.port].least, scene.ports[take.port].most - take.quantity
    )
    choice, amount = below(board, 10), 0.0
    if choice < 2:
        amount = tank_excess(scene, board, take.port if choice else give.port)
    elif choice == 2:
        amount = board.tanks[take.port].spot
    elif choice == 3:
        amount = headroom(scene, board, take.port, take.period)
    elif choice == 4:
        amount = most
    return min(amount, most) if amount > scene.tolerance else some_of(scene, board, most)


@inlined
def pass_quantity(scene: Scene, board: Board, at: int) -> int:
    route, other = board.draft_calls[0], other_call(board, at)
    amount = amount_to_pass(scene, board, at, other)
    route[at].quantity -= amount
    route[other].quantity += amount
    return 1 if amount > scene.tolerance else 0


@inlined
def change_port(scene: Scene, board: Board, at: int) -> int:
    call = board.draft_calls[0, at]
    port = neighbour(scene, board, call.port)
    if port == call.port:
        return 0
    call.port = port
    call.period += step(board, 4) * below(board, 2)
    board.drafts[0].anchor = between(board, board.drafts[0].first, at + 2)
    return 1


@inlined
def split_call(scene: Scene, board: Board, at: int) -> int:
    """Give part of a call to a new one, anywhere in the visit."""
    draft, route = board.drafts[0], board.draft_calls[0]
    call = route[at]
    port = call.port if one_in(board, 3) else neighbour(scene, board, call.port)
    least = scene.ports[port].least
    amount = least + some_of(scene, board, max(call.quantity - least, 0.0))
    call.quantity -= amount
    place, wait = between(board, draft.first, draft.end + 1), abs(step(board, 6))
    period = route[place].period - wait if place == draft.first else route[place - 1].period + wait
    insert(board, 0, place, port, period, amount)
    draft.anchor = between(board, draft.first, place + 2)
    return 1


@inlined
def merge_calls(scene: Scene, board: Board, at: int) -> int:
    route, other = board.draft_calls[0], other_call(board, at)
    route[other].quantity += route[at].quantity
    if one_in(board, 2) and abs(other - at) == 1:
        route[other].period = route[at].period
    remove(board, 0, at)
    return 1


@inlined
def reorder_calls(scene: Scene, board: Board, at: int) -> int:
    one, other = board.draft_calls[0, at], board.draft_calls[0, other_call(board, at)]
    one.port, other.port = other.port, one.port
    one.quantity, other.quantity = other.quantity, one.quantity
    return 1
