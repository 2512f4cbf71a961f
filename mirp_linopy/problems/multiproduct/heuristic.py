"""A starting plan by ruin and recreate: drop some parcels, then serve the most urgent tanks."""

import time
from collections.abc import Callable
from threading import Event

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.multiproduct.insertion import offers
from mirp_linopy.problems.multiproduct.schedule import Parcel, Schedule, Tables
from mirp_linopy.problems.shared.mirplib import CALL_COLUMNS
from mirp_linopy.problems.shared.network import OUTSIDE

# The search ends after this many rounds without a better plan, times the square of its stops.
PATIENCE = 1.5
# It keeps trying this many times longer while it has no plan at all.
PERSISTENCE = 10
# A round that costs more by this share of an average stop is accepted about one time in three.
TEMPERATURE = 0.3


def starting_plan(
    instance: xr.Dataset, seconds: float, seed: int, stop: Event
) -> pd.DataFrame | None:
    """Port calls, or None if no plan was found. It works on one thread."""
    deadline = time.monotonic() + seconds

    def ended() -> bool:
        return stop.is_set() or time.monotonic() > deadline

    best = _search(Tables(instance), np.random.default_rng(seed), ended)
    if best.still_due().any():
        return None
    _sell_more(best, ended)
    vessels, ports, products = (instance[dim].values for dim in ("vessel", "port", "product"))
    rows = [
        (vessels[v], ports[best.port[v, t]], products[b], t, best.moved[v, b, t])
        for v, t, b in np.argwhere(best.moved.transpose(0, 2, 1))
    ]
    return table(CALL_COLUMNS, rows)


def _search(tables: Tables, rng: np.random.Generator, ended: Callable[[], bool]) -> Schedule:
    """Annealing, in which the penalty of a tank grows for as long as it stays unserved."""
    best = current = _recreate(Schedule(tables), rng, ended)
    stops = max(int((best.port != OUTSIDE).sum()), 1)
    stop_cost = float(np.abs(best.stop_costs()).sum() + tables.hire.sum()) / stops or 1.0
    penalty = np.full(tables.direction.shape, 10 * stop_cost / tables.capacity.max())

    def unserved(schedule: Schedule) -> np.ndarray:
        worst = schedule.still_due().max(axis=2)
        return worst + 0.1 * tables.capacity.max() * (worst > 0)

    def rank(schedule: Schedule) -> tuple[float, float]:
        return unserved(schedule).sum(), schedule.cost()

    def weighted(schedule: Schedule) -> float:
        return schedule.cost() + float((penalty * unserved(schedule)).sum())

    record, in_vain = rank(best), 0
    while in_vain < PATIENCE * stops**2 * (PERSISTENCE if record[0] else 1) and not ended():
        trial = _recreate(_ruin(current, rng), rng, ended)
        if weighted(trial) < weighted(current) + TEMPERATURE * stop_cost * rng.exponential():
            current = trial
        penalty[unserved(current) > 0] += 0.2 * stop_cost / tables.capacity.max()
        in_vain += 1
        if (ranked := rank(trial)) < (
            record[0] - tables.tolerance * (record[0] > 0),
            record[1] - 1e-6 * stop_cost,
        ):
            best, record, in_vain = trial, ranked, 0
    return best


def _ruin(schedule: Schedule, rng: np.random.Generator) -> Schedule:
    """Drop the parcels with a stop in some stretch of time, for some vessels or at one port."""
    vessels, periods = schedule.port.shape
    late = np.flatnonzero(schedule.still_due().any(axis=(0, 1)))
    centre = late[0] if late.size and rng.random() < 0.7 else rng.integers(periods)
    reach = periods ** rng.random(2)
    during = np.abs(np.arange(periods) - centre + (reach[0] - reach[1]) / 2) <= reach.mean()
    if rng.random() < 0.25:
        chosen = schedule.port == rng.integers(len(schedule.tables.direction))
    else:
        chosen = (rng.permutation(vessels) < rng.integers(1, 4))[:, None]
    dropped = chosen & during

    def stays(parcel: Parcel) -> bool:
        return not (
            dropped[parcel.vessel, parcel.loaded] or dropped[parcel.vessel, parcel.discharged]
        )

    return schedule.keeping(list(filter(stays, schedule.parcels)))


def _recreate(schedule: Schedule, rng: np.random.Generator, ended: Callable[[], bool]) -> Schedule:
    """Give the tank that fails first its cheapest parcel for each useful unit, until none fails."""
    periods = schedule.port.shape[1]
    hopeless = np.zeros(schedule.tables.direction.shape, bool)
    head_start = rng.uniform(0, rng.uniform(0, 6), hopeless.shape)
    noise = rng.uniform(0, 0.4)
    while not ended():
        due = schedule.still_due()
        need, fails = due.max(axis=2), (due > 0).argmax(axis=2)
        urgency = np.where((need > 0) & ~hopeless, fails - head_start, periods)
        port, product = map(int, np.unravel_index(urgency.argmin(), urgency.shape))
        if urgency[port, product] == periods:
            break
        found = offers(schedule, port, product, fails[port, product])
        if not found.vessel.size:
            hopeless[port, product] = True
            continue
        quantity = np.clip(need[port, product], found.least, found.most)
        ends = need[found.source, product], need[found.destination, product]
        useful = np.minimum(quantity, ends[0]) + np.minimum(quantity, ends[1])
        cost = found.cost(quantity).clip(0)
        score = (cost + 0.01 * (cost.mean() or 1)) / useful * rng.lognormal(0, noise, len(cost))
        choice = int(score.argmin())
        schedule.add(found.parcel(choice, product, quantity[choice]))
    return schedule


def _sell_more(schedule: Schedule, ended: Callable[[], bool]) -> None:
    """Add the parcels whose netback exceeds their cost."""
    tables = schedule.tables
    for port, product in np.argwhere(tables.price.any(axis=2)):
        while not ended():
            found = offers(schedule, port, product, schedule.port.shape[1] - 1)
            gain = tables.price[port, product, found.discharged] * found.most - found.cost(
                found.most
            )
            if gain.max(initial=0) <= 0:
                break
            parcel = found.parcel(int(gain.argmax()), product, found.most[gain.argmax()])
            if Schedule(tables, [*schedule.parcels, parcel]).cost() >= schedule.cost():
                break
            schedule.add(parcel)
