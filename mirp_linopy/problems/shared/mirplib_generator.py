"""MIRPLib-like instances, feasible by construction.

A schedule is drawn first. Rates, tanks and opening stocks are then fitted around it.
"""

from math import prod
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE, SOLE_PRODUCT, make_instance
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.plan import table
from mirp_linopy.problems.shared.mirplib import CALL_COLUMNS

KNOTS = 15.0
KM_PER_PERIOD = KNOTS * KM_PER_NAUTICAL_MILE * 24
LARGEST_VESSEL = 300


def require_counts(problem: str, **sizes: object) -> None:
    wrong = [
        f"{problem}: {name} cannot be {size!r}. Use a whole number, 1 or more."
        for name, size in sizes.items()
        if not isinstance(size, Integral) or int(size) < 1
    ]
    if wrong:
        raise InputError(*wrong)


def draw_instance(
    problem: str,
    seed: int,
    loading: tuple[int, int],
    discharging: tuple[int, int],
    vessels: int,
    classes: int,
    horizon: int,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Ports, fleet and stocks, and the calls of a plan for them.

    `loading` and `discharging` are each a number of regions, and of ports in a region.
    """
    require_size(
        problem, {"port": prod(loading) + prod(discharging), "vessel": vessels, "time": horizon}
    )
    rng = np.random.default_rng(seed)
    regions, sizes = zip(loading, discharging, strict=True)
    region = np.repeat(np.arange(sum(regions)), np.repeat(sizes, regions))
    loads = region < regions[0]
    ports = [
        f"{role}Region_{number}_Port_{port}"
        for role, shape in (("Loading", loading), ("Discharge", discharging))
        for number, port in np.ndindex(shape)
    ]
    names = [f"Vessel_{number}" for number in range(vessels)]
    place = _draw_places(rng, region, loads, horizon)
    km = np.linalg.norm(place[:, None] - place, axis=2)
    travel = np.where(np.eye(len(ports)), 0, np.ceil(km / KM_PER_PERIOD).clip(1))
    vessel_class = np.arange(vessels) * min(classes, vessels) // vessels
    capacity = (LARGEST_VESSEL * (1 - 0.5 * vessel_class / min(classes, vessels))).round(-1)
    moved, working, routes = _draw_schedule(rng, loads, travel, capacity, horizon)
    start_port, start_time = np.array([route[0] for route in routes]).T
    calls = [
        (name, ports[port], SOLE_PRODUCT, period, cargo)
        for name, route, cargo in zip(names, routes, capacity, strict=True)
        for port, period in route
    ]
    by_port, by_vessel = ("port",), ("vessel",)
    instance = make_instance(
        f"{problem}-{seed}",
        problem,
        {"port": ports, "vessel": names},
        horizon=horizon,
        role=(by_port, np.where(loads, "loading", "discharging")),
        region=(by_port, [f"Region_{number}" for number in region]),
        x=(by_port, place[:, 0]),
        y=(by_port, place[:, 1]),
        berths=(by_port, working.max(axis=1).clip(1)),
        port_fee=(by_port, rng.integers(20, 100, len(ports))),
        **_fit_stocks(rng, moved, loads),
        vessel_class=(by_vessel, [f"Vessel_Class_{number}" for number in vessel_class]),
        capacity=(by_vessel, capacity),
        opening_cargo=(by_vessel, capacity * ~loads[start_port]),
        start_port=(by_vessel, np.array(ports)[start_port]),
        start_time=(by_vessel, start_time),
        speed=KNOTS,
        cost_per_km=(by_vessel, (0.03 + 0.06 * capacity / LARGEST_VESSEL).round(3)),
        ballast_discount=0.2,
        travel_time=(("port", "to_port"), travel),
        spot_discount=0.999,
        early_finish_reward=0.01,
    )
    return instance, table(CALL_COLUMNS, calls)


def _draw_places(
    rng: np.random.Generator, region: np.ndarray, loads: np.ndarray, horizon: int
) -> np.ndarray:
    """Loading regions near the centre; discharging ones as far away as suits the horizon."""
    voyage = KM_PER_PERIOD * np.clip(horizon / 5, 1, 10)
    angle, reach = rng.uniform([0, 0.7], [2 * np.pi, 1.1], (region.max() + 1, 2))[region].T
    radius = voyage * reach * np.where(loads, 0.2, 1)
    centre = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return (12_000 + centre + rng.uniform(-150, 150, centre.shape)).round()


def _draw_schedule(
    rng: np.random.Generator,
    loads: np.ndarray,
    travel: np.ndarray,
    capacity: np.ndarray,
    horizon: int,
) -> tuple[np.ndarray, np.ndarray, list[list[tuple[int, int]]]]:
    """Quantity moved and vessels working by (port, period), and each vessel's route."""
    moved, working = np.zeros((2, len(loads), horizon))
    share = rng.uniform(0.7, 1.3, len(loads))
    routes: list[list[tuple[int, int]]] = []
    sailed = set()

    def neediest(loading: bool, period: int) -> int:
        nearby = moved[:, max(0, period - 8) : period + 8].sum(axis=1)
        served = (moved.sum(axis=1) + 2 * nearby + rng.uniform(0, 50, len(loads))) / share
        return int(np.where(loads == loading, served, np.inf).argmin())

    for vessel, cargo in enumerate(capacity):
        period = int(rng.integers(0, max(1, min(travel.max(), horizon // 3))))
        port = neediest(vessel % 2 == 0, period)
        routes.append([])
        while True:
            routes[-1].append((port, period))
            moved[port, period] += cargo
            working[port, period] += 1
            following = neediest(not loads[port], period + int(travel[port].max()))
            arrival = period + int(travel[port, following] + rng.integers(0, 3))
            while arrival < horizon and working[following, arrival]:
                arrival += 1
            # Sister vessels with whole cargoes may not sail together.
            if arrival >= horizon or (port, following, period) in sailed:
                break
            sailed.add((port, following, period))
            port, period = following, arrival
    return moved, working, routes


def _fit_stocks(rng: np.random.Generator, moved: np.ndarray, loads: np.ndarray) -> dict[str, Any]:
    horizon = moved.shape[1]
    rate = np.ceil(moved.sum(axis=1) / horizon).clip(1)
    change = np.where(loads, 1, -1)[:, None] * (rate[:, None] - moved)
    level = np.pad(change.cumsum(axis=1), ((0, 0), (1, 0)))
    below, above = (rng.uniform(0.5, 2, (2, len(rate))) * rate).round()
    opening = below - level.min(axis=1)
    return {
        "rate": (("port", "time"), np.repeat(rate[:, None], horizon, axis=1)),
        "opening_stock": (("port",), opening),
        "max_stock": (("port",), opening + level.max(axis=1) + above),
    }
