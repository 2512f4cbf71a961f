"""Random instances. A schedule is drawn first, and the tanks are then sized so that it works."""

from dataclasses import dataclass, field
from math import floor
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.plan import table
from mirp_linopy.problems.time_windows.calls import COLUMNS

PORTS_PER_LOADING_PORT = 4
SEA_KM = 1100
KM_PER_DAY = 500
ENTRY_TIME, EXIT_TIME, BERTH_GAP = 0.04, 0.02, 0.05
# The share of the horizon that the drawn schedule uses; the rest is slack for other plans.
BUSY_SHARE = 0.9


def generate(
    seed: int = 0,
    *,
    ports: int = 3,
    vessels: int = 2,
    products: int = 2,
    compartments: int = 2,
    horizon: int = 10,
) -> xr.Dataset:
    """A feasible instance, in days. One port in four loads, and the others discharge."""
    return draw(seed, ports, vessels, products, compartments, horizon)[0]


def draw(
    seed: int, ports: int, vessels: int, products: int, compartments: int, horizon: int
) -> tuple[xr.Dataset, pd.DataFrame]:
    """An instance, and the port calls that show it to be feasible."""
    if ports < 2 or min(vessels, products, compartments, horizon) < 1:
        raise InputError("time-windows: ports must be 2 or more, and every other size 1 or more.")
    sizes = {"port": ports, "vessel": vessels, "product": products, "compartment": compartments}
    require_size("time-windows", dict([*sizes.items(), ("time", horizon)]))
    labels = {dim: [f"{dim.title()}_{n}" for n in range(size)] for dim, size in sizes.items()}
    rng = np.random.default_rng(seed)
    place = rng.integers(0, SEA_KM, (ports, 2))
    km = np.linalg.norm(place[:, None] - place, axis=2)
    capacity = rng.integers(4, 11, (vessels, compartments)) * 10.0
    pace = KM_PER_DAY * rng.uniform(0.9, 1.2, (vessels, 1, 1))
    trade = Trade(
        rng,
        loads=np.arange(ports) < max(round(ports / PORTS_PER_LOADING_PORT), 1),
        travel=(0.2 + km / pace).round(2) * (1 - np.eye(ports)),
        opens=rng.choice([0.25, 0.3, 0.35], ports),
        closes=rng.choice([0.7, 0.75, 0.8], ports),
        setup=rng.integers(3, 8, (ports, products)) / 100,
        pump=rng.integers(10, 25, (ports, products)) * 10.0,
        capacity=capacity,
        stowed=rng.integers(0, products, capacity.shape),
        cargo=capacity * (np.arange(vessels) % 2)[:, None],  # Every second vessel starts laden.
    )
    start_port = rng.integers(0, ports, vessels)
    opening_product = np.where(trade.cargo > 0, np.array(labels["product"])[trade.stowed], "")
    opening_cargo = trade.cargo.copy()
    trade.run(start_port, BUSY_SHARE * horizon)
    rate, opening, most = _size_tanks(trade, horizon)

    by_port, tank, hold = ("port",), ("port", "product"), ("vessel", "compartment")
    leg = ("vessel", "port", "to_port")
    day_rate = (6 + capacity.sum(axis=1) / 20)[:, None, None]
    instance = make_instance(
        f"time-windows-{seed}",
        "time-windows",
        labels,
        horizon=horizon,
        x=(by_port, place[:, 0]),
        y=(by_port, place[:, 1]),
        role=(by_port, np.where(trade.loads, "loading", "discharging")),
        max_visits=(by_port, trade.visits + 1),
        window_opens=(by_port, trade.opens),
        window_closes=(by_port, trade.closes),
        berth_gap=BERTH_GAP,
        entry_time=ENTRY_TIME,
        exit_time=EXIT_TIME,
        port_fee=(by_port, rng.integers(3, 10, ports)),
        rate=(tank, rate),
        opening_stock=(tank, opening),
        max_stock=(tank, most),
        setup_time=(tank, trade.setup),
        setup_cost=(tank, rng.integers(5, 11, (ports, products))),
        pump_rate=(tank, trade.pump),
        start_port=(("vessel",), np.array(labels["port"])[start_port]),
        compartment_capacity=(hold, capacity),
        compartment_cargo=(hold, opening_cargo),
        compartment_product=(hold, opening_product),
        travel_time=(leg, trade.travel),
        travel_cost=(leg, (day_rate * trade.travel).round(1)),
    )
    calls = pd.DataFrame(trade.rows, columns=list(COLUMNS))
    named = {dim: [names[n] for n in calls[dim]] for dim, names in labels.items()}
    return instance, table(COLUMNS, calls.assign(**named))


@dataclass
class Trade:
    """Vessels that fill up, serve the one or two ports left alone the longest, and return."""

    rng: np.random.Generator
    loads: np.ndarray
    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    setup: np.ndarray
    pump: np.ndarray
    capacity: np.ndarray
    stowed: np.ndarray
    cargo: np.ndarray
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    # Port, product, quantity, and when pumping begins and ends.
    transfers: list[tuple[int, int, float, float, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.visits = np.zeros(len(self.loads), int)
        self.free = np.zeros(len(self.loads))

    def run(self, start_port: np.ndarray, until: float) -> None:
        here, clock = start_port.copy(), np.zeros(len(start_port))
        called = np.zeros(len(start_port), bool)
        while np.isfinite(clock).any():
            vessel = int(clock.argmin())
            laden = self.cargo[vessel].any()
            fitting = self.loads != laden
            fitting[here[vessel]] &= not called[vessel]
            arrival = clock[vessel] + self.travel[vessel, here[vessel]]
            port = int(np.where(fitting, self.free + arrival, np.inf).argmin())
            # What a discharging port does not take needs a second one.
            split = laden and (~self.loads).sum() > 1 and self.rng.random() < 0.7
            split &= (self.cargo[vessel] == self.capacity[vessel]).all()
            clock[vessel] = self._call(vessel, port, arrival[port], split, until)
            here[vessel], called[vessel] = port, True

    def _call(self, vessel: int, port: int, arrival: float, split: bool, until: float) -> float:
        """Make the call and return its departure, or infinity if that would be too late."""
        if self.loads[port]:
            products = self.rng.permutation(self.setup.shape[1])
            self.stowed[vessel] = np.resize(products, self.capacity.shape[1])
            moved = self.capacity[vessel]
        else:
            moved = np.ceil(self.cargo[vessel] * (self.rng.uniform(0.35, 0.65) if split else 1))
        start = self._in_window(port, max(arrival, self.free[port]))
        now, transfers = start + ENTRY_TIME, []
        for product in np.unique(self.stowed[vessel]):
            own = moved[self.stowed[vessel] == product]
            begins = now + len(own) * self.setup[port, product]
            now = begins + own.sum() / self.pump[port, product]
            transfers.append((port, product, own.sum(), begins, now))
        departure = self._in_window(port, now + EXIT_TIME)
        if departure > until:
            return np.inf
        self.transfers += transfers
        self.rows += [
            (vessel, port, product, hold, start, departure, moved[hold])
            for hold, product in enumerate(self.stowed[vessel])
        ]
        self.cargo[vessel] += moved if self.loads[port] else -moved
        self.visits[port] += 1
        self.free[port] = departure + BERTH_GAP
        return departure

    def _in_window(self, port: int, moment: float) -> float:
        day = floor(moment) + (moment % 1 > self.closes[port])
        return max(moment, day + self.opens[port])


def _size_tanks(trade: Trade, horizon: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rates that match what the schedule moves, and opening stocks and tanks that just allow it."""
    moments = np.array([0, horizon, *(t for *_, a, b in trade.transfers for t in (a, b))])
    moved = np.zeros((*trade.setup.shape, len(moments)))
    for port, product, quantity, begins, ends in trade.transfers:
        moved[port, product] += np.interp(moments, (begins, ends), (0, quantity))
    rate = (moved[..., 1] / horizon).round(1).clip(min=1)
    change = np.where(trade.loads, 1, -1)[:, None, None] * (rate[..., None] * moments - moved)
    below, above = rate * trade.rng.uniform(0.5, 1.5, (2, *rate.shape))
    opening = np.ceil(below - change.min(axis=2))
    return rate, opening, np.ceil(opening + change.max(axis=2) + above)
