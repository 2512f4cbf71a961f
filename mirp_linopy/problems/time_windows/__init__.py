"""Siswanto: continuous time, undedicated compartments, and daily windows to enter and leave."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mirp_linopy.core.fields.common import LEG, PORT, TANK
from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.contract import Formulation, Problem, reads
from mirp_linopy.problems.limits import Limits, given_legs
from mirp_linopy.problems.time_windows import calls, formulation
from mirp_linopy.problems.time_windows.checker import check
from mirp_linopy.problems.time_windows.generator import generate

# Of the cargo on all arcs, which takes most of the model's memory.
MOST_VARIABLES = 5_000_000
# Solvers cannot tell a shorter leg from none, and could then close a loop that no vessel sails.
SHORTEST_LEG = 1e-3


def faults(instance: xr.Dataset) -> Iterator[Fault]:
    yield from _port_faults(instance)
    yield from _vessel_faults(instance)
    visits = float(instance.max_visits.sum())
    holds = instance.compartment_capacity.size * instance.sizes["product"]
    if np.isfinite(visits) and visits**2 * holds > MOST_VARIABLES:
        message = f"adds up to {visits:g}, too many for this fleet's model. Allow fewer visits."
        yield Fault("max_visits", {}, message)


def _port_faults(instance: xr.Dataset) -> Iterator[Fault]:
    visits = instance.max_visits
    yield from faults_where(
        np.isinf(visits) | (visits != visits.round()),
        "max_visits",
        "is missing or not a whole number. Give the most calls that the port may get, such as 3.",
    )
    if not visits.any():
        yield Fault("max_visits", {}, "is 0 at every port. Allow at least one visit.")
    elif not (instance.allowed & (visits > 0) & (instance.direction != 0)).any():
        message = "and max_visits let no vessel reach a tank with a role. Open a port to a vessel."
        yield Fault("allowed", {}, message)
    yield from faults_where(
        instance.berths > 1, "berths", "is above 1, but vessels queue for one berth. Use 1 or 0."
    )
    yield from faults_where(
        instance.window_opens > instance.window_closes,
        "window_opens",
        "is after window_closes. Swap them or, to close the port, set berths to 0.",
    )
    yield from faults_where(
        (instance.direction != 0) & (instance.max_stock <= 0),
        "max_stock",
        "is missing or 0. Give the tank's capacity.",
    )
    yield from faults_where(
        (instance.direction == 0) & (instance.rate > 0),
        "rate",
        'is given where the role is "none". Give the tank a role, or remove the rate.',
    )


def _vessel_faults(instance: xr.Dataset) -> Iterator[Fault]:
    cargo, capacity = instance.compartment_cargo, instance.compartment_capacity
    yield from faults_where(
        capacity.sum("compartment") <= 0,
        "compartment_capacity",
        "is missing or 0. Give the vessel at least one compartment.",
    )
    yield from faults_where(
        cargo > capacity,
        "compartment_cargo",
        "is {cargo:g}, above the compartment's {most:g}. Lower it, or raise compartment_capacity.",
        cargo=cargo,
        most=capacity,
    )
    yield from faults_where(
        (cargo > 0) & (instance.compartment_product == ""),
        "compartment_product",
        "is missing. Name the product that the compartment starts with.",
    )
    origins = instance.allowed | (instance.start_port == instance.port)
    legs = origins & instance.allowed.rename(port="to_port") & (instance.port != instance.to_port)
    for name, means in (("travel_time", "speed"), ("travel_cost", "cost_per_km")):
        message = f"is missing. Fill it in, or give {means} and the ports' positions."
        yield from faults_where(legs & instance[name].isnull(), name, message)
    yield from faults_where(
        legs & (instance.travel_time < SHORTEST_LEG),
        "travel_time",
        f"is below {SHORTEST_LEG:g} periods. Raise it, or merge the two ports.",
    )


def limits(instance: xr.Dataset) -> Limits:
    """Any product may fill every compartment."""
    stowed = instance.compartment_product.values[..., None] == instance["product"].values
    cargo = (instance.compartment_cargo.values[..., None] * stowed).sum(axis=1)
    capacity = np.broadcast_to(
        instance.compartment_capacity.values.sum(axis=1)[:, None], cargo.shape
    )
    return Limits(capacity, cargo, given_legs(instance), instance.allowed.values)


PROBLEM = Problem(
    name="time-windows",
    summary="Continuous time; products in compartments; daily port windows (Siswanto)",
    fields=reads(
        *("role", "opening_stock", "berths", "berth_gap", "window_opens", "window_closes"),
        *("port_fee", "entry_time", "exit_time", "setup_time", "setup_cost", "pump_rate"),
        *("compartment_capacity", "compartment_cargo", "compartment_product"),
        *("start_port", "start_time", "allowed", "cost_per_km", "travel_cost"),
        max_visits=PORT,
        rate=TANK,
        min_stock=TANK,
        max_stock=TANK,
        travel_time=LEG,
    ),
    call_columns=calls.COLUMNS,
    formulations={"visits": Formulation(formulation.visits, calls.decode, calls.encode)},
    check=check,
    generate=generate,
    faults=faults,
    limits=limits,
)
