"""Random choices of calls, ports and places in routes. A voyage is loadings, then discharges."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, between, one_in, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.editing import find_call
from mirp_linopy.search.general.journal import excess_of
from mirp_linopy.search.general.layout import CALL, DUST, LONGEST_RUN, UNUSED, State


@routine
def early_of(s: State, count: int) -> int:
    """Below `count`, and mostly among the first few however large that is."""
    return int((count + 1.0) ** uniform(s.rng)) - 1


@routine
def jitter(s: State, span: float) -> float:
    """Within the span either way, and more often small."""
    return span * (2 * uniform(s.rng) - 1) * uniform(s.rng)


@routine
def any_call(s: State) -> int:
    """Or 0, if it finds none."""
    for _ in range(4 * (s.rows[0].visits > s.first_call)):
        row = between(s.rng, s.first_call, s.rows[0].visits)
        if s.rows[row].kind != UNUSED:
            return row
    return 0


@routine
def troubled_row(s: State) -> int:
    """One with excess, if that is soon found; else one with losses."""
    row = 0
    for _ in range(3):
        row = s.troubled[below(s.rng, s.totals.troubled)]
        if not s.totals.broken or excess_of(s.rows[row]) > 0:
            break
    return row


@routine
def any_vessel(s: State) -> int:
    """Its head."""
    head = 1
    for _ in range(8):
        head = between(s.rng, 1, s.first_port)
        if not s.rows[head].barred:
            break
    return head


@routine
def near_port(s: State, port: int) -> int:
    return s.neighbours[port, early_of(s, s.neighbours.shape[1])]


@routine
def only_loads(s: State, row: int) -> bool:
    call = s.rows[row]
    return call.kind == CALL and s.ports[call.port].loads and not s.ports[call.port].discharges


@routine
def _begins_voyage(s: State, row: int) -> bool:
    call, port = s.rows[row], s.ports[s.rows[row].port]
    if s.rows[call.prev].kind != CALL:
        return True
    return (port.loads or not port.discharges) and not only_loads(s, call.prev)


@routine
def voyage_first(s: State, row: int) -> int:
    for _ in range(LONGEST_RUN):
        if _begins_voyage(s, row):
            break
        row = s.rows[row].prev
    return row


@routine
def voyage_last(s: State, row: int) -> int:
    """Of a vessel's head: the last call that it makes before it loads, or the head itself."""
    for _ in range(LONGEST_RUN):
        following = s.rows[row].next
        if not following:
            break
        opening = s.rows[row].kind != CALL and not s.ports[s.rows[following].port].loads
        if _begins_voyage(s, following) and not opening:
            break
        row = following
    return row


@routine
def run_last(s: State, row: int, more: int) -> int:
    """So many calls on, or the end of the route."""
    for _ in range(more):
        row = s.rows[row].next if s.rows[row].next else row
    return row


@routine
def between_voyages(s: State, head: int, moment: float) -> int:
    """The last call of one of the vessel's voyages that ends near the moment."""
    row = find_call(s, head, moment)
    last = voyage_last(s, row)
    if row == head:
        return last if s.rows[head].aboard > 0 and not one_in(s.rng, 4) else head
    prev = s.rows[voyage_first(s, row)].prev
    began = s.rows[s.rows[prev].next].start
    return prev if uniform(s.rng) * (s.rows[last].departure - began) > moment - began else last


@routine
def moment_of_need(s: State, row: int) -> float:
    """A time for a call at the row's port: mostly before a tank fails, if one does."""
    call = s.rows[row]
    end = s.rows[call.after].start if call.after else s.horizon
    dry = NEVER
    for product in range(s.products):
        parcel = s.parcels[row, product]
        if parcel.lost > DUST:
            dry = min(dry, parcel.dry_at)
    if dry < NEVER and not one_in(s.rng, 8):
        return dry - (dry - call.start) * uniform(s.rng) ** 2
    return call.start + (end - call.start) * uniform(s.rng)


@routine
def other_moment(s: State, row: int) -> float:
    """Another time for the call: near its own, or anywhere between its port's other calls."""
    call = s.rows[row]
    if one_in(s.rng, 2):
        return call.start + jitter(s, s.voyage_time)
    first = s.rows[call.before].start
    end = s.rows[call.after].start if call.after else s.horizon
    return first + (end - first) * uniform(s.rng)


@routine
def call_near(s: State, port: int, moment: float) -> int:
    """A call about then, at a port nearby or by any vessel; or a vessel's head."""
    if not one_in(s.rng, 3):
        row = find_call(s, s.first_port + near_port(s, port), moment)
        after = s.rows[row].after
        later = s.rows[row].kind != CALL or s.rows[after].start + s.rows[row].start < 2 * moment
        row = after if after and later else row
        if s.rows[row].kind == CALL:
            return row
    return find_call(s, any_vessel(s), moment)


@routine
def place_for(s: State, port: int, moment: float, shunned: int, tries: int) -> int:
    """The row after which a call at the port makes the least detour, of so many; 0 if none."""
    best, least = 0, NEVER / 2
    for _ in range(tries):
        prev = call_near(s, port, moment)
        if s.rows[prev].kind == CALL and not only_loads(s, prev) and one_in(s.rng, 2):
            prev = s.rows[prev].prev
        call = s.rows[prev]
        if shunned and (prev == shunned or call.next == shunned):
            continue
        if s.rows[1 + call.vessel].barred or s.access[call.vessel, port].fee >= NEVER:
            continue
        if call.kind != CALL and call.aboard <= 0 and not s.ports[port].loads:
            continue
        chart = s.vessels[call.vessel].chart
        detour = s.legs[chart, call.port, port].length
        if call.next:
            following = s.rows[call.next].port
            detour += s.legs[chart, port, following].length
            detour -= s.legs[chart, call.port, following].length
        detour = detour * s.paces[call.vessel, 0, 1].time + 0.1 * abs(call.departure - moment)
        if detour < least:
            best, least = prev, detour
    return best


@routine
def source_for(s: State, port: int, prev: int) -> int:
    """A port at which to load for this one, on the way from the row's; -1 if there is none."""
    best, least, chart = -1, NEVER, s.vessels[s.rows[prev].vessel].chart
    for _ in range(2 * (s.ports[port].sources > 0)):
        source = s.sources[port, early_of(s, s.ports[port].sources)]
        length = s.legs[chart, s.rows[prev].port, source].length
        length += s.legs[chart, source, port].length
        if length < least:
            best, least = source, length
    return best
