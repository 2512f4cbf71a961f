"""How far a solution is from the plan that it should stay close to, whose calls are *promises*.

A call keeps a promise of its vessel and port if it starts within FREE_SHIFT of it. The others at a
port pair off as moved or reassigned, and the surplus is dropped or added: each is one change.
"""

from mirp_linopy.core.changes import FREE_SHIFT, SAME_TIME
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.journal import touch
from mirp_linopy.search.general.layout import CALL, Record, State

NEAR = FREE_SHIFT + SAME_TIME
# A call that is further from a promise, in periods, is not drawn back to its time.
REACH = 3 * FREE_SHIFT


@routine
def price_changes(s: State) -> None:
    """Of each port at which the move has added, dropped, shifted or reassigned a call."""
    for index in range(s.trial.touched):
        new, old = s.rows[s.touched[index]], s.kept_rows[s.touched[index]]
        same = new.kind == old.kind and new.port == old.port and new.vessel == old.vessel
        if not same or new.start != old.start:
            if new.kind == CALL:
                touch(s, s.first_port + new.port).stale_changes = True
            if old.kind == CALL:
                touch(s, s.first_port + old.port).stale_changes = True
    for index in range(s.trial.touched):
        head = s.rows[s.touched[index]]
        if head.stale_changes:
            head.cost, head.stale_changes = s.change_cost * count_changes(s, head.port), False


@routine
def count_changes(s: State, port: int) -> int:
    """Also sets the port's `keepers`. Giving each call the first that it can keep, keeps most."""
    first, end = s.first_promises[port], s.first_promises[port + 1]
    for index in range(first, end):
        s.keepers[index] = 0
    promised, made, kept = end - first, 0, 0
    row = s.rows[s.first_port + port].after
    while row and s.rows[row].start <= s.shared_until:
        call = s.rows[row]
        if call.start >= s.shared_from:
            made += 1
            while first < end and s.promises[first].start < call.start - NEAR:
                first += 1
            for index in range(first, end):
                if s.promises[index].start > call.start + NEAR:
                    break
                if s.promises[index].vessel == call.vessel and not s.keepers[index]:
                    s.keepers[index], kept = row, kept + 1
                    break
        row = call.after
    return max(promised, made) - kept


@routine
def punctual_wish(s: State, call: Record) -> float:
    """The start nearest to the call's wish that keeps its vessel's nearest promise at the port."""
    wish, least = call.wish, REACH
    for index in range(s.first_promises[call.port], s.first_promises[call.port + 1]):
        promise = s.promises[index]
        if promise.vessel == call.vessel and abs(promise.start - call.start) < least:
            least = abs(promise.start - call.start)
            wish = min(max(call.wish, promise.start - FREE_SHIFT), promise.start + FREE_SHIFT)
    return wish


@routine
def broken_promise(s: State) -> int:
    """One that its vessel could keep, if that is soon found; else -1."""
    for _ in range(12 * (len(s.promises) > 0)):
        index = below(s.rng, len(s.promises))
        promise = s.promises[index]
        if promise.vessel >= 0 and s.rows[s.first_port + promise.port].cost > 0:
            count_changes(s, promise.port)
            if not s.keepers[index]:
                return index
    return -1


@routine
def stray_call(s: State, promise: Record) -> int:
    """A call near the promise that keeps none, by the `keepers` of its port; or 0."""
    best, least = 0, NEVER
    row = s.rows[s.first_port + promise.port].after
    while row:
        apart = abs(s.rows[row].start - promise.start) * (0.5 + uniform(s.rng))
        if apart < least and not _keeps_one(s, row):
            best, least = row, apart
        row = s.rows[row].after
    return best


@routine
def _keeps_one(s: State, row: int) -> bool:
    port, keeps = s.rows[row].port, False
    for index in range(s.first_promises[port], s.first_promises[port + 1]):
        keeps |= s.keepers[index] == row
    return keeps
