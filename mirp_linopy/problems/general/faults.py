"""Contradictions between fields, each named at the cell that is most likely wrong."""

from collections.abc import Iterator
from functools import reduce
from operator import or_

import numpy as np
import xarray as xr

from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.general.commitment_faults import commitment_faults
from mirp_linopy.problems.general.derived import in_compartments
from mirp_linopy.problems.general.state_faults import state_faults

# Sums of decimal numbers are off in their last digits.
ROUNDING = 1 + 1e-9


def faults(instance: xr.Dataset) -> Iterator[Fault]:
    finders = (_ports, _tanks, _safety, _compartments, _vessels, _speeds, _legs)
    for find in (*finders, state_faults, commitment_faults):
        yield from find(instance)


def _ports(instance: xr.Dataset) -> Iterator[Fault]:
    yield from faults_where(
        instance.max_visits != np.floor(instance.max_visits),
        "max_visits",
        "is not a whole number. Round it.",
    )
    yield from faults_where(
        instance.window_opens > instance.window_closes,
        "window_opens",
        "is after window_closes. Swap them or, to close the port, set berths to 0.",
    )


def _tanks(instance: xr.Dataset) -> Iterator[Fault]:
    loads, discharges = instance.direction > 0, instance.direction < 0
    last = instance[["min_stock", "max_stock"]].isel(time=-1, drop=True)
    yield from faults_where(instance.role == "", "role", "is missing. Fill it in.")
    if (instance.role == "none").all():
        yield Fault("role", {}, 'is given for no tank. Add the table "stocks".')
    yield from faults_where(
        (loads | discharges) & (instance.max_stock <= 0).all("time"),
        "max_stock",
        "is missing or 0. Give the tank's capacity.",
    )
    yield from faults_where(
        (instance.role == "none") & (instance.rate > 0),
        "rate",
        'is given where the role is "none". Give the tank a role, or remove the rate.',
    )
    yield from faults_where(
        loads & instance.shortage_cost.notnull(),
        "shortage_cost",
        "is given for a loading tank, which has no demand. Clear it, or use overflow_cost.",
    )
    yield from faults_where(
        discharges & instance.overflow_cost.notnull(),
        "overflow_cost",
        "is given for a discharging tank, which produces nothing. Clear it, or use shortage_cost.",
    )
    yield from faults_where(
        discharges & (instance.closing_stock > last.max_stock),
        "closing_stock",
        "is {closing:g}, above max_stock ({limit:g}). Lower it, or raise max_stock.",
        closing=instance.closing_stock,
        limit=last.max_stock,
    )
    yield from faults_where(
        loads & (instance.closing_stock < last.min_stock),
        "closing_stock",
        "is {closing:g}, below min_stock ({limit:g}). Raise it, or lower min_stock.",
        closing=instance.closing_stock,
        limit=last.min_stock,
    )


def _safety(instance: xr.Dataset) -> Iterator[Fault]:
    for name in ("safety_stock", "safety_room"):
        yield from faults_where(
            (instance[name] > instance.max_stock) & (instance.direction != 0),
            name,
            "is {wanted:g}, above max_stock ({limit:g}). Lower it, or raise max_stock.",
            wanted=instance[name],
            limit=instance.max_stock,
        )


def _compartments(instance: xr.Dataset) -> Iterator[Fault]:
    cargo, product = instance.compartment_cargo, instance.compartment_product
    yield from faults_where(
        cargo > instance.compartment_capacity,
        "compartment_cargo",
        "is {cargo:g}, above the compartment's {most:g}. Lower it, or raise compartment_capacity.",
        cargo=cargo,
        most=instance.compartment_capacity,
    )
    yield from faults_where(
        (cargo > 0) & (product == ""),
        "compartment_product",
        "is missing. Name the product that the compartment starts with.",
    )
    dedicated = instance.dedicated_to
    yield from faults_where(
        _stray(dedicated, dedicated != "", instance.compartment_capacity > 0),
        "compartment_capacity",
        "is missing or 0. Give it, or remove the compartment's row.",
    )
    yield from faults_where(
        (cargo > 0) & (product != "") & (dedicated != "") & (product != dedicated),
        "compartment_product",
        'is "{product}", but the compartment is dedicated_to "{dedicated}". Change one of them.',
        product=product,
        dedicated=dedicated,
    )
    stowed = in_compartments(instance)
    yield from faults_where(
        instance.has_compartments
        & (abs(instance.opening_cargo - stowed) > (ROUNDING - 1) * stowed),
        "opening_cargo",
        "is {cargo:g}, but the compartments start with {stowed:g}. Clear it, and give each "
        "compartment its compartment_cargo.",
        cargo=instance.opening_cargo,
        stowed=stowed,
    )


def _vessels(instance: xr.Dataset) -> Iterator[Fault]:
    capacity, aboard = instance.capacity, instance.opening_cargo.sum("product")
    yield from faults_where(
        ~(capacity > 0), "capacity", "is missing or 0. Fill it in, or give the vessel compartments."
    )
    # Where one compartment or one product is too much, that is the fault.
    stowed = (instance.compartment_cargo <= instance.compartment_capacity).all("compartment")
    stowed &= instance.has_compartments | (instance.opening_cargo <= capacity).all("product")
    yield from faults_where(
        stowed & (aboard > capacity * ROUNDING),
        "capacity",
        "is {capacity:g}, but the vessel starts with {aboard:g} in all. Raise it, or start with "
        "less.",
        capacity=capacity,
        aboard=aboard,
    )
    yield from faults_where(
        instance.heel > capacity,
        "heel",
        "is {heel:g}, above capacity ({capacity:g}). Lower it, or raise capacity.",
        heel=instance.heel,
        capacity=capacity,
    )
    yield from faults_where(
        (instance.boil_off > 0) & (instance.has_compartments | (instance.sizes["product"] > 1)),
        "boil_off",
        "needs a single product and a vessel without compartments. Clear it, or remove those.",
    )


def _speeds(instance: xr.Dataset) -> Iterator[Fault]:
    listed = instance.mode_speed.notnull()
    others = (instance.ballast_speed, instance.fuel_laden, instance.fuel_ballast)
    yield from faults_where(
        reduce(or_, (_stray(values, values.notnull(), listed) for values in others)),
        "mode_speed",
        "is missing. Give the mode its speed in knots, or remove its row.",
    )
    yield from faults_where(
        listed & instance.fuel_laden.isnull(),
        "fuel_laden",
        "is missing, though fuel or CO2 has a price. Give the tonnes burnt in a day, or 0.",
    )


def _legs(instance: xr.Dataset) -> Iterator[Fault]:
    origins = instance.allowed | (instance.start_port == instance.port)
    legs = origins & instance.allowed.rename(port="to_port") & (instance.port != instance.to_port)
    lacking = (legs & instance.has_speeds).any("vessel") & instance.distance.isnull()
    yield from faults_where(
        # One distance serves both ways.
        lacking.copy(data=np.triu(lacking.values | lacking.values.T)),
        "distance",
        "is missing, and the table speeds needs it. Fill it in, or give the ports' positions.",
    )
    for name, means in (("travel_time", "speed"), ("travel_cost", "cost_per_km")):
        message = f"is missing. Fill it in, or give {means} and the ports' positions."
        yield from faults_where(
            legs & ~instance.has_speeds & instance[name].isnull(), name, message
        )


def _stray(values: xr.DataArray, given: xr.DataArray, exists: xr.DataArray) -> xr.DataArray:
    """Where a value is given for a mode or a compartment that does not exist.

    A row with a blank key reaches those too, and is told by its value being the same throughout.
    """
    stray = given & ~exists
    for dim in map(str, values.dims):
        stray &= ~((values == values.isel({dim: 0}, drop=True)).all(dim) & exists.any(dim))
    return stray
