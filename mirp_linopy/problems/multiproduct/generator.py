"""Random instances, feasible by construction.

Voyages are drawn first. Rates, tanks and limits are then fitted around them, with room to spare.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields.common import TANK, VESSEL
from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE, make_instance
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.plan import table
from mirp_linopy.problems.shared.mirplib import CALL_COLUMNS

KNOTS = 13.0
KM_PER_PERIOD = KNOTS * KM_PER_NAUTICAL_MILE * 24
LEAST_QUANTITY = 5


def generate(
    seed: int = 0, *, ports: int = 4, vessels: int = 2, products: int = 2, horizon: int = 7
) -> xr.Dataset:
    """A feasible instance. Three ports in eight load, and the others discharge."""
    return draw(seed, ports, vessels, products, horizon)[0]


def draw(
    seed: int, ports: int, vessels: int, products: int, horizon: int
) -> tuple[xr.Dataset, pd.DataFrame]:
    """An instance, and the port calls around which it was fitted."""
    if ports < 2 or min(vessels, products, horizon) < 1:
        raise InputError("multiproduct: ports must be 2 or more, and every other size 1 or more.")
    sizes = {"port": ports, "vessel": vessels, "product": products, "time": horizon}
    require_size("multiproduct", dict(sizes.items()))
    rng = np.random.default_rng(seed)
    direction = _draw_tanks(rng, ports, products)
    place = rng.uniform(0, KM_PER_PERIOD * np.clip(horizon / 8, 1, 3), (ports, 2)).round()
    km = np.linalg.norm(place[:, None] - place, axis=2)
    travel = np.where(np.eye(ports), 0, np.ceil(km / KM_PER_PERIOD).clip(1)).astype(int)
    capacity = 10.0 * (rng.integers(5, 10, (vessels, 1)) + rng.integers(0, 4, (vessels, products)))
    size = capacity.mean(axis=1)
    moved = _draw_voyages(rng, direction, travel, capacity, horizon)
    first_port = np.where(moved.any(axis=2), np.arange(horizon), horizon).min(axis=2).argmin(axis=1)
    labels = {
        dim: np.array([f"{dim.title()}_{number}" for number in range(sizes[dim])])
        for dim in ("vessel", "port", "product")
    }
    instance = make_instance(
        f"multiproduct-{seed}",
        "multiproduct",
        {dim: names.tolist() for dim, names in labels.items()},
        horizon=horizon,
        role=(TANK, np.array(["none", "loading", "discharging"])[direction].tolist()),
        x=(("port",), place[:, 0]),
        y=(("port",), place[:, 1]),
        port_fee=(("port",), rng.integers(10, 40, ports)),
        min_quantity=LEAST_QUANTITY,
        price=(TANK, (direction < 0) * rng.uniform(0.1, 0.3, direction.shape).round(2)),
        **_fit_stocks(rng, direction, moved.sum(axis=0)),
        **_fit_limits(rng, direction, moved),
        capacity=(("vessel", "product"), capacity),
        part_cargo=(("vessel", "product"), capacity / 2),
        start_port=(VESSEL, labels["port"][first_port].tolist()),
        optional=1,
        hire_cost=(VESSEL, (size * rng.uniform(2, 3, vessels)).round()),
        demurrage=(VESSEL, (size / 6).round()),
        worldscale=(VESSEL, rng.uniform(0.9, 1.4, vessels).round(2)),
        overage_rate=0.5,
        speed=KNOTS,
        cost_per_km=(VESSEL, (0.04 + size / 2000).round(3)),
        travel_time=(("port", "to_port"), travel),
        flat_rate=(("port", "to_port"), (km / 2000).round(2)),
    )
    rows = [
        (labels["vessel"][v], labels["port"][p], labels["product"][b], t, moved[v, p, b, t])
        for v, p, b, t in np.argwhere(moved)
    ]
    return instance, table(CALL_COLUMNS, rows)


def _draw_tanks(rng: np.random.Generator, ports: int, products: int) -> np.ndarray:
    """+1 where a port loads a product and -1 where it discharges one. Every product has both."""
    loading = max(1, round(ports * 3 / 8))
    sides = []
    for count, sign in ((loading, 1), (ports - loading, -1)):
        handles = rng.random((count, products)) < 0.7
        handles[rng.integers(count, size=products), np.arange(products)] = True
        handles[np.arange(count), rng.integers(products, size=count)] = True
        sides.append(sign * handles)
    return np.concatenate(sides)


def _draw_voyages(
    rng: np.random.Generator,
    direction: np.ndarray,
    travel: np.ndarray,
    capacity: np.ndarray,
    horizon: int,
) -> np.ndarray:
    """Quantities by (vessel, port, product, period). A voyage has one loading port."""
    moved = np.zeros((len(capacity), *direction.shape, horizon))

    def least_served(tanks: np.ndarray) -> list[int]:
        served = moved.any(axis=2).sum(axis=(0, 2)) + rng.random(len(direction))
        return [int(port) for port in served.argsort() if tanks[port].any()]

    for vessel, hold in enumerate(capacity):
        here, now = None, int(rng.integers(0, 3))
        while now < horizon:
            source = least_served(direction > 0)[0]
            traded = (direction[source] > 0) & (direction < 0)
            stops = []
            for port in [source, *least_served(traded)[: rng.integers(1, 3)]]:
                now += 0 if here is None else travel[here, port] + int(rng.random() < 0.4)
                while now < horizon and moved[:, port, :, now].any():
                    now += 1
                here = port
                stops += [(port, now)] if now < horizon else []
            for port, period in stops[1:]:
                share = rng.uniform(0.5, 0.85, len(hold)) / (len(stops) - 1)
                parcel = traded[port] * (share * hold).round()
                moved[vessel, port, :, period] = parcel
                moved[vessel, source, :, stops[0][1]] += parcel
    return moved


def _fit_stocks(
    rng: np.random.Generator, direction: np.ndarray, moved: np.ndarray
) -> dict[str, Any]:
    """Steady rates that match what is `moved`, and tanks with a few periods to spare each way."""
    rate = moved.mean(axis=2).round(1)
    change = direction[..., None] * (rate[..., None] - moved)
    level = np.pad(change.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    lowest = np.ceil(rate)
    spare = rng.uniform(0.5, 1.5, (2, *rate.shape)) * rate * np.clip(moved.shape[2] / 10, 1, 3)
    opening = np.ceil(lowest + spare[0] - level.min(axis=2))
    highest = np.ceil(opening + level.max(axis=2) + spare[1]) + LEAST_QUANTITY * (direction != 0)
    return {
        "rate": (TANK, rate),
        "opening_stock": (TANK, opening),
        "min_stock": (TANK, lowest),
        "max_stock": (TANK, highest),
    }


def _fit_limits(
    rng: np.random.Generator, direction: np.ndarray, moved: np.ndarray
) -> dict[str, Any]:
    """Limits on draft, quantity and operations, a little above what the voyages need."""
    change = direction[..., None] * moved
    after = change.sum(axis=1, keepdims=True).cumsum(axis=3)
    deepest = np.maximum(after, after - change).max(axis=(0, 2, 3), where=moved > 0, initial=50)
    draft = np.ceil(deepest * rng.uniform(1, 1.3, len(deepest)))
    largest = moved.max(axis=(0, 2, 3), initial=50)
    return {
        "max_cargo_in": (("port",), draft),
        "max_cargo_out": (("port",), draft),
        "max_quantity": (("port",), np.ceil(largest * rng.uniform(1, 1.5, len(largest)))),
        "max_operations": (("port",), (moved > 0).sum(axis=3).max(axis=(0, 2)) + 2),
    }
