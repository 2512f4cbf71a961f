"""When a call of one plan is the same call in another, and what has become of it."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import linear_sum_assignment

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import dates, field_values
from mirp_linopy.core.units import cargo_scale

Change = Literal["kept", "shifted", "reassigned", "dropped", "added"]
Span = tuple[float, float]
CHANGES: tuple[Change, ...] = ("kept", "shifted", "reassigned", "dropped", "added")

# Smaller differences are rounding: in periods, and as a share of the largest vessel.
SAME_TIME, SAME_QUANTITY = 1e-4, 1e-5
# A call that moves by more periods than this counts as changed.
FREE_SHIFT = 1.0
# In choosing between pairings, another vessel is as unlike as a shift of this many periods.
OTHER_VESSEL = 2.0


@dataclass
class Call:
    """One stay at a port. `cargo` is by product, and `rows` are its positions in the plan."""

    vessel: str
    port: str
    start: float
    departure: float
    cargo: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    rows: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Match:
    """Times are in the new plan's periods. A dropped call has no `new`, an added one no `old`."""

    change: Change
    old: Call | None
    new: Call | None

    @property
    def call(self) -> Call:
        """As it stands now or, if dropped, as it stood."""
        call = self.new or self.old
        assert call
        return call

    @property
    def counts(self) -> bool:
        """Whether it is a changed call: dropped, added, reassigned, or moved by over a period."""
        return not (self.old and self.new and _is_steady(self.old, self.new))


def on_clock_of(new: xr.Dataset, old: xr.Dataset) -> tuple[float, float]:
    """Moment t of the instance `old` is `origin + scale * t` of `new`. Returns those two."""
    old_hours, new_hours = (float(field_values(each, "period_hours")) for each in (old, new))
    old_start, new_start = dates(old, 0), dates(new, 0)
    if old_start is None and new_start is None:
        old_gone, new_gone = (float(field_values(each, "periods_gone")) for each in (old, new))
        return old_gone * old_hours / new_hours - new_gone, old_hours / new_hours
    if old_start is None or new_start is None:
        which = "old" if old_start is None else "new"
        raise InputError(
            f"The {which} instance has no start_date but the other has, so their calls cannot be "
            "matched in time. Give both a start_date, or neither."
        )
    if old_start.tz is None or new_start.tz is None:
        old_start, new_start = old_start.tz_localize(None), new_start.tz_localize(None)
    return (old_start[0] - new_start[0]) / pd.Timedelta(hours=new_hours), old_hours / new_hours


def shared_time(old: xr.Dataset, new: xr.Dataset) -> tuple[float, float]:
    """The moments of `new` between which both instances run. They may be in the wrong order."""
    origin, scale = on_clock_of(new, old)
    return max(origin, 0.0), min(origin + scale * float(old.horizon), float(new.horizon))


def shared_starts(old: xr.Dataset, new: xr.Dataset, ends_at: float | None = None) -> Span:
    """The first and last start of a call in the shared time, in a plan that `ends_at` then.

    By default that is the new plan. A call at the very end is shared only if its plan has no
    later time to claim it.
    """
    begins, ends = shared_time(old, new)
    goes_on = (float(new.horizon) if ends_at is None else ends_at) >= ends + SAME_TIME
    return begins - SAME_TIME, ends + (-SAME_TIME if goes_on else SAME_TIME)


def calls_of(rows: pd.DataFrame, origin: float = 0.0, scale: float = 1.0) -> list[Call]:
    """A plan's rows as calls, in order of time. In discrete time, a call takes one period."""
    if "period" in rows:
        rows = rows.assign(start=rows.period, departure=rows.period + 1)
    columns = ["vessel", "port", "start", "departure", "product", "quantity"]
    calls: dict[tuple[str, str, float, float], Call] = {}
    for row, values in enumerate(rows[columns].itertuples(index=False)):
        vessel, port, start, departure, product, quantity = values
        key = vessel, port, origin + scale * start, origin + scale * departure
        call = calls.setdefault(key, Call(*key))
        call.rows.append(row)
        if quantity > 0:
            call.cargo[product] += quantity
    return sorted(calls.values(), key=lambda call: (call.start, call.departure))


def match_calls(
    old: xr.Dataset, old_rows: pd.DataFrame, new: xr.Dataset, new_rows: pd.DataFrame
) -> list[Match]:
    """The calls that start in the time that two instances share, paired port by port.

    The pairing has the fewest changed calls and, among those, the nearest times and cargoes.
    So only the surplus of a port's calls is dropped or added.
    """
    origin, scale = on_clock_of(new, old)
    sides = (
        (calls_of(old_rows, origin, scale), origin + scale * float(old.horizon)),
        (calls_of(new_rows), float(new.horizon)),
    )
    by_port: dict[str, tuple[list[Call], list[Call]]] = defaultdict(lambda: ([], []))
    for side, (calls, horizon) in enumerate(sides):
        first, last = shared_starts(old, new, horizon)
        for call in calls:
            if first <= call.start <= last:
                by_port[call.port][side].append(call)
    shipload = cargo_scale(new)
    matches = [
        Match(_change(before, after, shipload), before, after)
        for olds, news in by_port.values()
        for before, after in _pairs(olds, news, shipload)
    ]
    return sorted(matches, key=lambda match: (match.call.start, match.call.vessel))


def count_changed(matches: list[Match]) -> int:
    return sum(match.counts for match in matches)


def _pairs(
    olds: list[Call], news: list[Call], shipload: float
) -> Iterator[tuple[Call | None, Call | None]]:
    unlike, steady = np.zeros((2, len(olds), len(news)))
    for (i, old), (j, new) in itertools.product(enumerate(olds), enumerate(news)):
        steady[i, j] = _is_steady(old, new)
        unlike[i, j] = abs(new.start - old.start) + OTHER_VESSEL * (old.vessel != new.vessel)
        # An exact twin is preferred to a chain of small shifts.
        if _change(old, new, shipload) != "kept":
            unlike[i, j] += 1 + cargo_gap(old, new) / shipload
    cost = unlike - steady * (1 + len(olds) * unlike.max(initial=0))
    paired = dict(zip(*linear_sum_assignment(cost), strict=True))
    yield from ((old, news[paired[i]] if i in paired else None) for i, old in enumerate(olds))
    yield from ((None, news[j]) for j in sorted({*range(len(news))} - {*paired.values()}))


def _is_steady(old: Call, new: Call) -> bool:
    return old.vessel == new.vessel and abs(new.start - old.start) <= FREE_SHIFT + SAME_TIME


def cargo_gap(old: Call, new: Call) -> float:
    products = old.cargo.keys() | new.cargo.keys()
    return max((abs(old.cargo.get(p, 0) - new.cargo.get(p, 0)) for p in products), default=0.0)


def _change(old: Call | None, new: Call | None, shipload: float) -> Change:
    if not (old and new):
        return "dropped" if old else "added"
    if old.vessel != new.vessel:
        return "reassigned"
    moved = max(abs(new.start - old.start), abs(new.departure - old.departure)) > SAME_TIME
    return "shifted" if moved or cargo_gap(old, new) > SAME_QUANTITY * shipload else "kept"
