"""The rules of ports: who may call and when, berths, and commitments."""

from math import floor

import numpy as np

from mirp_linopy.core.plan import Violation
from mirp_linopy.problems.general.checker.replay import TIME_TOLERANCE, Call, Replay


def check_ports(replay: Replay, calls: list[Call]) -> None:
    for call in calls:
        _check_stay(replay, call)
    for port, most in enumerate(replay.data.max_visits):
        here = [call for call in calls if call.port == port]
        if len(here) > most:
            message = f"the port gets {len(here)} visits, above its {most:g}"
            replay.breaks(here[int(most)], "visits", message, amount=len(here) - most)
        _check_berths(replay, port, here)


def check_commitments(replay: Replay, calls: list[Call]) -> None:
    """Each commitment that no call meets, with what the closest call lacks."""
    data = replay.data
    for row, name in enumerate(data.commitment):
        vessel, port = data.commitment_vessel[row], data.commitment_port[row]
        earliest, deadline = data.earliest[row], data.deadline[row]
        misses = [lacks(replay, row, call) for call in calls if in_time_for(replay, row, call)]
        if all(misses):
            reason = f"no call starts between {earliest:g} and {deadline:g}"
            if misses:
                fewest = min(misses, key=len)
                reason = f"the nearest call {' and '.join(fewest)}"
            message, product = f'"{name}" is not met: {reason}', data.commitment_product[row]
            replay.violations.append(
                Violation("commitment", message, vessel, port, product, float(deadline))
            )


def in_time_for(replay: Replay, row: int, call: Call) -> bool:
    """Whether the call has the vessel, the port and the start that a commitment asks for."""
    data = replay.data
    return bool(
        data.earliest[row] - TIME_TOLERANCE <= call.start <= data.deadline[row] + TIME_TOLERANCE
        and data.port[call.port] == data.commitment_port[row]
        and data.commitment_vessel[row] in ("", data.vessel[call.vessel])
    )


def lacks(replay: Replay, row: int, call: Call) -> list[str]:
    """What else the commitment asks for, and the call does not do."""
    data, found = replay.data, []
    if (stay := call.departure - call.start) < data.stay[row] - TIME_TOLERANCE:
        found.append(f"stays {stay:g} periods, not {data.stay[row]:g}")
    if data.empty[row] and call.heaviest > data.heel[call.vessel] + replay.tolerance:
        found.append(f"has {call.heaviest:g} aboard")
    product, least, most = data.commitment_product[row], data.least[row], data.most[row]
    moved = sum(t.quantity for t in call.transfers if data.product[t.product] == product)
    if not least - replay.tolerance <= moved <= most + replay.tolerance:
        found.append(f"moves {moved:g}, outside {least:g} to {most:g}")
    return found


def _check_stay(replay: Replay, call: Call) -> None:
    data, port = replay.data, call.port
    if not data.allowed[call.vessel, port]:
        replay.breaks(call, "allowed", "the vessel may not enter this port")
    if call.departure < call.ready - TIME_TOLERANCE:
        message = f"the vessel leaves at {call.departure:g}, but works until {call.ready:g}"
        replay.breaks(call, "stay", message, amount=call.ready - call.departure)
    ends = call.start, call.departure
    if min(ends) < -TIME_TOLERANCE or max(ends) > replay.horizon + TIME_TOLERANCE:
        replay.breaks(call, "horizon", f"the stay is not within 0 to {replay.horizon}")
        return
    for verb, moment in zip(("enters", "leaves"), ends, strict=True):
        windows = [
            (period + data.window_opens[port, period], period + data.window_closes[port, period])
            for period in _periods_at(replay, moment)
        ]
        if not any(a - TIME_TOLERANCE <= moment <= b + TIME_TOLERANCE for a, b in windows):
            window = f"{windows[-1][0]:g} to {windows[-1][1]:g}"
            replay.breaks(call, "window", f"the vessel {verb} at {moment:g}, outside {window}")
    first, last = _periods_at(replay, call.start)[-1], _periods_at(replay, call.departure)[0]
    berths = data.berths[port]
    # A call that takes no time, between two periods, may count for either.
    if not (berths[first : last + 1].all() if first <= last else berths[[first, last]].any()):
        replay.breaks(call, "berths", "the port is closed during the stay")


def _periods_at(replay: Replay, moment: float) -> list[int]:
    """The period of a moment or, on a boundary, the periods on both sides."""
    near = (floor(moment - TIME_TOLERANCE), floor(moment + TIME_TOLERANCE))
    return sorted({min(max(period, 0), replay.horizon - 1) for period in near})


def _check_berths(replay: Replay, port: int, calls: list[Call]) -> None:
    """The count of held berths can pass the limit only as a call starts or the limit changes."""
    data, berths = replay.data, replay.data.berths[port]
    calls = sorted(calls, key=lambda call: (call.start, call.departure))
    # Berths that are held as the plan begins come first.
    earlier = np.flatnonzero(data.berth_held_until[:, port] > 0)
    vessels = data.vessel[[*earlier, *(call.vessel for call in calls)]]
    starts = np.array([-np.inf] * len(earlier) + [call.start for call in calls])
    frees = np.array([call.departure for call in calls]) + data.berth_gap[port]
    frees = np.append(data.berth_held_until[earlier, port], frees)

    def crowded(held: np.ndarray, moment: float, limit: int) -> None:
        # A stay in a closed period is a violation already, and a gap may lie there.
        if 0 < limit < len(held) and held[-1] >= len(earlier):
            others = ", ".join(vessels[held[:-1]])
            until = f"until {frees[held[:-1]].min():g}"
            message = f"no berth is free at {moment:g}: {limit} in all, held by {others} {until}"
            replay.breaks(calls[held[-1] - len(earlier)], "berths", message)

    for number, call in enumerate(calls, len(earlier)):
        overlap = (frees > call.start + TIME_TOLERANCE) & (starts < frees[number] - TIME_TOLERANCE)
        periods = _periods_at(replay, call.start)
        lasts = frees[number] > call.start + 2 * TIME_TOLERANCE
        limit = berths[periods[-1]] if lasts else berths[periods].max()
        crowded(np.append(np.flatnonzero(overlap[:number]), number), call.start, limit)
    for period in (np.flatnonzero(np.diff(berths)) + 1).tolist():
        across = (starts < period - TIME_TOLERANCE) & (frees > period + TIME_TOLERANCE)
        crowded(np.flatnonzero(across), period, berths[period])
