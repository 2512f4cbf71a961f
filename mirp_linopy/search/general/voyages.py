"""An instance's legs, and the size and number of its voyages, which give the search its scale."""

import numpy as np
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER, filled
from mirp_linopy.problems.general.legs import sailing_rates
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.columns import scaled


def leg_tables(instance: xr.Dataset) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """A leg's length is its distance for a vessel with speeds, and otherwise its time."""
    rates = sailing_rates(instance)
    own = instance.has_speeds.values[:, None, None]
    time = np.where(own, rates.periods_per_km.values, 1.0)
    cost = np.where(own, rates.cost_per_km.values, 0.0)
    slowness = np.where(instance.has_mode, -time[:, :, 1], np.inf)
    modes = np.argsort(slowness, axis=1, kind="stable")
    paces = filled(layout.PACE, time=np.nan_to_num(time), cost=np.nan_to_num(cost))
    paces = np.ascontiguousarray(np.take_along_axis(paces, modes[:, :, None], axis=1))
    known: dict[bytes, int] = {}
    tables: list[np.ndarray] = []
    charts, ports = [], instance.sizes["port"]
    distance, times, costs = (
        instance[n].values for n in ("distance", "travel_time", "travel_cost")
    )
    for vessel, has_speeds in enumerate(own.ravel()):
        length, toll = (distance, 0.0) if has_speeds else (times[vessel], costs[vessel])
        legs = np.zeros((2 * ports + 1, ports), layout.LEG)
        legs["length"][:ports] = np.nan_to_num(length, posinf=0.0)
        legs["cost"][:ports] = np.where(np.isfinite(length + toll), toll, NEVER)
        legs[np.arange(ports), np.arange(ports)] = 0
        legs[ports:-1] = legs[:ports]
        charts.append(known.setdefault(legs.tobytes(), len(tables)))
        if charts[-1] == len(tables):
            tables.append(legs)
    return np.array(charts), np.stack(tables), paces, modes


def periods_apart(charts: np.ndarray, legs: np.ndarray, paces: np.ndarray) -> np.ndarray:
    ports = legs.shape[2]
    apart = np.full((ports, ports), NEVER)
    for chart, table in enumerate(legs[:, :ports]):
        time = table["length"] * paces["time"][charts == chart, 0, 1].mean()
        apart = np.minimum(apart, np.where(table["cost"] < NEVER, time, NEVER))
    return apart


def calls_needed(instance: xr.Dataset) -> np.ndarray:
    """Roughly, by port. Loading tanks that may overflow need only serve the others."""
    ship = float(instance.capacity.mean())
    total = instance.rate.sum("time").values * (instance.direction.values != 0)
    demand = (total * (instance.direction.values < 0)).sum(axis=0)
    total = np.where(instance.overflow_cost.notnull(), np.minimum(total, demand), total)
    span = (instance.max_stock - instance.min_stock).mean("time").values
    parcel = np.maximum(np.minimum(np.minimum(span, instance.max_quantity.values), ship), ship / 50)
    with np.errstate(invalid="ignore"):
        calls = np.nan_to_num(np.maximum((total / parcel).max(axis=1), total.sum(axis=1) / ship))
    return np.ceil(scaled(np.minimum(calls, 4.0 * int(instance.horizon))))


def typical_voyage(
    instance: xr.Dataset,
    charts: np.ndarray,
    legs: np.ndarray,
    paces: np.ndarray,
    sources: np.ndarray,
    supplies: np.ndarray,
    calls: np.ndarray,
) -> tuple[float, float]:
    """The mean cost and time of a round trip to a port from its nearest source."""
    ports = np.arange(len(sources))
    source = np.where(supplies.any(axis=1), sources[:, 0], np.roll(ports, 1))
    leg = legs[:, source, ports][charts]
    weights = (leg["cost"] < NEVER) * (supplies.any(axis=1) * calls + 1e-6) + 1e-200
    pumping = pump_times(instance, 1.0).max(axis=2) * instance.capacity.values[:, None] / 2
    work = (instance.entry_time + instance.exit_time).values + pumping
    stay = instance.port_fee.values + instance.berth_cost.values * work
    stay = stay + instance.setup_cost.values.sum(axis=1)
    time = leg["length"] * paces["time"][:, 0].sum(axis=1)[:, None] + work + work[:, source]
    cost = leg["length"] * paces["cost"][:, 0].sum(axis=1)[:, None] + stay + stay[:, source]
    cost += 2 * leg["cost"] * (leg["cost"] < NEVER) + instance.hire_rate.values[:, None] * time
    by_cargo = abs(instance.price) + instance.shortage_cost.fillna(instance.overflow_cost).fillna(0)
    by_cargo = by_cargo + instance.holding_cost * instance.horizon
    other = float(by_cargo.max() * instance.capacity.mean() + instance.hire_cost.mean())
    money = max(float(np.average(cost, weights=weights)), other / 1000) or 1.0
    return money, float(scaled(max(np.average(time, weights=weights), 0.1)))


def pump_times(instance: xr.Dataset, cargo: float) -> np.ndarray:
    rate = instance.pump_rate.values
    usable = (instance.direction.values != 0) & (rate > 0)
    return scaled(cargo / np.where(usable, rate, np.inf))
