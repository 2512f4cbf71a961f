"""Moves of runs of successive calls, up to several voyages. Each returns whether it was made."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, one_in, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.editing import move_call
from mirp_linopy.search.general.layout import CALL, State
from mirp_linopy.search.general.picking import (
    any_vessel,
    between_voyages,
    call_near,
    early_of,
    jitter,
    only_loads,
    other_moment,
    place_for,
    run_last,
    voyage_first,
    voyage_last,
)
from mirp_linopy.search.general.route_moves import new_loading


@routine
def split_off(s: State, row: int) -> bool:
    """The call, perhaps with the rest of its voyage, gets a voyage of its own."""
    last, moment = voyage_last(s, row) if one_in(s.rng, 2) else row, other_moment(s, row)
    prev = between_voyages(s, any_vessel(s), moment - s.voyage_time * uniform(s.rng))
    if _is_among(s, prev, row, last):
        return False
    prev = new_loading(s, s.rows[row].port, prev, moment)
    return prev > 0 and _move_run(s, row, last, prev, False)


@routine
def _is_among(s: State, row: int, first: int, last: int) -> bool:
    while first != row and first != last:
        first = s.rows[first].next
    return first == row


@routine
def _move_run(s: State, first: int, last: int, prev: int, reverse: bool) -> bool:
    if _is_among(s, prev, first, last):
        return False
    while True:
        following = s.rows[first].next
        move_call(s, first, prev)
        if first == last:
            return True
        first, prev = following, prev if reverse else first


@routine
def _swap_runs(s: State, first: int, last: int, other_first: int, other_last: int) -> bool:
    if _is_among(s, first, other_first, other_last) or _is_among(s, other_first, first, last):
        return False
    prev = s.rows[first].prev
    if prev == other_last:
        prev = s.rows[other_first].prev
        _move_run(s, first, last, prev, False)
        return _move_run(s, other_first, other_last, last, False)
    _move_run(s, first, last, other_last, False)
    return _move_run(s, other_first, other_last, prev, False)


@routine
def move_run(s: State, row: int) -> bool:
    last = run_last(s, row, 1 + early_of(s, 3))
    prev = place_for(s, s.rows[row].port, other_moment(s, row), row, 2)
    return prev > 0 and _move_run(s, row, last, prev, one_in(s.rng, 2))


@routine
def reverse_run(s: State, row: int) -> bool:
    last = voyage_last(s, row) if one_in(s.rng, 2) else run_last(s, row, 1 + early_of(s, 4))
    if last == row or (only_loads(s, row) and not only_loads(s, last)):
        return False
    return _move_run(s, row, last, s.rows[row].prev, True)


@routine
def swap_calls(s: State, row: int) -> bool:
    """With a call nearby: the two alone, short runs, or the rest of their voyages."""
    other = call_near(s, s.rows[row].port, other_moment(s, row))
    if s.rows[other].kind == CALL and only_loads(s, other) and not only_loads(s, row):
        other = s.rows[other].next
    if s.rows[other].kind != CALL or only_loads(s, other) != only_loads(s, row):
        return False
    last, other_last, form = row, other, below(s.rng, 4)
    if form == 0:
        last, other_last = run_last(s, row, below(s.rng, 2)), run_last(s, other, below(s.rng, 3))
    elif form == 1:
        last, other_last = voyage_last(s, row), voyage_last(s, other)
    return _swap_runs(s, row, last, other, other_last)


@routine
def _voyages_last(s: State, row: int, more: int) -> int:
    row = voyage_last(s, row)
    for _ in range(more):
        row = voyage_last(s, s.rows[row].next) if s.rows[row].next else row
    return row


@routine
def move_voyage(s: State, row: int) -> bool:
    first = voyage_first(s, row)
    head = 1 + s.rows[row].vessel if one_in(s.rng, 4) else any_vessel(s)
    prev = between_voyages(s, head, s.rows[first].start + jitter(s, 2 * s.voyage_time))
    last = _voyages_last(s, row, early_of(s, 4) if one_in(s.rng, 4) else 0)
    return prev != s.rows[first].prev and _move_run(s, first, last, prev, False)


@routine
def swap_voyages(s: State, row: int) -> bool:
    """One or several on either side, often from one port and about one time."""
    first = other = voyage_first(s, row)
    if one_in(s.rng, 2):
        later = one_in(s.rng, 2)
        for _ in range(1 + early_of(s, 6)):
            other = s.rows[other].after if later else s.rows[other].before
        other = voyage_first(s, other) if s.rows[other].kind == CALL else 0
    else:
        head = 1 + s.rows[row].vessel if one_in(s.rng, 4) else any_vessel(s)
        moment = s.rows[first].start + jitter(s, 2 * s.voyage_time)
        other = s.rows[between_voyages(s, head, moment)].next
    if not other:
        return False
    last, other_last = voyage_last(s, first), voyage_last(s, other)
    if one_in(s.rng, 2):
        last, other_last = _ends_in_step(s, last, other_last)
    return _swap_runs(s, first, last, other, other_last)


@routine
def _ends_in_step(s: State, last: int, other: int) -> tuple[int, int]:
    """Ends of later voyages of the two routes, after which they go on at about the same time."""
    best, least = (last, other), NEVER
    for _ in range(1 + early_of(s, 16)):
        ahead, other_ahead = s.rows[last].next, s.rows[other].next
        if ahead and (not other_ahead or s.rows[ahead].start < s.rows[other_ahead].start):
            last = voyage_last(s, ahead)
        elif other_ahead:
            other = voyage_last(s, other_ahead)
        apart = abs(_resumes(s, last) - _resumes(s, other)) * (0.2 + uniform(s.rng))
        if apart < least:
            best, least = (last, other), apart
    return best


@routine
def _resumes(s: State, row: int) -> float:
    return s.rows[s.rows[row].next].start if s.rows[row].next else s.horizon
