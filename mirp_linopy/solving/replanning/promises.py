"""What a solve owes to its start plan: pinned calls, frozen calls, and as few changes as pay."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.changes import (
    FREE_SHIFT,
    SAME_QUANTITY,
    SAME_TIME,
    Call,
    Match,
    calls_of,
    cargo_gap,
    count_changed,
    match_calls,
    shared_starts,
)
from mirp_linopy.core.plan import Violation
from mirp_linopy.core.printing import number
from mirp_linopy.core.start import Start
from mirp_linopy.core.units import cargo_scale
from mirp_linopy.search.contract import Repair
from mirp_linopy.solving.replanning.bookings import Booking, with_bookings

# Closer than this share of the tolerance, a pinned call's figure differs by rounding alone.
ROUNDING = 0.01


@dataclass(frozen=True)
class Held:
    """A call of the start plan that must be kept."""

    call: Call
    pinned: bool
    frozen: bool


@dataclass(frozen=True, eq=False)
class Promises:
    """held: in order of time. change_cost: None unless the solve is to stay close to the start."""

    start: Start
    held: tuple[Held, ...] = ()
    change_cost: float | None = None

    @classmethod
    def of(cls, start: Start, freeze: float | None, change_cost: float | None) -> "Promises":
        rows = start.calls
        pins = rows.get("pinned", pd.Series(False, rows.index)).to_numpy()
        held = (
            Held(call, pins[call.rows].any(), call.start < (freeze or 0) - SAME_TIME)
            for call in calls_of(rows)
        )
        return cls(start, tuple(each for each in held if each.pinned or each.frozen), change_cost)

    @property
    def pins(self) -> list[Call]:
        return [each.call for each in self.held if each.pinned]

    def repair(self) -> Repair:
        """As the search takes it. Pins reach it as commitments."""
        start, rows = self.start, self.start.usable
        frozen = {_key(each.call) for each in self.held if each.frozen}
        keys = zip(rows.vessel, rows.port, rows.start, rows.departure, strict=True)
        rows = rows.assign(frozen=np.array([key in frozen for key in keys], bool))
        promised = [match.call for match in self._matches(rows[:0])] if self.change_cost else []
        return Repair(rows, promised, shared_starts(start.old, start.new), self.change_cost or 0.0)

    def with_pins(self, full: xr.Dataset) -> xr.Dataset:
        """The completed instance with commitments that only the pinned calls meet."""
        return with_bookings(
            full, [Booking(c.vessel, c.port, c.start, c.start, c.cargo) for c in self.pins]
        )

    def with_times(self, full: xr.Dataset, calls: pd.DataFrame) -> xr.Dataset:
        """Likewise, with commitments that keep the unchanged ones of `calls` unchanged."""
        kept = [m.old for m in self._matches(calls) if m.old and not m.counts]
        return with_bookings(
            full,
            [Booking(c.vessel, c.port, c.start - FREE_SHIFT, c.start + FREE_SHIFT) for c in kept],
        )

    def marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the column `pinned`, and the pinned calls' figures rid of rounding."""
        if not self.pins:
            return rows
        rows, calls = rows.assign(pinned=False).reset_index(drop=True), calls_of(rows)
        for pin in self.pins:
            if (call := self._twin(pin, calls)) is None:
                continue
            rows.loc[call.rows, "pinned"] = True
            if abs(call.start - pin.start) < ROUNDING * SAME_TIME:
                rows.loc[call.rows, "start"] = pin.start
                rows.loc[call.rows, "departure"] = max(call.departure, pin.start)
            own = rows.quantity[call.rows]
            for quantity in self.start.calls.quantity[pin.rows]:
                own = own.mask(abs(own - quantity) < ROUNDING * self._tolerance, quantity)
            rows.loc[call.rows, "quantity"] = own
        return rows

    def broken(self, rows: pd.DataFrame) -> dict[int, Violation]:
        """By position in `held`, the calls that `rows` do not keep."""
        if not self.held:
            return {}
        calls, found = calls_of(rows), {}
        routes = {
            vessel: (call.port for call in [each for each in calls if each.vessel == vessel])
            for vessel in {each.call.vessel for each in self.held}
        }
        for position, each in enumerate(self.held):
            call = each.call
            place: dict[str, Any] = {"vessel": call.vessel, "port": call.port, "time": call.start}
            if each.frozen and next(routes[call.vessel], None) != call.port:
                found[position] = Violation("freeze", "the frozen call is not kept", **place)
            if each.pinned and not self._twin(call, calls):
                found[position] = Violation("pin", "the pinned call is not kept", **place)
        return found

    def change_term(self, rows: pd.DataFrame) -> float:
        return self.change_cost * count_changed(self._matches(rows)) if self.change_cost else 0.0

    def account(self, rows: pd.DataFrame) -> tuple[str, dict[str, float]]:
        """A note and the run's facts on the changes that lead to `rows`."""
        matches, price = self._matches(rows), self.change_cost or 0.0
        kinds = Counter(match.change for match in matches if match.counts)
        changed, promised = kinds.total(), sum(match.old is not None for match in matches)
        facts = {"change_cost": price, "changed_calls": changed, "change_term": price * changed}
        small = sum(match.change == "shifted" and not match.counts for match in matches)
        free = f" Shifted for free, in quantity or by at most a period: {small}." if small else ""
        if not changed:
            return f"None of the start plan's {promised} calls is changed.{free}", facts
        listed = ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
        return (
            f"Changes to the start plan's {promised} calls: {listed}. At {number(price)} each "
            f"they come to {number(price * changed)}, which is not in the objective.{free}"
        ), facts

    def holding(self, count: int) -> "Promises":
        """With only the first so many calls held, and changes free."""
        return replace(self, held=self.held[:count], change_cost=None)

    def _matches(self, rows: pd.DataFrame) -> list[Match]:
        return match_calls(self.start.old, self.start.old_calls, self.start.new, rows)

    @cached_property
    def _tolerance(self) -> float:
        return SAME_QUANTITY * cargo_scale(self.start.new)

    def _twin(self, pin: Call, calls: list[Call]) -> Call | None:
        twins = (
            call
            for call in calls
            if (call.vessel, call.port) == (pin.vessel, pin.port)
            and abs(call.start - pin.start) <= SAME_TIME
            and cargo_gap(call, pin) <= self._tolerance
        )
        return next(twins, None)


def _key(call: Call) -> tuple[str, str, float, float]:
    return call.vessel, call.port, call.start, call.departure
