"""Random instances, feasible by construction.

Routes and a schedule are drawn first, in whole steps, so that `discrete` has a plan too. Rates,
tanks and opening stocks are then fitted around that schedule.
"""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.limits import require_size

PROBLEM = "fixed-routes"
STEP = 0.5  # Days: the paper's grid, and its preparation time.
STEPS_TO_FILL = 6
LONGEST_DRAWN_WAIT = 6  # Steps, before any queue for a berth.
KM_PER_DAY = 600


def generate(
    seed: int = 0,
    *,
    loading_ports: int = 1,
    discharging_ports: int = 2,
    vessels: int = 2,
    berths: int = 1,
    calls: int = 5,
    horizon: int = 60,
) -> xr.Dataset:
    """A feasible instance. Each vessel makes `calls` calls, in voyages of two to four."""
    if min(loading_ports, discharging_ports, vessels, berths, calls - 1, horizon) < 1:
        raise InputError(f"{PROBLEM}: every size must be 1 or more, and calls 2 or more.")
    count = loading_ports + discharging_ports + 2
    require_size(PROBLEM, {"port": count, "vessel": vessels, "call": calls, "time": horizon})
    rng = np.random.default_rng(seed)
    direction = np.repeat([1, -1, 0], [loading_ports, discharging_ports, 2])
    ports = [f"P{n + 1}" for n in range(loading_ports)]
    ports += [*(f"C{n + 1}" for n in range(discharging_ports)), "O", "D"]
    drawn = _draw_routes(rng, direction, vessels, calls)
    place = rng.uniform(0, 0.6, (len(ports), 2)) + np.outer(direction < 0, [0.6, 0])
    step, reach, travel, drawn = _fit_schedule(drawn, place, berths, horizon)
    capacity = rng.choice([240.0, 300.0, 360.0], vessels)
    per_day = rng.integers(16, 25, vessels).astype(float)
    drawn["quantity"] = drawn.steps * capacity[drawn.vessel] / STEPS_TO_FILL
    x, y = (place * reach * step * KM_PER_DAY).round().T
    labels = {
        "port": ports,
        "vessel": [f"V{n + 1}" for n in range(vessels)],
        "call": range(1, calls + 1),
    }
    return make_instance(
        f"{PROBLEM}-{seed}",
        PROBLEM,
        labels,
        horizon=horizon,
        time_step=step,
        role=("port", np.array(["none", "loading", "discharging"])[direction]),
        berths=berths,
        x=("port", x),
        y=("port", y),
        **_fit_tanks(rng, drawn, direction, step, horizon),
        route=(("vessel", "call"), np.array(ports)[drawn.port].reshape(vessels, calls)),
        start_port="O",
        end_port="D",
        capacity=("vessel", capacity),
        pump_rate=("vessel", capacity / (STEPS_TO_FILL * step)),
        preparation_time=step,
        max_wait=step * max(drawn.wait.max(), LONGEST_DRAWN_WAIT + 2),
        travel_time=(("port", "to_port"), travel * step),
        travel_cost=(("vessel", "port", "to_port"), per_day[:, None, None] * travel * step),
        load_cost=("vessel", rng.integers(20, 41, vessels) / 100),
        waiting_cost=(("vessel", "port"), rng.integers(20, 61, (vessels, len(ports)))),
        berth_cost=(("vessel", "port"), rng.integers(40, 81, (vessels, len(ports)))),
    )


def _draw_routes(
    rng: np.random.Generator, direction: np.ndarray, vessels: int, calls: int
) -> pd.DataFrame:
    """Calls with their `steps` of pumping and a `delay`. The least visited ports come first."""
    voyages = (calls + 1) // 3
    stages = [np.flatnonzero(direction == role) for role in (1, -1)] * voyages
    # A stage with a sole port calls there twice only if nothing else makes up the number.
    weights = np.array([len(ports) - 1 + 1e-9 for ports in stages])
    visited, rows = np.zeros(len(direction)), []
    for vessel in range(vessels):
        split = rng.choice(len(stages), calls - len(stages), False, weights / weights.sum())
        cargoes = rng.integers(STEPS_TO_FILL - 2, STEPS_TO_FILL + 1, voyages).repeat(2)
        for stage, (ports, cargo) in enumerate(zip(stages, cargoes, strict=True)):
            part = rng.integers(2, cargo - 1)
            in_turn = cycle(ports[np.argsort(visited[ports] + rng.uniform(0, 1, len(ports)))])
            for steps in [part, cargo - part] if stage in split else [cargo]:
                port = next(in_turn)
                visited[port] += 1
                rows.append((vessel, port, steps, rng.integers(LONGEST_DRAWN_WAIT + 1)))
    drawn = pd.DataFrame(rows, columns=["vessel", "port", "steps", "delay"])
    return drawn.assign(call=drawn.groupby("vessel").cumcount())


def _fit_schedule(
    calls: pd.DataFrame, place: np.ndarray, berths: int, horizon: int
) -> tuple[float, float, np.ndarray, pd.DataFrame]:
    """Shrink the map, and at need the step, until the routes fit the horizon.

    Returns the step, the steps in a unit of the map, travel times in steps, and the timed calls.
    """
    distance = np.linalg.norm(place[:, None] - place, axis=2)
    step = STEP
    while True:
        reach = horizon / step
        while reach > 1:
            travel = np.ceil(distance * reach)
            timed, end = _schedule(calls, travel, berths)
            if end * step <= 0.95 * horizon:
                return step, reach, travel, timed
            reach *= 0.9
        step /= 2


def _schedule(calls: pd.DataFrame, travel: np.ndarray, berths: int) -> tuple[pd.DataFrame, float]:
    """First come, first served. Returns the calls with `pumping` and `wait`, and when all ends."""
    origin, destination = len(travel) - 2, len(travel) - 1
    free = np.zeros((len(travel), min(berths, len(calls))))
    routes = {vessel: list(own.itertuples()) for vessel, own in calls.groupby("vessel")}
    arrival = {vessel: travel[origin, route[0].port] for vessel, route in routes.items()}
    pumping, wait, end = np.zeros(len(calls)), np.zeros(len(calls)), 0.0
    while arrival:
        vessel = min(arrival, key=lambda vessel: arrival[vessel] + routes[vessel][0].delay)
        call, arrived = routes[vessel].pop(0), arrival.pop(vessel)
        berth = call.port, free[call.port].argmin()
        start = max(arrived + call.delay, free[berth])
        pumping[call.Index], wait[call.Index] = start + 1, (start - arrived) * (call.call > 0)
        free[berth] = start + 1 + call.steps
        if routes[vessel]:
            arrival[vessel] = free[berth] + travel[call.port, routes[vessel][0].port]
        else:
            end = max(end, free[berth] + travel[call.port, destination])
    return calls.assign(pumping=pumping, wait=wait), end


def _fit_tanks(
    rng: np.random.Generator, calls: pd.DataFrame, direction: np.ndarray, step: float, horizon: int
) -> dict[str, Any]:
    """Rates that match what the schedule moves, and tanks a little wider than its stocks' range."""
    tick = np.arange(round(horizon / step) + 1)
    pumping, steps, quantity = (
        calls[[name]].to_numpy() for name in ("pumping", "steps", "quantity")
    )
    moved = np.zeros((len(direction), len(tick)))
    np.add.at(moved, calls.port, quantity * ((tick - pumping) / steps).clip(0, 1))
    rate = (moved[:, -1] / horizon).round(1)
    level = direction[:, None] * (rate[:, None] * tick * step - moved)
    margins = rng.uniform(0.02, 0.15, (2, len(direction))) * np.ptp(level, axis=1)
    below, above = margins + rate * step
    safety = np.ceil(2 * rate)
    opening = np.ceil(safety + below - level.min(axis=1))
    return {
        "rate": ("port", rate),
        "min_stock": ("port", safety),
        "opening_stock": ("port", opening),
        "max_stock": ("port", np.ceil(opening + level.max(axis=1) + above)),
    }
