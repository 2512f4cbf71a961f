"""A random map and fleet, before any tank has a size."""

from dataclasses import dataclass

import numpy as np

from mirp_linopy.problems.general.generator.shapes import Shape

PORTS_PER_LOADING_PORT = 7
# A fleet of this size or more includes a vessel for hire.
FLEET_WITH_CHARTER = 5
DAYLIGHT = (0.25, 0.75)


@dataclass(frozen=True)
class Trade:
    """The first `hubs` ports load. Each port and each vessel has one of them as its home."""

    shape: Shape
    hubs: int
    place: np.ndarray  # By port: x and y.
    home: np.ndarray
    window: np.ndarray  # By port: when it opens and closes.
    demand: np.ndarray  # By port and product, relative to the others; 0 without a tank.
    pump_rate: np.ndarray
    capacity: np.ndarray  # By vessel.
    compartments: np.ndarray  # By vessel and compartment: its capacity.
    optional: np.ndarray
    start_time: np.ndarray
    boil_off: np.ndarray
    heel: np.ndarray

    def km(self, port: int, to_port: int) -> float:
        return float(np.linalg.norm(self.place[port] - self.place[to_port]))


def draw_trade(
    rng: np.random.Generator, shape: Shape, ports: int, vessels: int, products: int, holds: int
) -> Trade:
    optional = (np.arange(vessels) == vessels - 1) & (vessels >= FLEET_WITH_CHARTER)
    hubs = int(np.clip(round(ports / PORTS_PER_LOADING_PORT), 1, (~optional).sum()))
    home, loads = np.arange(ports) % hubs, np.arange(ports) < hubs
    away = rng.uniform(*shape.reach, ports) * ~loads * np.exp(2j * np.pi * rng.random(ports))
    place = (home * shape.spacing + away).round()
    stocked = rng.random((ports, products)) < 0.85
    stocked[np.arange(ports), rng.integers(0, products, ports)] = True
    demand = rng.uniform(1, 3, (ports, 1)) * rng.uniform(0.6, 1.4, (ports, products))
    capacity = rng.uniform(*shape.capacity, vessels).round(-3)
    shares = rng.choice([2, 3], (vessels, holds))
    compartments = np.floor(capacity[:, None] * shares / shares.sum(axis=1, keepdims=True))
    boil_off = capacity * shape.boil_off * (products == 1 and not holds)
    return Trade(
        shape,
        hubs,
        np.column_stack([place.real, place.imag]),
        home,
        window=np.where((~loads & (rng.random(ports) < 0.35))[:, None], DAYLIGHT, (0, 1)),
        demand=demand * stocked * ~loads[:, None],
        pump_rate=(shape.pump_rate * rng.uniform(0.8, 1.25, (ports, products))).round(-2),
        capacity=compartments.sum(axis=1) if holds else capacity,
        compartments=compartments,
        optional=optional,
        start_time=rng.uniform(0, shape.reach[1] / 800, vessels).round(2),
        boil_off=boil_off,
        heel=10 * boil_off,
    )
