"""An instance as the kernel's read-only arrays, in units of its own size."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems.general.legs import sailing_rates
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.covers import compartment_tables


@dataclass(frozen=True)
class Tables:
    instance: xr.Dataset
    fixed: dict[str, Any]  # The first fields of a `State`.
    cargo: float  # The units.
    money: float
    constant_cost: float  # The hire of vessels that are not optional.
    expected_calls: int
    modes: np.ndarray  # By vessel, the instance's positions in the kernel's order.
    compartments: np.ndarray  # Likewise.


def scaled(values: Any, unit: float = 1.0) -> np.ndarray:
    """Rounded to 36 bits, so that the user's units leave no trace. Infinity becomes NEVER."""
    fraction, exponent = np.frexp(np.clip(np.asarray(values, float) / unit, -NEVER, NEVER))
    return np.ldexp(np.round(fraction * 2.0**36) / 2.0**36, exponent)


def filled(dtype: np.dtype, **fields: Any) -> np.ndarray:
    arrays = {name: np.asarray(values) for name, values in fields.items()}
    table = np.zeros(np.broadcast_shapes(*(each.shape for each in arrays.values())), dtype)
    for name, values in arrays.items():
        table[name] = values
    return table


def positions(labels: xr.DataArray, names: xr.DataArray, blank: int = -1) -> np.ndarray:
    places = {label: place for place, label in enumerate(labels.values)}
    found = [places.get(name, blank) for name in names.values.ravel()]
    return np.array(found, int).reshape(names.shape)


def make_tables(instance: xr.Dataset) -> Tables:
    cargo = float(instance.capacity.max()) or 1.0
    charts, legs, paces, modes = _sailing(instance)
    apart = _periods_apart(charts, legs, paces)
    supplies = (instance.direction.values < 0) @ (instance.direction.values > 0).T
    sources = np.argsort(np.where(supplies, apart.T, np.inf), axis=1, kind="stable")
    calls = _calls_needed(instance)
    money, voyage_time = _typical_voyage(instance, charts, legs, paces, sources, supplies, calls)
    for table in (legs, paces):
        table["cost"] = np.where(table["cost"] < NEVER, scaled(table["cost"], money), NEVER)
    dedicated = positions(instance["product"], instance.dedicated_to)
    stowage = compartment_tables(scaled(instance.compartment_capacity, cargo), dedicated)
    tanks, spells = _tanks(instance, cargo, money)
    ports = _ports(instance, tanks, supplies)
    first_port = 1 + instance.sizes["vessel"]
    vessels = filled(
        layout.VESSEL,
        heel=scaled(instance.heel, cargo),
        boil_off=scaled(instance.boil_off, cargo),
        capacity=scaled(instance.capacity, cargo),
        hire_cost=scaled(instance.hire_cost * instance.optional, money),
        hire_rate=scaled(instance.hire_rate, money),
        chart=charts,
        modes=instance.has_mode.sum("mode"),
        **stowage.by_vessel,
    )
    hard_source = ((tanks["direction"] > 0) & ~tanks["soft"]).any()
    fixed = {
        "vessels": vessels,
        "paces": paces,
        "legs": legs,
        "access": _access(instance, cargo, money),
        "pump_times": np.ascontiguousarray(_pump_times(instance, cargo)),
        "ports": ports,
        "days": _days(instance),
        "tanks": tanks,
        "spells": spells,
        "compartments": stowage.compartments,
        "covers": stowage.covers,
        "commitments": _commitments(instance, cargo),
        "charters": np.zeros((0, 0, 0, 0), layout.CHARTER),
        "neighbours": np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")),
        "sources": np.ascontiguousarray(sources),
        "horizon": float(instance.horizon),
        "products": instance.sizes["product"],
        "first_port": first_port,
        "first_pledge": first_port + len(ports),
        "first_call": first_port + len(ports) + instance.sizes["commitment"],
        "voyage_time": voyage_time,
        "must_lift": bool(hard_source),
        "appetite": bool(hard_source or ports["worth"].any()),
    }
    constant = float(instance.hire_cost.where(~instance.optional, 0).sum())
    expected = int(calls.sum()) + instance.sizes["commitment"] + 2
    return Tables(instance, fixed, cargo, money, constant, expected, modes, stowage.order)


def _sailing(instance: xr.Dataset) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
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


def _periods_apart(charts: np.ndarray, legs: np.ndarray, paces: np.ndarray) -> np.ndarray:
    ports = legs.shape[2]
    apart = np.full((ports, ports), NEVER)
    for chart, table in enumerate(legs[:, :ports]):
        time = table["length"] * paces["time"][charts == chart, 0, 1].mean()
        apart = np.minimum(apart, np.where(table["cost"] < NEVER, time, NEVER))
    return apart


def _calls_needed(instance: xr.Dataset) -> np.ndarray:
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


def _typical_voyage(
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
    pumping = _pump_times(instance, 1.0).max(axis=2) * instance.capacity.values[:, None] / 2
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


def _pump_times(instance: xr.Dataset, cargo: float) -> np.ndarray:
    rate = instance.pump_rate.values
    usable = (instance.direction.values != 0) & (rate > 0)
    return scaled(cargo / np.where(usable, rate, np.inf))


def _access(instance: xr.Dataset, cargo: float, money: float) -> np.ndarray:
    return filled(
        layout.ACCESS,
        fee=np.where(instance.allowed, scaled(instance.port_fee, money), NEVER),
        berth_cost=scaled(instance.berth_cost, money),
        entry=instance.entry_time,
        exit=instance.exit_time,
        max_load=scaled(np.minimum(instance.max_load, instance.capacity), cargo),
    )


def _tanks(instance: xr.Dataset, cargo: float, money: float) -> tuple[np.ndarray, np.ndarray]:
    direction = instance.direction.values
    exists, sign = direction != 0, -direction
    lower, upper = (scaled(instance[n].values[exists], cargo) for n in ("min_stock", "max_stock"))
    loading = (direction[exists] > 0)[:, None]
    low, high = np.where(loading, -upper, lower), np.where(loading, -lower, upper)
    spells = _spells(scaled(instance.rate.values[exists], cargo), low, high)
    span, varies = np.ones(direction.shape), np.zeros(direction.shape, bool)
    span[exists] = np.clip((high - low).mean(axis=1), 0.01, 1.0)
    varies[exists] = (np.diff(low) != 0).any(axis=1) | (np.diff(high) != 0).any(axis=1)
    loss_cost = instance.shortage_cost.fillna(instance.overflow_cost)
    closing = scaled(sign * instance.closing_stock.values, cargo)
    tanks = filled(
        layout.TANK,
        min_quantity=scaled(instance.min_quantity, cargo),
        max_quantity=scaled(instance.max_quantity, cargo),
        price=scaled(instance.price * (direction < 0), money / cargo),
        setup_time=instance.setup_time,
        setup_cost=scaled(instance.setup_cost, money),
        holding_cost=scaled(sign * instance.holding_cost, money / cargo),
        closing=np.nan_to_num(closing, nan=-NEVER),
        loss_cost=scaled(loss_cost.fillna(0), money / cargo),
        severity=span**-0.5,
        series=exists.cumsum().reshape(exists.shape) * exists - exists,
        direction=direction,
        soft=loss_cost.notnull(),
        limits_vary=varies,
    )
    return tanks, spells


def _spells(rate: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """With one more period, in which nothing happens, for the horizon itself."""
    rate = np.pad(rate, ((0, 0), (0, 1)))
    low, high = (np.pad(limit, ((0, 0), (0, 1)), "edge") for limit in (low, high))
    periods = np.arange(rate.shape[1])
    changes = (np.diff(np.stack([rate, low, high])) != 0).any(axis=0)
    ends = np.pad(np.where(changes, periods[1:], NEVER), ((0, 0), (0, 1)), constant_values=NEVER)
    base = rate.cumsum(axis=1) - rate * (periods + 1)
    return filled(layout.SPELL, base=base, rate=rate, low=low, high=high, until=_next_of(ends))


def _next_of(moments: np.ndarray) -> np.ndarray:
    """The least from each period on."""
    return np.minimum.accumulate(moments[:, ::-1], axis=1)[:, ::-1]


def _ports(instance: xr.Dataset, tanks: np.ndarray, supplies: np.ndarray) -> np.ndarray:
    loading, berths = tanks["direction"] > 0, instance.berths.values
    relief = (loading * (tanks["loss_cost"] - tanks["holding_cost"])).max(axis=0)
    worth = np.maximum(tanks["price"] + relief, 0) * (tanks["direction"] != 0)
    most = berths.max(axis=1, keepdims=True)
    return filled(
        layout.PORT,
        berth_gap=instance.berth_gap,
        worth=worth.max(axis=1),
        max_visits=np.minimum(instance.max_visits, 1e9),
        sources=supplies.sum(axis=1),
        loads=loading.any(axis=1),
        discharges=(tanks["direction"] < 0).any(axis=1),
        berths_vary=((berths > 0) & (berths < most)).any(axis=1),
    )


def _days(instance: xr.Dataset) -> np.ndarray:
    berths = instance.berths.values
    periods, is_open = np.arange(berths.shape[1]), berths > 0
    opens = np.where(is_open, periods + instance.window_opens.values, len(periods) + 1)
    days = filled(
        layout.DAY,
        opens=_next_of(opens),
        closes=np.where(is_open, periods + instance.window_closes.values, -1.0),
        next_closure=_next_of(np.where(is_open, NEVER, periods)),
        berths=berths,
    )
    beyond = days[:, -1:].copy()
    beyond["opens"], beyond["closes"], beyond["next_closure"] = len(periods) + 1, NEVER, NEVER
    return np.ascontiguousarray(np.concatenate([days, beyond], axis=1).astype(layout.DAY))


def _commitments(instance: xr.Dataset, cargo: float) -> np.ndarray:
    return filled(
        layout.COMMITMENT,
        earliest=instance.earliest,
        deadline=instance.deadline,
        stay=instance.stay,
        least=scaled(instance.least, cargo),
        most=scaled(instance.most, cargo),
        port=positions(instance.port, instance.commitment_port),
        vessel=positions(instance.vessel, instance.commitment_vessel),
        product=positions(instance["product"], instance.commitment_product),
        empty=instance["empty"],
    )
