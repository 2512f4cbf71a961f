"""Reasons why no plan exists that follow from the data alone."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mirp_linopy.problems.limits import TANK, Limits, spread
from mirp_linopy.solving.diagnosis.balance import MARGIN, Fleet, Tanks, negligible
from mirp_linopy.solving.diagnosis.wording import Wording, amount

# By direction: what vessels do at a tank, and what its stock does without them.
VERBS = {1: "load", -1: "discharge"}
FAILURES = {1: "overflows", -1: "runs short"}


class Arithmetic:
    """Each reason is a sentence without its capital, and a proof by itself."""

    def __init__(self, instance: xr.Dataset, limits: Limits, discrete: bool) -> None:
        self.instance, self.limits, self.discrete = instance, limits, discrete
        self.say, self.negligible = Wording(instance, discrete), negligible(instance)
        self.fleet = Fleet.of(instance, limits)
        horizon = instance.sizes["time"]
        self.leeway = 0.0 if discrete else MARGIN * horizon
        times = np.arange(horizon + (not discrete), dtype=float)
        if not discrete:
            just_before = self.fleet.ready.min(axis=0).ravel() - 2 * self.leeway
            times = np.union1d(times, np.append(just_before, limits.turns).clip(0, horizon))
        self.tanks = Tanks.of(instance, limits, times, discrete)

    def reasons(self) -> Iterator[str]:
        """Those of a whole product are given only if its tanks have none."""
        yield from filter(
            None, map(self._commitment_reason, range(self.instance.sizes.get("commitment", 0)))
        )
        for product in range(self.instance.sizes["product"]):
            ports = range(self.instance.sizes["port"])
            found = [self._tank_reason(port, product) for port in ports]
            if not any(found):
                found = [self._product_reason(product, sign) for sign in (-1, 1)]
            yield from filter(None, found)

    def _commitment_reason(self, position: int) -> str | None:
        booked = self.instance.isel(commitment=position)
        if "deadline" not in booked:
            return None
        vessel, port = booked.commitment_vessel.item(), booked.commitment_port.item()
        at = self.instance.indexes["port"].get_loc(port)
        may_come = self.limits.may_work[:, at] & ((booked.vessel.values == vessel) | (not vessel))
        soonest = self.fleet.arrives[may_come, at].min(initial=np.inf)
        if soonest <= float(booked.deadline) + self.leeway:
            return None
        when = f"before {self.say.time(soonest)}" if np.isfinite(soonest) else "at all"
        return (
            f'the commitment "{booked.commitment.item()}" needs a call at {port} by '
            f"{self.say.time(float(booked.deadline))}, and "
            f"{f'{vessel} cannot' if vessel else 'no vessel can'} be there {when}."
        )

    def _tank_reason(self, port: int, product: int) -> str | None:
        tanks, at = self.tanks, (port, product)
        sign, need = tanks.direction[at], tanks.need[at]
        tank = self.say.tank(self.instance.port.values[port], self._name(product))
        sides = ((-1, "below its minimum", tanks.under), (1, "above its maximum", tanks.over))
        for mended_by, side, beyond in sides:
            # In continuous time the opening stock counts, before any vessel can mend it.
            hopeless = beyond[at] if sign != mended_by else need[: int(not self.discrete)]
            if (step := self._first(hopeless)) is not None:
                return (
                    f"the {tank} is {amount(hopeless[step])} {side} by {self._time(step)}, "
                    "whatever the vessels do."
                )
        if (step := self._first(need)) is None:
            return None
        ready = self.fleet.ready[:, port, product].min()
        if tanks.times[step] + self.leeway < ready:
            never = ready > tanks.times[-1]
            until = "within the horizon" if never else f"before {self.say.time(ready)}"
            return (
                f"the {tank} {FAILURES[sign]} from {self._time_of_failure(port, product, step)}"
                f"{self._despite_spot(port)}, and no vessel can {VERBS[sign]} there {until}."
            )
        for cause, most in self._tank_limits(port, product).items():
            if (step := self._first(need - most)) is not None:
                return (
                    f"the {tank} {FAILURES[sign]}{self._despite_spot(port)}. By {self._time(step)} "
                    f"vessels must {VERBS[sign]} {amount(need[step])} there, but {cause} at most "
                    f"{amount(most[step])}."
                )
        return None

    def _tank_limits(self, port: int, product: int) -> dict[str, np.ndarray]:
        """The most that vessels can have moved at a tank by each time, by what limits it."""
        instance, times = self.instance, self.tanks.times
        ready = self.fleet.ready[:, port, product]
        largest = self.fleet.capacity[np.isfinite(ready), product].max(initial=0)
        sign, alone = self.tanks.direction[port, product], np.array([port])
        limits = {"the fleet can carry": self._most_carried(alone, product, sign)}
        if self.limits.throughput is not None:
            flow = self.limits.throughput[port, product] * (times >= ready.min())
            limits["its berths and max_quantity allow"] = flow.cumsum()
        if np.isfinite(visits := spread(instance, "max_visits", "port", absent=np.inf)[port]):
            limits["its max_visits allow"] = np.full(len(times), visits * largest)
        return limits

    def _product_reason(self, product: int, sign: int) -> str | None:
        direction = self.tanks.direction[:, product]
        ports = np.flatnonzero(direction == sign)
        need = self.tanks.need[ports, product].sum(axis=0)
        if self._first(need) is None or (sign > 0 and not self.limits.conserves_cargo):
            return None
        cargo, capacity = self.fleet.cargo[:, product], self.fleet.capacity[:, product]
        afloat = cargo if sign < 0 else capacity - cargo
        ashore = self.tanks.room[direction == -sign, product].sum(axis=0)
        source = (
            "the loading ports and the opening cargoes supply"
            if sign < 0
            else "the discharging ports and the holds have room for"
        )
        limits = {
            source: ashore + afloat.sum(),
            "the fleet can carry": self._most_carried(ports, product, sign),
        }
        for cause, most in limits.items():
            # The checkers' tolerance applies to every tank and every hold.
            if (step := self._first((need - most) / (len(direction) + len(cargo)))) is not None:
                return (
                    f"by {self._time(step)} vessels must {VERBS[sign]} {amount(need[step])}"
                    f"{self.say.of_product(self._name(product))} in all, or some stock "
                    f"{FAILURES[sign]}, but {cause} at most {amount(most[step])}."
                )
        return None

    def _most_carried(self, ports: np.ndarray, product: int, sign: int) -> np.ndarray:
        if sign > 0 and not self.limits.conserves_cargo:
            return np.full(len(self.tanks.times), np.inf)
        opposite = np.flatnonzero(self.tanks.direction[:, product] == -sign)
        return self.fleet.most_moved(ports, opposite, product, self.tanks.times + self.leeway)

    def _first(self, excess: np.ndarray) -> int | None:
        steps = np.flatnonzero(excess > self.negligible)
        return int(steps[0]) if steps.size else None

    def _time(self, step: int) -> str:
        return self.say.time(self.tanks.times[step])

    def _time_of_failure(self, port: int, product: int, step: int) -> str:
        """In continuous time, the moment at which the limit is crossed."""
        if self.discrete or step == 0:
            return self._time(step)
        times = self.tanks.times
        rate = spread(self.instance, "rate", *TANK, "time")[port, product, int(times[step - 1])]
        since = self.tanks.need[port, product, step] / rate if rate else 0
        return self.say.time(max(times[step] - since, times[step - 1]))

    def _despite_spot(self, port: int) -> str:
        trades = "spot_limit" in self.instance and self.instance.spot_limit.values[port].any()
        return " despite the spot market" if trades else ""

    def _name(self, product: int) -> str:
        return str(self.instance["product"].values[product])
