"""What the formulations of MIRPLib's two problems share: fields, data faults, arcs and stock."""

from collections.abc import Iterator

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.contract import reads
from mirp_linopy.problems.limits import HOLD, TANK, Limits, berth_throughput, given_legs, spread
from mirp_linopy.problems.shared import network
from mirp_linopy.problems.shared.balances import add_level
from mirp_linopy.problems.shared.network import OUTSIDE, at_arcs

IN_TIME = ("port", "time")
CALL_COLUMNS = ("vessel", "port", "product", "period", "quantity")
# Vessels that agree on these differ only in where and when they start.
SISTER_FIELDS = (
    "capacity",
    "travel_time",
    "travel_cost",
    "ballast_discount",
    "port_fee",
    "allowed",
)
FIELDS = reads(
    *("region", "berths", "port_fee", "start_port", "start_time", "allowed", "cost_per_km"),
    *("travel_time", "travel_cost", "ballast_discount", "spot_discount", "early_finish_reward"),
    role=("port",),
    opening_stock=("port",),
    rate=IN_TIME,
    min_stock=IN_TIME,
    max_stock=IN_TIME,
    spot_price=IN_TIME,
    capacity=("vessel",),
    opening_cargo=("vessel",),
)


def at_destination(values: xr.DataArray) -> xr.DataArray:
    return values.rename(port="to_port")


def ocean_legs(instance: xr.Dataset) -> xr.DataArray:
    """The legs (vessel, port, to_port) between a loading and a discharging port."""
    crossing = instance.direction != at_destination(instance.direction)
    return instance.allowed & at_destination(instance.allowed) & crossing


def ocean_and_coastal_legs(instance: xr.Dataset) -> xr.DataArray:
    """Legs run between the two roles and within a region, never between two like regions."""
    coastal = (instance.region == at_destination(instance.region)) & (
        instance.port != instance.to_port
    )
    return ocean_legs(instance) | (instance.allowed & at_destination(instance.allowed) & coastal)


def largest_quantities(instance: xr.Dataset) -> xr.DataArray:
    """F^max of the official files: no more than a tank and a period's rate, or a vessel."""
    tank = instance.max_stock.max("time") + instance.rate.max("time")
    tank = np.maximum(tank, instance.opening_stock + instance.rate.max("time"))
    return instance.max_quantity.clip(max=tank).clip(max=instance.capacity.max())


def start_ports(instance: xr.Dataset) -> np.ndarray:
    return instance.indexes["port"].get_indexer(instance.start_port.values)


def leg_costs(instance: xr.Dataset) -> xr.DataArray:
    """The cost of sailing each leg, with its destination's fee."""
    in_ballast = instance.direction < at_destination(instance.direction)
    sailing = instance.travel_cost * (1 - instance.ballast_discount * in_ballast)
    return sailing + at_destination(instance.port_fee)


def spot_prices(instance: xr.Dataset) -> xr.DataArray:
    return instance.spot_price * instance.spot_discount**instance.time


def alike(instance: xr.Dataset, *fields: str) -> np.ndarray:
    """A number for each vessel, from 0, shared by the vessels that agree on all `fields`."""
    keys = [
        repr([_once(instance[name].values[vessel]).tolist() for name in fields])
        for vessel in range(instance.sizes["vessel"])
    ]
    return pd.factorize(np.array(keys, object))[0]


def _once(values: np.ndarray) -> np.ndarray:
    """`values` without the repeats that broadcasting made."""
    values = np.asarray(values)
    return values[tuple(slice(None if stride else 1) for stride in values.strides)]


def add_sailings(
    model: linopy.Model,
    instance: xr.Dataset,
    joined: xr.DataArray,
    groups: np.ndarray,
    only_reachable: bool = True,
    most_on_a_leg: float = np.inf,
) -> xr.Dataset:
    """(1b), (1n): the flow `sails` of each group of vessels through the network.

    Returns the instance with one vessel for each group. The arcs go to `model.parameters`.
    """
    first_of_group = np.unique(groups, return_index=True)[1]
    fleet, joined = instance.isel(vessel=first_of_group), joined.isel(vessel=first_of_group)
    horizon = instance.sizes["time"]
    starts = np.column_stack(
        [groups, start_ports(instance), instance.start_time.values.astype(int)]
    )
    present = starts[:, 2] < horizon
    sources, source_of = np.unique(starts[present], axis=0, return_inverse=True)
    # linopy needs some arcs, so a fleet that starts after the horizon keeps those it cannot reach.
    first = np.full(fleet.allowed.shape, horizon if only_reachable and present.any() else 0)
    np.minimum.at(first, (sources[:, 0], sources[:, 1]), sources[:, 2])
    arcs = network.make_arcs(
        fleet, joined, network.earliest_arrivals(fleet, joined, first), sources
    )
    model.parameters = arcs

    obliged = ~instance.optional.values if "optional" in instance else np.ones(len(groups))
    lower = np.bincount(source_of, obliged[present], minlength=arcs.sizes["arc"])
    upper = np.bincount(groups)[arcs.arc_vessel.values].astype(float)
    upper[is_sailing(arcs).values & (upper > most_on_a_leg)] = most_on_a_leg
    upper[: len(sources)] = np.bincount(source_of)
    least, most = (xr.DataArray(bound, {"arc": arcs.arc}) for bound in (lower, upper))
    sails = model.add_variables(least, most, integer=True, name="sails")
    balance = network.leaving(sails, fleet, arcs) - network.entering(sails, fleet, arcs)
    model.add_constraints(balance == 0, name="flow_balance")
    return fleet


def is_sailing(arcs: xr.Dataset) -> xr.DataArray:
    at_sea = (arcs.arc_port != OUTSIDE) & (arcs.arc_to_port != OUTSIDE)
    return at_sea & (arcs.arc_port != arcs.arc_to_port)


def sailing_cost(model: linopy.Model, fleet: xr.Dataset) -> linopy.LinearExpression:
    """Legs and fees, less the reward for leaving the plan early. Waiting is free."""
    arcs = model.parameters
    vessel, port, to_port = arcs.arc_vessel, arcs.arc_port, arcs.arc_to_port
    leg = at_arcs(leg_costs(fleet), vessel=vessel, port=port, to_port=to_port)
    first_fee = at_arcs(fleet.port_fee, vessel=vessel, port=to_port)
    reward = float(fleet.early_finish_reward) * (fleet.sizes["time"] - 1 - arcs.arc_time)
    cost = (
        leg.where(is_sailing(arcs), 0)
        + first_fee * (port == OUTSIDE)
        - reward * (to_port == OUTSIDE)
    )
    return (cost * model.variables["sails"]).sum()


def add_stock(
    model: linopy.Model,
    instance: xr.Dataset,
    shipped: linopy.LinearExpression,
    spot_limit: xr.DataArray,
) -> linopy.LinearExpression:
    """(1c), (1j), (1l): stock follows rate, vessels and `spot` trade. Returns that trade's cost."""
    spot = model.add_variables(0, spot_limit, name="spot")
    change = (-shipped - spot + instance.rate) * instance.direction
    add_level(
        model, "stock", instance.opening_stock, instance.min_stock, instance.max_stock, change
    )
    return (spot_prices(instance) * spot).sum()


def limits(instance: xr.Dataset) -> Limits:
    """The spot market relieves a tank as far as its limits allow."""
    by_period, in_all = (
        spread(instance, name, *TANK, "time", absent=np.inf)
        for name in ("spot_limit", "spot_total_limit")
    )
    return Limits(
        capacity=spread(instance, "capacity", *HOLD),
        cargo=spread(instance, "opening_cargo", *HOLD),
        legs=given_legs(instance),
        may_work=instance.allowed.values,
        relief=np.minimum(by_period.cumsum(axis=2), in_all),
        throughput=berth_throughput(instance),
    )


def faults(instance: xr.Dataset, joined: xr.DataArray) -> Iterator[Fault]:
    """Faults of data that both problems refuse."""
    if instance.sizes["product"] > 1:
        yield Fault(
            "product", {}, "has several entries. Keep one, or use a problem with several products."
        )
    yield from faults_where(instance.direction == 0, "role", "must be loading or discharging.")
    yield from faults_where(
        instance.max_stock.max("time") <= 0,
        "max_stock",
        "is missing or 0. Give the tank's capacity.",
    )
    yield from faults_where(
        instance.capacity <= 0, "capacity", "is 0. Raise it, or remove the vessel."
    )
    yield from network.start_faults(instance)
    yield from network.leg_faults(instance, joined)
