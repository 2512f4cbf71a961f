"""A plain dispatcher: each free vessel loads at home for the tanks that have had least."""

from dataclasses import dataclass, field
from math import floor

import numpy as np

from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE
from mirp_linopy.problems.general.generator.trade import Trade

BERTH_GAP, SETUP_TIME = 0.04, 0.01
# Of shapes.MODES, the one at which every leg is sailed.
SERVICE = 1

# Product, compartment (None without any) and quantity.
Parcel = tuple[int, int | None, float]


@dataclass(frozen=True)
class Call:
    """`heaviest` is the most on board during the call."""

    vessel: int
    port: int
    start: float
    departure: float
    parcels: list[Parcel]
    heaviest: float


@dataclass
class Dispatcher:
    """`busy` is the share of its time that a vessel works; it idles between voyages."""

    trade: Trade
    rng: np.random.Generator
    horizon: int
    busy: float
    calls: list[Call] = field(default_factory=list)
    # What every second vessel has aboard at the start, in place of its first loading.
    opening: dict[int, list[Parcel]] = field(default_factory=dict)
    docking: Call | None = None

    def run(self) -> None:
        trade = self.trade
        self._served = self.rng.random(trade.demand.shape) * trade.demand * trade.capacity.min() / 8
        self._stays: dict[int, list[Call]] = {port: [] for port in range(len(trade.home))}
        own = np.flatnonzero(~trade.optional).tolist()
        free = {vessel: float(trade.start_time[vessel]) for vessel in own}
        while free:
            vessel = min(free, key=free.__getitem__)
            since = free.pop(vessel)
            if (back := self._voyage(vessel, since)) is not None:
                free[vessel] = back
                # A docking takes the place of idling.
                if vessel != own[-1] or len(own) == 1 or not self._dock(vessel, free):
                    free[vessel] += (back - since) * (1 / self.busy - 1) * self.rng.uniform(0, 2)

    def _voyage(self, vessel: int, now: float) -> float | None:
        """Add a round trip, and return when it ends. None if its calls outlast the horizon."""
        trade, home = self.trade, vessel % self.trade.hubs
        drops, served = self._drops(vessel, home)
        loaded = [parcel for parcels in drops.values() for parcel in parcels]
        aboard = trade.heel[vessel] + sum(quantity for *_, quantity in loaded)
        starts_laden = vessel % 2 and now == trade.start_time[vessel]
        calls = [] if starts_laden else [self._call(vessel, home, now, loaded, aboard)]
        here, now = home, calls[0].departure if calls else now
        for port, parcels in drops.items():
            days = self._days(here, port)
            if lost := trade.boil_off[vessel] * days:
                parcels = [(*parcels[0][:2], parcels[0][2] - lost), *parcels[1:]]
            calls.append(self._call(vessel, port, now + days, parcels, aboard - lost))
            aboard -= lost + sum(quantity for *_, quantity in parcels)
            here, now = port, calls[-1].departure
        if now > self.horizon:
            return None
        self._served = served
        self.opening |= {vessel: loaded} if starts_laden else {}
        for call in calls:
            self._book(call)
        return now + self._days(here, home)

    def _drops(self, vessel: int, home: int) -> tuple[dict[int, list[Parcel]], np.ndarray]:
        """The parcels for each port in order of call, and what all tanks have then been served."""
        trade, served = self.trade, self._served.copy()
        open_to = (trade.home == home)[:, None] & (trade.demand > 0)

        def cover() -> np.ndarray:
            return np.where(open_to, served / trade.demand.clip(min=1e-9), np.inf)

        count = self.rng.integers(*trade.shape.drops, endpoint=True)
        open_to[np.argsort(cover().min(axis=1), kind="stable")[count:]] = False
        holds: list[tuple[int | None, float]] = list(enumerate(trade.compartments[vessel]))
        if not holds:
            parts = int(open_to.sum())
            holds = [(None, (trade.capacity[vessel] - trade.heel[vessel]) / parts)] * parts
        drops: dict[int, list[Parcel]] = {}
        for hold, room in holds:
            port, product = divmod(int(cover().argmin()), served.shape[1])
            quantity = float(floor(room * self.rng.uniform(0.85, 1)))
            served[port, product] += quantity
            drops.setdefault(port, []).append((product, hold, quantity))
        route = [home]
        while left := [port for port in drops if port not in route]:
            route.append(min(left, key=lambda port: trade.km(route[-1], port)))
        return {port: drops[port] for port in route[1:]}, served

    def _dock(self, vessel: int, free: dict[int, float]) -> bool:
        """Lay the vessel up at home, once, in the middle of the horizon."""
        days = self.trade.shape.dock_days
        if self.docking or not self.horizon / 3 < free[vessel] < self.horizon * 0.85 - days:
            return False
        home, heel = vessel % self.trade.hubs, self.trade.heel[vessel]
        start = self._in_window(home, free[vessel])
        # It lies at the second berth of a loading port, which is otherwise unused.
        self.docking = Call(vessel, home, start, start + days, [], heel)
        self.calls.append(self.docking)
        free[vessel] = self.docking.departure
        return True

    def _call(
        self, vessel: int, port: int, arrival: float, parcels: list[Parcel], heaviest: float
    ) -> Call:
        """The first stay from `arrival` on that suits the port's window and its first berth."""
        rates = self.trade.pump_rate[port]
        work = 2 * self.trade.shape.manoeuvre
        work += sum(SETUP_TIME + quantity / rates[product] for product, _, quantity in parcels)
        while True:
            start = self._in_window(port, arrival)
            departure = self._in_window(port, start + work)
            in_the_way = [
                other.departure + BERTH_GAP
                for other in self._stays[port]
                if start < other.departure + BERTH_GAP and other.start < departure + BERTH_GAP
            ]
            if not in_the_way:
                return Call(vessel, port, start, departure, parcels, heaviest)
            arrival = max(in_the_way)

    def _book(self, call: Call) -> None:
        self.calls.append(call)
        self._stays[call.port].append(call)

    def _in_window(self, port: int, moment: float) -> float:
        opens, closes = self.trade.window[port]
        day = floor(moment) + (moment % 1 > closes)
        return float(max(moment, day + opens))

    def _days(self, port: int, to_port: int) -> float:
        knots = self.trade.shape.knots[SERVICE]
        return self.trade.km(port, to_port) / (knots * KM_PER_NAUTICAL_MILE * 24)
