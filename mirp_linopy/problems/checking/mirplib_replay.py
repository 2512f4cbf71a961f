"""What the checkers of MIRPLib's two problems share: voyage costs, and stock with spot trade."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.problems.checking import replay
from mirp_linopy.problems.checking.replay import Leg


@dataclass(frozen=True)
class Voyages:
    """All that one vessel does. `cargo` is what is on board at the end of each period."""

    vessel: int
    name: str
    calls: pd.DataFrame
    legs: list[Leg]
    last_port: int
    last_period: int
    cargo: np.ndarray


def check_voyages(
    instance: xr.Dataset,
    calls: pd.DataFrame,
    rules: Callable[[xr.Dataset, list[Voyages]], Iterable[Violation]],
    spot_limit: xr.DataArray,
    spot_total_limit: xr.DataArray,
) -> Verdict:
    """Replay `calls` under the common rules and a problem's own `rules`."""
    calls, violations = replay.within_horizon(instance, calls)
    cargo = instance.opening_cargo + replay.moved_by(instance, calls, "vessel").cumsum("time")
    costs: dict[str, float] = defaultdict(float)
    fleet, timeline = [], []
    for vessel, name in enumerate(instance.vessel.values):
        own, since = calls[calls.vessel == name], int(instance.start_time.values[vessel])
        may_stay_out = "optional" in instance and instance.optional.values[vessel]
        if own.empty and (may_stay_out or since >= instance.sizes["time"]):
            continue
        ports = instance.indexes["port"].get_indexer(
            [instance.start_port.values[vessel], *own.port]
        )
        stops = list(zip(ports, [since, *own.period], strict=True))
        legs, broken = replay.follow_route(instance, vessel, stops)
        voyages = Voyages(vessel, name, own, legs, *stops[-1], cargo.values[vessel, 0])
        fleet.append(voyages)
        violations += broken
        timeline += replay.vessel_timeline(instance, vessel, since, legs, own, voyages.cargo)
        for component, cost in _voyage_costs(instance, voyages, ports[0]).items():
            costs[component] += cost
    violations += rules(instance, fleet)
    violations += replay.berth_violations(instance, calls[calls.quantity > 0])

    stock, costs["spot market"] = _stock_after_trade(instance, calls, spot_limit, spot_total_limit)
    tolerance = replay.quantity_tolerance(instance)
    violations += replay.stock_violations(stock, instance.min_stock, instance.max_stock, tolerance)
    return Verdict(
        tuple(violations),
        dict(costs),
        replay.over_moments(instance.opening_stock, stock),
        replay.over_moments(instance.opening_cargo, cargo),
        replay.timeline_table(timeline),
    )


def _voyage_costs(instance: xr.Dataset, voyages: Voyages, first_port: int) -> dict[str, float]:
    vessel, roles = voyages.vessel, instance.role.values
    travel, fees = instance.travel_cost.values[vessel], instance.port_fee.values[vessel]
    saved = float(instance.ballast_discount[vessel])
    sailing = 0.0
    for leg in voyages.legs:
        in_ballast = (roles[leg.port], roles[leg.to_port]) == ("discharging", "loading")
        sailing += np.nan_to_num(travel[leg.port, leg.to_port]) * (1 - saved * in_ballast)
    periods_left = instance.sizes["time"] - 1 - voyages.last_period
    return {
        "sailing": float(sailing),
        "port fees": float(fees[first_port] + sum(fees[leg.to_port] for leg in voyages.legs)),
        "early finish": -float(instance.early_finish_reward) * periods_left,
    }


def _stock_after_trade(
    instance: xr.Dataset, calls: pd.DataFrame, limit: xr.DataArray, total_limit: xr.DataArray
) -> tuple[xr.DataArray, float]:
    """Stock at the end of each period under the cheapest spot trade, and that trade's cost."""
    change = instance.direction * instance.rate - replay.moved_by(instance, calls, "port")
    stock = (instance.opening_stock + change.cumsum("time")).transpose("port", "product", "time")
    prices = (instance.spot_price * instance.spot_discount**instance.time).values
    cost = 0.0
    for port, sign in enumerate(instance.direction.values):
        low, high = instance.min_stock.values[port], instance.max_stock.values[port]
        level = stock.values[port, 0]
        over, under = level - high, low - level
        need, room = (over, -under) if sign > 0 else (under, -over)
        traded = _cheapest_trade(
            need, room, limit.values[port], total_limit.values[port], prices[port]
        )
        level -= sign * traded.cumsum()
        cost += float(traded @ prices[port])
    return stock, cost


def _cheapest_trade(
    need: np.ndarray, room: np.ndarray, limit: np.ndarray, total: float, price: np.ndarray
) -> np.ndarray:
    """Trade whose running sum stays between `need` and `room`, as far as the limits allow.

    Each need is met from the cheapest earlier period that can still give: successive shortest
    paths on a line, and so optimal.
    """
    traded = np.zeros(len(need))
    for period in np.flatnonzero(need > 0):
        while True:
            so_far = traded[: period + 1].cumsum()
            wanted = min(need[period] - so_far[-1], total - so_far[-1])
            headroom = np.minimum.accumulate((room[: period + 1] - so_far)[::-1])[::-1]
            possible = np.minimum(headroom, (limit - traded)[: period + 1])
            negligible = 1e-12 * need[period]
            open_periods = np.flatnonzero(possible > negligible)[::-1]
            if wanted <= negligible or not open_periods.size:
                break
            cheapest = open_periods[price[open_periods].argmin()]
            traded[cheapest] += min(wanted, possible[cheapest])
    return traded
