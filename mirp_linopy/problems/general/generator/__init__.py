"""Random instances. A schedule is drawn first, and tanks and limits are then fitted to it."""

from math import nan
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.fields.common import PORT, TANK, VESSEL
from mirp_linopy.core.fields.speeds import MODE
from mirp_linopy.core.fields.windows import COMPARTMENT
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.plan import table
from mirp_linopy.problems.general.columns import COLUMNS
from mirp_linopy.problems.general.generator import fitting
from mirp_linopy.problems.general.generator.dispatch import (
    BERTH_GAP,
    SERVICE,
    SETUP_TIME,
    Dispatcher,
)
from mirp_linopy.problems.general.generator.shapes import MODES, SHAPES
from mirp_linopy.problems.general.generator.trade import Trade, draw_trade

Labels = dict[str, list[str]]


def generate(
    seed: int = 0,
    *,
    shape: str = "coastal",
    ports: int | None = None,
    vessels: int | None = None,
    products: int | None = None,
    compartments: int | None = None,
    horizon: int | None = None,
    busy: int = 75,
) -> xr.Dataset:
    """A feasible instance, in days. Sizes that are left out suit the shape and the ports.

    busy: the percentage of their time for which the vessels work in the drawn schedule.
    """
    sizes = {"port": ports, "vessel": vessels, "product": products, "compartment": compartments}
    return draw(seed, shape, busy, **sizes, time=horizon)[0]


def draw(
    seed: int, shape: str = "coastal", busy: int = 75, **given: int | None
) -> tuple[xr.Dataset, pd.DataFrame]:
    """An instance with the `given` sizes by dimension, and calls that show it to be feasible."""
    sizes = _sizes(shape, given)
    if not 10 <= busy <= 100:
        raise InputError(f"general: busy is {busy}. Give a percentage from 10 to 100.")
    horizon = sizes.pop("time")
    rng = np.random.default_rng(seed)
    plan = Dispatcher(draw_trade(rng, SHAPES[shape], *sizes.values()), rng, horizon, busy / 100)
    plan.run()
    labels = {dim: [f"{dim.title()} {n + 1}" for n in range(size)] for dim, size in sizes.items()}
    fields = _ports(plan.trade) | fitting.fit_ports(plan) | fitting.fit_tanks(plan)
    fields |= _fleet(plan.trade, labels) | _opening_cargo(plan, labels)
    commitments = fitting.fit_commitments(plan, labels)
    for name in dict.fromkeys(name for row in commitments.values() for name in row):
        blank = "" if FIELDS[name].is_text else nan
        fields[name] = "commitment", [row.get(name, blank) for row in commitments.values()]
    listed = labels | {"mode": list(MODES), "commitment": list(commitments)}
    instance = make_instance(
        f"general-{shape}-{seed}",
        "general",
        {dim: names for dim, names in listed.items() if names},
        horizon=horizon,
        fuel_price=650,
        co2_price=70,
        **fields,
    )
    return instance, _calls(plan, labels)


def _sizes(shape: str, given: dict[str, int | None]) -> dict[str, int]:
    if shape not in SHAPES:
        raise InputError(f'"{shape}" is not a shape. {suggest(str(shape), SHAPES)}')
    usual = SHAPES[shape]
    sizes = {
        "port": usual.ports,
        "vessel": max(round((given.get("port") or usual.ports) * usual.vessels_per_port), 1),
        "product": usual.products,
        "compartment": usual.compartments,
        "time": usual.horizon,
    } | {dim: size for dim, size in given.items() if size is not None}
    if any(size < {"port": 2, "compartment": 0}.get(dim, 1) for dim, size in sizes.items()):
        raise InputError(
            "general: ports must be 2 or more, compartments 0 or more, and other sizes 1 or more."
        )
    require_size("general", dict(sizes.items()))
    return sizes


def _ports(trade: Trade) -> dict[str, Any]:
    fees = trade.shape.port_fee * trade.pump_rate[:, 0] / trade.shape.pump_rate
    return {
        "x": (PORT, trade.place[:, 0]),
        "y": (PORT, trade.place[:, 1]),
        "window_opens": (PORT, trade.window[:, 0]),
        "window_closes": (PORT, trade.window[:, 1]),
        "port_fee": (PORT, fees.round(-2)),
        "pump_rate": (TANK, trade.pump_rate),
        "entry_time": trade.shape.manoeuvre,
        "exit_time": trade.shape.manoeuvre,
        "setup_time": SETUP_TIME,
        "berth_gap": BERTH_GAP,
    }


def _fleet(trade: Trade, labels: Labels) -> dict[str, Any]:
    knots = np.array(trade.shape.knots)
    # Fuel goes with the hull's surface, and with the cube of the speed.
    hull = (trade.capacity / np.mean(trade.shape.capacity)) ** (2 / 3)
    fuel = trade.shape.fuel * np.outer(hull, (knots / knots[SERVICE]) ** 3)
    homes = [labels["port"][vessel % trade.hubs] for vessel in range(len(hull))]
    return {
        "capacity": (VESSEL, trade.capacity),
        "start_port": (VESSEL, np.where(trade.optional, "", homes)),
        "start_time": (VESSEL, trade.start_time),
        "optional": (VESSEL, trade.optional),
        "hire_rate": (VESSEL, (trade.optional * 900 * fuel[:, SERVICE]).round(-2)),
        "berth_cost": (VESSEL, (200 * fuel[:, SERVICE]).round(-2)),
        "boil_off": (VESSEL, trade.boil_off),
        "heel": (VESSEL, trade.heel),
        "mode_speed": ("mode", knots),
        "fuel_laden": (MODE, fuel.round(1)),
        "fuel_ballast": (MODE, (0.85 * fuel).round(1)),
    }


def _opening_cargo(plan: Dispatcher, labels: Labels) -> dict[str, Any]:
    trade = plan.trade
    aboard = np.outer(trade.heel, np.ones(len(labels["product"])))
    stowed, products = np.zeros_like(trade.compartments), np.full(trade.compartments.shape, "", "O")
    for vessel, parcels in plan.opening.items():
        for product, hold, quantity in parcels:
            aboard[vessel, product] += quantity
            if hold is not None:
                stowed[vessel, hold], products[vessel, hold] = quantity, labels["product"][product]
    if not labels["compartment"]:
        return {"opening_cargo": (("vessel", "product"), aboard)}
    return {
        "compartment_capacity": (COMPARTMENT, trade.compartments),
        "compartment_cargo": (COMPARTMENT, stowed),
        "compartment_product": (COMPARTMENT, products),
    }


def _calls(plan: Dispatcher, labels: Labels) -> pd.DataFrame:
    rows = [
        (
            labels["vessel"][call.vessel],
            labels["port"][call.port],
            labels["product"][product] if quantity else "",
            "" if hold is None else labels["compartment"][hold],
            *(call.start, call.departure, quantity, MODES[SERVICE]),
        )
        for call in sorted(plan.calls, key=lambda call: (call.vessel, call.start))
        for product, hold, quantity in call.parcels or [(0, None, 0.0)]
    ]
    return table(COLUMNS, rows)
