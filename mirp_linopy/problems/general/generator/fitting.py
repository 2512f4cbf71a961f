"""Tanks, limits and commitments that the dispatcher's calls keep, without much to spare."""

from collections import defaultdict
from math import floor
from typing import Any

import numpy as np

from mirp_linopy.core.fields.common import TANK, TANK_IN_TIME
from mirp_linopy.problems.general.generator.dispatch import Call, Dispatcher

# Room at each end of a tank beyond what the calls need, as a share of what they need.
SPARE = (0.1, 0.3)
SAFETY_DAYS = 2
DEMAND_SWING = 0.25
PORTS_PER_NOMINATION = 6


def fit_tanks(plan: Dispatcher) -> dict[str, Any]:
    trade, rng = plan.trade, plan.rng
    loads = np.broadcast_to((np.arange(len(trade.home)) < trade.hubs)[:, None], trade.demand.shape)
    used = loads | (trade.demand > 0)
    transfers = defaultdict(list)
    for call in plan.calls:
        for product, quantity in moved(call).items():
            transfers[call.port, product].append((call.start, call.departure, quantity))
    rate = np.zeros((*used.shape, plan.horizon))
    opening, least, most, closing, parcel = np.zeros((5, *used.shape))
    for port, product in np.argwhere(used).tolist():
        tank = port, product
        starts, ends, amounts = np.array(transfers[tank]).reshape(-1, 3).T
        total = amounts.sum() or trade.capacity.min() / 10
        rate[tank] = np.ceil(total / plan.horizon * _profile(plan, steady=loads[tank]))
        sign = 1 if loads[tank] else -1
        lowest, highest, last = _range(sign * rate[tank], starts, ends, -sign * amounts)
        below, above = (highest - lowest) * rng.uniform(*SPARE, 2)
        least[tank] = round(SAFETY_DAYS * rate[tank].mean())
        opening[tank] = np.ceil(least[tank] + below - lowest)
        most[tank] = np.ceil(opening[tank] + highest + above)
        closing[tank] = floor(opening[tank] + min(last, 0) - below)
        parcel[tank] = floor(min(amounts.min(initial=np.inf), trade.capacity.min() / 8) / 2)
    discharges = used & ~loads
    shortage_cost = trade.shape.shortage_cost
    soft = discharges & (rng.random(used.shape) < 0.7) & (shortage_cost is not None)
    return {
        "role": (TANK, np.where(loads, "loading", np.where(used, "discharging", "none"))),
        "rate": (TANK_IN_TIME, rate),
        "opening_stock": (TANK, opening),
        "min_stock": (TANK, least),
        "max_stock": (TANK, most),
        "closing_stock": (TANK, np.where(discharges, closing, np.nan)),
        "min_quantity": (TANK, parcel * discharges),
        "shortage_cost": (TANK, np.where(soft, shortage_cost or 0, np.nan)),
        "overflow_cost": (TANK, np.where(loads, trade.shape.overflow_cost, np.nan)),
    }


def fit_ports(plan: Dispatcher) -> dict[str, Any]:
    """Draught limits, a closure and a barred vessel, where the calls leave room for them."""
    trade, rng = plan.trade, plan.rng
    ports, vessels = len(trade.home), len(trade.capacity)
    loads = np.arange(ports) < trade.hubs
    heaviest, visited = np.zeros(ports), np.zeros((vessels, ports), bool)
    idle = np.repeat(~loads[:, None], plan.horizon, axis=1)
    for call in plan.calls:
        heaviest[call.port] = max(heaviest[call.port], call.heaviest)
        visited[call.vessel, call.port] = True
        idle[call.port, floor(call.start) : floor(call.departure) + 1] = False
    max_load = np.ceil(heaviest / 100) * 100
    shallow = ~loads & (max_load > 0) & (max_load < 0.9 * trade.capacity.max())
    berths = np.repeat(1 + loads[:, None], plan.horizon, axis=1)
    two_days = np.argwhere(idle[:, :-1] & idle[:, 1:])
    for port, day in rng.permutation(two_days)[: trade.hubs]:
        berths[port, day : day + 2] = 0
    allowed = np.ones_like(visited)
    for vessel, port in rng.permutation(np.argwhere(~visited & shallow))[: trade.hubs]:
        allowed[vessel, port] = False
    return {
        "max_load": (("port",), np.where(shallow, max_load, np.nan)),
        "berths": (("port", "time"), berths),
        "allowed": (("vessel", "port"), allowed),
    }


def fit_commitments(plan: Dispatcher, labels: dict[str, list[str]]) -> dict[str, dict[str, Any]]:
    """By name: the docking, and nominations of some of the discharges."""
    rows: dict[str, dict[str, Any]] = {}

    def around(call: Call) -> dict[str, Any]:
        day, port = floor(call.start), labels["port"][call.port]
        return {"commitment_port": port, "earliest": max(day - 1, 0), "latest": day + 1}

    if call := plan.docking:
        vessel, days = labels["vessel"][call.vessel], plan.trade.shape.dock_days
        rows["docking"] = around(call) | {"commitment_vessel": vessel, "stay": days, "empty": 1}
    discharges = [call for call in plan.calls if call.port >= plan.trade.hubs]
    count = max(len(labels["port"]) // PORTS_PER_NOMINATION, 1)
    for number, chosen in enumerate(plan.rng.permutation(len(discharges))[:count], 1):
        product, quantity = next(iter(moved(discharges[chosen]).items()))
        rows[f"nomination {number}"] = around(discharges[chosen]) | {
            "commitment_product": labels["product"][product],
            "least": floor(0.9 * quantity),
            "most": floor(1.1 * quantity),
        }
    return rows


def moved(call: Call) -> dict[int, float]:
    by_product: dict[int, float] = defaultdict(float)
    for product, _, quantity in call.parcels:
        by_product[product] += quantity
    return by_product


def _profile(plan: Dispatcher, steady: bool) -> np.ndarray:
    """Demand by day over its mean: a wave, in at most a dozen steps."""
    cycle = plan.trade.shape.demand_cycle
    step = max(cycle // 12, 1)
    days = np.arange(plan.horizon) // step * step
    wave = 1 + DEMAND_SWING * (not steady) * np.sin(2 * np.pi * (days / cycle + plan.rng.random()))
    return wave / wave.mean()


def _range(
    rate: np.ndarray, starts: np.ndarray, ends: np.ndarray, amounts: np.ndarray
) -> tuple[float, float, float]:
    """The lowest, highest and last change of stock, wherever in its stay a cargo is pumped."""
    moments = np.concatenate([[0], starts, ends, [len(rate)]])
    own = np.interp(moments, np.arange(len(rate) + 1), np.append(0, rate.cumsum()))
    early, late = (moments[:, None] >= starts) @ amounts, (moments[:, None] > ends) @ amounts
    levels = own + np.stack([early, late])
    return levels.min(), levels.max(), rate.sum() + amounts.sum()
