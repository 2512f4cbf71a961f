"""Stops a replay at the start of a period, and reads off how things stand.

A call or a leg that has begun can no longer be changed, so all of its cost counts as spent.
"""

from math import floor, inf, isnan, log10, nan
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.state import State
from mirp_linopy.problems.general.checker.calls import read_calls
from mirp_linopy.problems.general.checker.ports import in_time_for, lacks
from mirp_linopy.problems.general.checker.replay import TIME_TOLERANCE, Call, Replay
from mirp_linopy.problems.general.checker.tanks import Flow, Tank, flows_by_tank, stock_until
from mirp_linopy.problems.general.checker.vessels import Voyage

# Less is a solver's way to say 0: in periods, and as a share of the tolerance in quantities.
TIME_NOISE, CARGO_NOISE = 1e-6, 1e-3
TIME_DIGITS = 12
BLANK_AT_FIRST = (
    *("opening_stock", "opening_cargo", "compartment_cargo", "start_time", "hire_paid_until"),
    *("at_berth", "to_pump", "pumping_from", "pumping_until", "berth_held_until"),
)


def state_at(instance: xr.Dataset, rows: pd.DataFrame, now: int) -> State:
    """The state at the start of period `now`, if the plan `rows` is kept until then."""
    cut = _Cut(instance, now)
    replay = cut.replay
    calls = read_calls(replay, rows)
    begun: list[Call] = []
    for vessel in range(instance.sizes["vessel"]):
        own = [call for call in calls if call.vessel == vessel]
        count = max((i + 1 for i, call in enumerate(own) if cut.has_begun(call)), default=0)
        cut.follow_vessel(vessel, own[:count], own[count:])
        begun += own[:count]
    cut.follow_ports(begun)
    cut.follow_tanks(begun)
    data = replay.data
    past = {(data.vessel[c.vessel], data.port[c.port], c.start, c.departure) for c in begun}
    stays = rows[["vessel", "port", "start", "departure"]].itertuples(index=False)
    met = [
        any(in_time_for(replay, row, call) and not lacks(replay, row, call) for call in begun)
        for row in range(len(data.commitment))
    ]
    return State(
        {name: cut.stored(name) for name in cut.fields},
        np.array([tuple(stay) not in past for stay in stays], bool),
        np.array(met, bool),
        {component: float(cost) for component, cost in replay.costs.items()},
    )


class _Cut:
    """Fills in `fields`, which are arrays by position, and charges what is spent to the replay."""

    def __init__(self, instance: xr.Dataset, now: int) -> None:
        self.instance, self.replay, self.now = instance, Replay(instance), now
        data = self.data = self.replay.data
        self.fields = {name: np.full(getattr(data, name).shape, nan) for name in BLANK_AT_FIRST}
        self.fields |= {
            "start_port": data.start_port.astype(object),
            "compartment_product": np.full(data.compartment_product.shape, "", object),
            "max_visits": np.where(np.isfinite(data.max_visits), data.max_visits, nan),
        }

    def stored(self, name: str) -> xr.Variable:
        values = self.fields[name]
        if FIELDS[name].unit == "periods":
            values = values.round(TIME_DIGITS) + 0.0
        return xr.Variable(self.instance[name].dims, values)

    def _tidy(self, quantity: Any) -> Any:
        """Without the noise that sums leave, but with digits enough for a tight plan to fit."""
        return np.round(quantity, 7 - floor(log10(self.replay.tolerance))) + 0.0

    def has_begun(self, call: Call) -> bool:
        """A call that starts just now has begun only if it is the last chance for it."""
        data, replay, now = self.data, self.replay, self.now
        if not now or call.start > now + TIME_TOLERANCE:
            return False
        if call.start < now - TIME_NOISE or now == replay.horizon:
            return True
        due = np.flatnonzero(data.deadline <= now).tolist()
        shut = data.window_opens[call.port, now] > call.start - now + TIME_TOLERANCE
        closed = not data.berths[call.port, now]
        return bool(shut or closed or any(in_time_for(replay, row, call) for row in due))

    def follow_vessel(self, vessel: int, begun: list[Call], to_come: list[Call]) -> None:
        data, now, fields = self.data, self.now, self.fields
        voyage = Voyage(self.replay, vessel)
        for call in begun:
            voyage.sail_to(call)
            voyage.work_at(call)
        moored = bool(begun or data.at_berth[vessel]) and voyage.now > now + TIME_NOISE
        free = voyage.now
        if begun:
            fields["start_port"][vessel] = data.port[begun[-1].port]
        if to_come and (leaves := self._sets_out(voyage, to_come[0])) < now - TIME_NOISE:
            voyage.now = leaves
            free = voyage.sail_to(to_come[0])
            fields["start_port"][vessel] = data.port[to_come[0].port]
        fields["start_time"][vessel] = max(free - now, 0)
        fields["at_berth"][vessel] = 1 if moored else nan
        if not isnan(voyage.hired_from):
            paid = begun[-1].departure if begun else data.hire_paid_until[vessel]
            self._pay_hire(voyage, np.fmax(paid, now) if to_come else paid)
        self._stow(voyage)

    def _sets_out(self, voyage: Voyage, call: Call) -> float:
        """A vessel sails as soon as it can, unless that would begin its hire too early."""
        if voyage.here in (None, call.port):
            return inf
        if not (self.data.hire_rate[voyage.vessel] and isnan(voyage.hired_from)):
            return voyage.now
        trial = Voyage(Replay(self.instance), voyage.vessel)
        trial.sail_to(call)
        return max(voyage.now, trial.hired_from)

    def _pay_hire(self, voyage: Voyage, until: float) -> None:
        data, vessel = self.data, voyage.vessel
        once, rate = data.hire_cost[vessel], data.hire_rate[vessel]
        self.replay.costs["hire"] += once + rate * (until - voyage.hired_from)
        if once or rate or not isnan(data.hire_paid_until[vessel]):
            self.fields["hire_paid_until"][vessel] = until - self.now

    def _stow(self, voyage: Voyage) -> None:
        """What the tolerance let pass in the plan would be a fault in an instance."""
        data, vessel, fields = self.data, voyage.vessel, self.fields
        if data.has_compartments[vessel]:
            room = data.compartment_capacity[vessel]
            products = voyage.stowed.argmax(axis=1)
            cargo = np.minimum(self._fitted(voyage.stowed.max(axis=1), vessel), room)
            fields["compartment_cargo"][vessel] = np.where(room > 0, cargo, nan)
            fields["compartment_product"][vessel] = np.where(cargo > 0, data.product[products], "")
        else:
            fields["opening_cargo"][vessel] = self._fitted(voyage.cargo, vessel)

    def _fitted(self, cargo: np.ndarray, vessel: int) -> np.ndarray:
        cargo = np.where(cargo > CARGO_NOISE * self.replay.tolerance, self._tidy(cargo), 0.0)
        capacity = self.data.capacity[vessel]
        cargo[cargo.argmax()] -= max(self._tidy(cargo.sum() - capacity), 0)
        return np.minimum(cargo, capacity)

    def follow_ports(self, begun: list[Call]) -> None:
        data, fields = self.data, self.fields
        held = data.berth_held_until.astype(float)
        for call in begun:
            held[call.vessel, call.port] = call.departure + data.berth_gap[call.port]
            fields["max_visits"][call.port] -= fields["max_visits"][call.port] > 0
        # The berth of a vessel that is still there follows its start_time.
        moored = (fields["at_berth"] == 1)[:, None] & (fields["start_port"][:, None] == data.port)
        still = (held > self.now + TIME_NOISE) & ~moored
        fields["berth_held_until"][still] = held[still] - self.now

    def follow_tanks(self, begun: list[Call]) -> None:
        for tank, flows in flows_by_tank(self.replay, begun).items():
            _, levels = stock_until(self.replay, tank, flows, self.now)
            level = self._tidy(levels[-1] + sum(map(self._leave_running, flows)))
            self.fields["opening_stock"][tank] = max(self._within_max_stock(tank, level), 0)

    def _within_max_stock(self, tank: Tank, level: float) -> float:
        """A soft limit that steps below the stock just now takes the difference at once."""
        data = self.data
        highest = data.max_stock[tank][min(self.now, self.replay.horizon - 1)]
        if level > highest and data.overflow_cost[tank] > 0:
            self.replay.costs["overflow"] += data.overflow_cost[tank] * (level - highest)
        return min(level, highest)

    def _leave_running(self, flow: Flow) -> float:
        """Note what is left of `flow`. Returns a trace that must count as pumped already."""
        fields, now, at = self.fields, self.now, (flow.vessel, flow.tank[1])
        left = flow.amount - np.interp(now, *self.replay.curve([flow.change]))
        here = fields["start_port"][flow.vessel] == self.data.port[flow.tank[0]]
        if (
            not (here and fields["at_berth"][flow.vessel] == 1)
            or abs(left) <= CARGO_NOISE * self.replay.tolerance
        ):
            return left
        fields["to_pump"][at] = np.nan_to_num(fields["to_pump"][at]) + self._tidy(abs(left))
        fields["pumping_from"][at] = max(flow.begins - now, 0)
        fields["pumping_until"][at] = max(flow.ends - now, 0)
        return 0.0
