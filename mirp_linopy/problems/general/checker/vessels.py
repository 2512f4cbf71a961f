"""One vessel from call to call: its legs, its cargo and its costs."""

from math import isnan, nan

import numpy as np

from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE
from mirp_linopy.problems.general.checker.replay import TIME_TOLERANCE, Call, Replay, Transfer


def follow_vessel(replay: Replay, vessel: int, calls: list[Call]) -> None:
    """The vessel sails as soon as it leaves, and waits off the next port."""
    data = replay.data
    if calls or not data.optional[vessel]:
        replay.costs["hire"] += data.hire_cost[vessel]
    if not calls:
        return
    voyage = Voyage(replay, vessel)
    for call in calls:
        voyage.sail_to(call)
        voyage.work_at(call)
    replay.costs["hire"] += data.hire_rate[vessel] * (voyage.now - voyage.hired_from)


class Voyage:
    """Where a vessel is, since when, and what it carries.

    `here` is None while it may begin anywhere, and `hired_from` is NaN until it is on hire.
    """

    def __init__(self, replay: Replay, vessel: int) -> None:
        data = self.data = replay.data
        self.replay, self.vessel = replay, vessel
        self.now = float(data.start_time[vessel])
        self.hired_from = float(data.hire_paid_until[vessel])
        start = data.start_port[vessel]
        self.here = list(data.port).index(start) if start else None
        self.cargo = data.opening_cargo[vessel].astype(float)
        holds_it = data.compartment_product[vessel][:, None] == data.product
        self.stowed = data.compartment_cargo[vessel][:, None] * holds_it

    def sail_to(self, call: Call) -> float:
        """Arrive for `call`, and return the moment of arrival."""
        data, replay, load = self.data, self.replay, self.cargo.sum()
        laden = load > data.heel[self.vessel] + replay.tolerance
        periods = 0.0
        if self.here not in (None, call.port):
            periods, *details = self._leg(call, laden)
            name, ports = data.vessel[self.vessel], data.port[[self.here, call.port]]
            leg = ("laden" if laden else "ballast", self.now, self.now + periods, *ports)
            replay.timeline.append((name, *leg, max(load, 0.0), "", *details))
        arrival = self.now + periods
        if call.start < arrival - TIME_TOLERANCE:
            message = f"the vessel cannot be here before {arrival:g}"
            replay.breaks(call, "travel", message, amount=arrival - call.start)
        if laden and (lost := data.boil_off[self.vessel] * periods):
            if lost > load + replay.tolerance:
                message = f"{lost:g} boils off on the way, but only {load:g} is aboard"
                replay.breaks(call, "boil-off", message, amount=lost - load)
            self._change(0, self.now, arrival, -min(lost, load))
        self._log(call, "waiting", arrival, call.start)
        if isnan(self.hired_from):
            self.hired_from = call.start - periods
        return arrival

    def work_at(self, call: Call) -> None:
        data, replay, at = self.data, self.replay, (self.vessel, call.port)
        entering, now = self.cargo.sum(), call.start
        for transfer in call.transfers:
            self._log(call, "preparing", now, transfer.begins)
            activity = "loading" if transfer.direction > 0 else "discharging"
            self._log(call, activity, transfer.begins, transfer.ends, transfer)
            self._pump(call, transfer)
            now = transfer.ends
        self._log(call, "preparing", now, call.ready)
        self._log(call, "waiting", call.ready, call.departure)
        call.heaviest = max(entering, self.cargo.sum())
        if (excess := call.heaviest - data.max_load[at]) > replay.tolerance:
            verb = "enters" if call.heaviest == entering else "leaves"
            message = f"it {verb} with {call.heaviest:g}, above the port's {data.max_load[at]:g}"
            replay.breaks(call, "draught", message, amount=excess)
        replay.costs["port"] += data.port_fee[at] + data.berth_cost[at] * (call.ready - call.start)
        self.here, self.now = call.port, call.departure

    def _leg(self, call: Call, laden: bool) -> tuple[float, str, float, float]:
        """Pay for the leg into `call`, and return its periods, mode, knots and tonnes of fuel."""
        data, costs = self.data, self.replay.costs
        miles = data.distance[self.here, call.port] / KM_PER_NAUTICAL_MILE
        # Only the legs of a barred port may lack data, and calling there is a violation already.
        if not data.has_speeds[self.vessel]:
            leg = self.vessel, self.here, call.port
            costs["sailing"] += np.nan_to_num(data.travel_cost[leg])
            periods = np.nan_to_num(data.travel_time[leg]) if isnan(call.sailed) else call.sailed
            return periods, "", miles / (periods * data.period_hours) if periods else nan, nan
        at = self.vessel, self._mode(call)
        knots = (data.mode_speed if laden else data.ballast_speed)[at]
        hours = 0.0 if isnan(miles) else miles / knots
        hours = hours if isnan(call.sailed) else call.sailed * data.period_hours
        fuel = (data.fuel_laden if laden else data.fuel_ballast)[at] * hours / 24
        costs["fuel"] += fuel * data.fuel_price
        costs["CO2"] += fuel * data.co2_factor * data.co2_price
        return hours / data.period_hours, data.mode[at[1]], knots, fuel

    def _mode(self, call: Call) -> int:
        """The call's mode. For one that the vessel lacks, its fastest, which breaks least else."""
        data = self.data
        own = {data.mode[mode]: mode for mode in np.flatnonzero(data.has_mode[self.vessel])}
        if call.mode in own:
            return int(own[call.mode])
        if call.mode or len(own) > 1:
            wrong = f'the vessel has no mode "{call.mode}"' if call.mode else "the leg has no mode"
            self.replay.breaks(call, "mode", f"{wrong}; choose from {', '.join(own)}")
        return int(np.nanargmax(data.mode_speed[self.vessel]))

    def _pump(self, call: Call, transfer: Transfer) -> None:
        data, replay, product = self.data, self.replay, transfer.product
        tank, quantity = (call.port, product), transfer.quantity
        replay.costs["port"] += data.setup_cost[tank]
        if transfer.direction < 0:
            replay.costs["revenue"] -= data.price[tank] * quantity
        least, most = data.min_quantity[tank], data.max_quantity[tank]
        off = max(least - quantity, quantity - most)
        if min(off, quantity) > replay.tolerance:
            message = f"{quantity:g} is outside the tank's {least:g} to {most:g} for one call"
            replay.breaks(call, "quantity", message, product, off)
        for hold, part in transfer.moved.items():
            if hold is not None:
                self._stow(call, product, hold, transfer.direction * part)
        aboard = self.cargo[product]
        self._change(product, transfer.begins, transfer.ends, transfer.direction * quantity)
        total, capacity, heel = self.cargo.sum(), data.capacity[self.vessel], data.heel[self.vessel]
        if transfer.direction > 0:
            if total > capacity + replay.tolerance:
                message = f"the vessel carries {total:g}, above its {capacity:g}"
                replay.breaks(call, "capacity", message, product, total - capacity)
        elif quantity > aboard + replay.tolerance:
            if None in transfer.moved:  # Otherwise a compartment has told of it.
                message = f"the vessel holds {aboard:g}, not the {quantity:g} discharged"
                replay.breaks(call, "cargo", message, product, quantity - aboard)
            self.cargo[product] = 0  # So that one slip is one violation.
        elif heel and total < heel - replay.tolerance:
            message = f"only {total:g} stays aboard, below the heel of {heel:g}"
            replay.breaks(call, "heel", message, product, heel - total)

    def _stow(self, call: Call, product: int, hold: int, change: float) -> None:
        data, tolerance, held = self.data, self.replay.tolerance, self.stowed[hold]
        capacity = data.compartment_capacity[self.vessel, hold]
        dedicated = data.dedicated_to[self.vessel, hold]
        after, broken = held[product] + change, {}
        if change > tolerance:
            if dedicated not in ("", data.product[product]):
                broken["dedicated"] = f"takes only {dedicated}"
            for other in np.flatnonzero(held > tolerance):
                if other != product:
                    broken["mixing"] = f"still holds {held[other]:g} of {data.product[other]}"
        if change > 0 and after > capacity + tolerance:
            broken["capacity"] = f"gets {after:g}, above its {capacity:g}"
        if change < 0 and after < -tolerance:
            broken["cargo"] = f"holds {held[product]:g}, not the {-change:g} discharged"
            after = 0.0
        for rule, message in broken.items():
            self.replay.breaks(
                call, rule, f"compartment {data.compartment[hold]} {message}", product
            )
        held[product] = after

    def _change(self, product: int, begins: float, ends: float, amount: float) -> None:
        self.cargo[product] += amount
        self.replay.changes[self.vessel, product].append((begins, ends, amount))

    def _log(
        self, call: Call, activity: str, start: float, end: float, pumped: Transfer | None = None
    ) -> None:
        data = self.data
        if pumped or end > start + TIME_TOLERANCE:
            cargo = (pumped.quantity, data.product[pumped.product]) if pumped else (0.0, "")
            stretch = (data.vessel[self.vessel], activity, start, end, data.port[call.port], "")
            self.replay.timeline.append((*stretch, *cargo, "", nan, nan))
