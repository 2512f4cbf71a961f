"""An instance as the kernel's read-only arrays, in units of its own size."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER, filled
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.columns import positions, scaled
from mirp_linopy.search.general.covers import compartment_tables
from mirp_linopy.search.general.voyages import (
    calls_needed,
    leg_tables,
    periods_apart,
    pump_times,
    typical_voyage,
)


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


def make_tables(instance: xr.Dataset) -> Tables:
    cargo = float(instance.capacity.max()) or 1.0
    charts, legs, paces, modes = leg_tables(instance)
    apart = periods_apart(charts, legs, paces)
    supplies = (instance.direction.values < 0) @ (instance.direction.values > 0).T
    sources = np.argsort(np.where(supplies, apart.T, np.inf), axis=1, kind="stable")
    calls = calls_needed(instance)
    money, voyage_time = typical_voyage(instance, charts, legs, paces, sources, supplies, calls)
    for table in (legs, paces):
        table["cost"] = np.where(table["cost"] < NEVER, scaled(table["cost"], money), NEVER)
    dedicated = positions(instance["product"], instance.dedicated_to)
    stowage = compartment_tables(scaled(instance.compartment_capacity, cargo), dedicated)
    transfers = _transfers(instance, cargo)
    tanks, spells, cushions = _tanks(instance, cargo, money)
    for each in transfers:
        tank = tanks[each["port"], each["product"]]
        tank["pumped_until"] = max(tank["pumped_until"], each["ends"])
    ports = _ports(instance, tanks, supplies)
    first_port = 1 + instance.sizes["vessel"]
    vessels = filled(
        layout.VESSEL,
        heel=scaled(instance.heel, cargo),
        boil_off=scaled(instance.boil_off, cargo),
        capacity=scaled(instance.capacity, cargo),
        hire_cost=scaled(instance.hire_cost * instance.optional, money),
        hire_rate=scaled(instance.hire_rate, money),
        paid_until=instance.hire_paid_until.fillna(NEVER),
        chart=charts,
        modes=instance.has_mode.sum("mode"),
        **stowage.by_vessel,
    )
    hard_source = ((tanks["direction"] > 0) & ~tanks["soft"]).any()
    crowded_source = (instance.direction > 0) & (instance.safety_cost * instance.safety_room > 0)
    fixed = {
        "vessels": vessels,
        "paces": paces,
        "legs": legs,
        "access": _access(instance, cargo, money),
        "pump_times": np.ascontiguousarray(pump_times(instance, cargo)),
        "ports": ports,
        "days": _days(instance),
        "tanks": tanks,
        "spells": spells,
        "cushions": cushions,
        "transfers": transfers,
        "compartments": stowage.compartments,
        "covers": stowage.covers,
        "commitments": _commitments(instance, cargo),
        "charters": np.zeros((0, 0, 0, 0), layout.CHARTER),
        "neighbours": np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")),
        "sources": np.ascontiguousarray(sources),
        "promises": np.zeros(0, layout.PROMISE),
        "first_promises": np.zeros(len(ports) + 1, np.int64),
        **dict.fromkeys(("change_cost", "shared_from", "shared_until"), 0.0),
        "horizon": float(instance.horizon),
        "products": instance.sizes["product"],
        "first_port": first_port,
        "first_pledge": first_port + len(ports),
        "first_call": first_port + len(ports) + instance.sizes["commitment"],
        "voyage_time": voyage_time,
        "must_lift": bool(hard_source),
        "appetite": bool(hard_source or ports["worth"].any() or crowded_source.any()),
        "cushioned": bool(tanks["safety_cost"].any()),
    }
    constant = float(instance.hire_cost.where(~instance.optional, 0).sum())
    expected = int(calls.sum()) + instance.sizes["commitment"] + 2
    return Tables(instance, fixed, cargo, money, constant, expected, modes, stowage.order)


def _access(instance: xr.Dataset, cargo: float, money: float) -> np.ndarray:
    return filled(
        layout.ACCESS,
        fee=np.where(instance.allowed, scaled(instance.port_fee, money), NEVER),
        berth_cost=scaled(instance.berth_cost, money),
        entry=instance.entry_time,
        exit=instance.exit_time,
        max_load=scaled(np.minimum(instance.max_load, instance.capacity), cargo),
        held_until=instance.berth_held_until.transpose("vessel", "port"),
    )


def _transfers(instance: xr.Dataset, cargo: float) -> np.ndarray:
    vessels, products = at = np.nonzero(instance.to_pump.values)
    begins = instance.pumping_from.transpose("vessel", "product").values[at]
    ends = instance.pumping_until.transpose("vessel", "product").values[at]
    return filled(
        layout.TRANSFER,
        port=positions(instance.port, instance.start_port)[vessels],
        product=products,
        quantity=scaled(instance.to_pump.values[at], cargo),
        begins=begins,
        ends=np.maximum(ends, begins + layout.INSTANT),
    )


def _tanks(instance: xr.Dataset, cargo: float, money: float) -> tuple[np.ndarray, ...]:
    """With their spells and cushions."""
    direction = instance.direction.values
    exists, sign = direction != 0, -direction
    loading = (direction[exists] > 0)[:, None]

    def levels(*stocks: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = (scaled(stock.values[exists], cargo) for stock in stocks)
        return np.where(loading, -upper, lower), np.where(loading, -lower, upper)

    low, high = levels(instance.min_stock, instance.max_stock)
    safe = levels(instance.safety_stock, instance.max_stock - instance.safety_room)
    priced = instance.safety_cost.values[exists][:, None] > 0
    safe = np.where(priced, safe[0], low), np.where(priced, safe[1], high)
    spells, cushions = _spells(scaled(instance.rate.values[exists], cargo), low, high, *safe)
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
        safety_cost=scaled(instance.safety_cost * exists, money / cargo),
        series=exists.cumsum().reshape(exists.shape) * exists - exists,
        direction=direction,
        soft=loss_cost.notnull(),
        limits_vary=varies,
    )
    return tanks, spells, cushions


def _spells(rate: np.ndarray, *levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With one more period, in which nothing happens, for the horizon itself."""
    rate = np.pad(rate, ((0, 0), (0, 1)))
    low, high, *safe = (np.pad(level, ((0, 0), (0, 1)), "edge") for level in levels)
    periods = np.arange(rate.shape[1])
    changes = (np.diff(np.stack([rate, low, high, *safe])) != 0).any(axis=0)
    ends = np.pad(np.where(changes, periods[1:], NEVER), ((0, 0), (0, 1)), constant_values=NEVER)
    base = rate.cumsum(axis=1) - rate * (periods + 1)
    spells = filled(layout.SPELL, base=base, rate=rate, low=low, high=high, until=_next_of(ends))
    return spells, filled(layout.CUSHION, low=safe[0], high=safe[1])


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
        held_until=instance.berth_held_until.max("vessel"),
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
