"""What a planner does to calls. Each edit makes a new version from the present one."""

from dataclasses import replace
from typing import Literal

from mirp_linopy.board import stowage, timing
from mirp_linopy.board.calls import Amount, Call, Parcel, Record
from mirp_linopy.board.history import Version


class Move(Record):
    """With `onwards`, the vessel's later calls move in time by as much."""

    kind: Literal["move"]
    call: int
    vessel: str
    start: Amount
    onwards: bool = False

    def apply(self, version: Version) -> Version:
        old = version.call(self.call)
        new = timing.moved(version, old, self.start)
        own = version.calls_of(old.vessel)
        later = own[own.index(old) + 1 :] if self.onwards else []
        later = [timing.moved(version, c, c.start + self.start - old.start) for c in later]
        if self.vessel != old.vessel:
            new = _refitted(version, old, stowage.unstowed(new).but(vessel=self.vessel))
        return version.with_calls(f"move the call at {old.port}", new, *later)


class Change(Record):
    """What is left out stays, or follows from the rest. A blank compartment is chosen."""

    kind: Literal["change"]
    call: int
    port: str | None = None
    mode: str | None = None
    departure: Amount | None = None
    parcels: tuple[Parcel, ...] | None = None

    def apply(self, version: Version) -> Version:
        old = version.call(self.call)
        given = {name: value for name, value in self if name in Call.model_fields}
        new = old.but(**{name: value for name, value in given.items() if value is not None})
        version.case.require_names(new)
        if self.departure is None and (self.port or self.parcels is not None):
            new = _refitted(version, old, new)
        return version.with_calls(f"change the call at {old.port}", new)


class Add(Record):
    kind: Literal["add"]
    vessel: str
    port: str
    start: Amount

    def apply(self, version: Version) -> Version:
        number = max((call.id for call in version.calls), default=-1) + 1
        call = Call(id=number, **self.model_dump(exclude={"kind"}), departure=self.start)
        version.case.require_names(call)
        call = _with_own_mode(version, stowage.filled(version, call))
        call = timing.with_soonest_departure(version.case, call)
        return version.with_calls(f"add a call at {self.port}", call)


class Delete(Record):
    kind: Literal["delete"]
    call: int

    def apply(self, version: Version) -> Version:
        gone = version.call(self.call)
        calls = tuple(call for call in version.calls if call is not gone)
        return replace(version, calls=calls, step=f"delete the call at {gone.port}", solved=None)


class Pin(Record):
    kind: Literal["pin"]
    calls: tuple[int, ...]
    pinned: bool

    def apply(self, version: Version) -> Version:
        calls = [version.call(number).but(pinned=self.pinned) for number in self.calls]
        which = f"the call at {calls[0].port}" if len(calls) == 1 else f"{len(calls)} calls"
        step = f"{'pin' if self.pinned else 'unpin'} {which}"
        return replace(version.with_calls(step, *calls), solved=version.solved)


def _refitted(version: Version, old: Call, new: Call) -> Call:
    """`new` with the compartments, the mode and the stay that its vessel and parcels need."""
    version.case.require_names(new)
    new = _with_own_mode(version, stowage.stowed(version, new))
    soonest = timing.with_soonest_departure(version.case, new)
    keeps_stay = new.departure > soonest.departure and timing.is_lingering(version, old)
    return new if keeps_stay else soonest


def _with_own_mode(version: Version, call: Call) -> Call:
    modes = version.case.modes(call.vessel)
    return call if call.mode in modes else call.but(mode=next(iter(modes), ""))
