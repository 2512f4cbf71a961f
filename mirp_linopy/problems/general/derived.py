"""What follows from an instance's fields, so that every reader takes their blanks alike."""

import numpy as np
import xarray as xr

SOFT_AT = {"shortage_cost": -1, "overflow_cost": 1}


def derive(instance: xr.Dataset) -> xr.Dataset:
    """Fill in the defaults that depend on other fields, and add four variables.

    has_compartments, has_speeds: by vessel.
    has_mode: by vessel and mode. A vessel without speeds has the first alone.
    deadline: by commitment, the last moment at which its call may start.

    The state at time 0 is made to agree with `start_time`, which a planner may change alone.
    """
    described = (instance.max_stock + instance.rate > 0).any("time")
    derived = {
        # A port has no tank for a product of which the tables say nothing.
        "role": instance.role.where((instance.role != "") | described, "none"),
        "commitment_product": _committed_product(instance),
        "earliest": instance.earliest.clip(min=0),
        "deadline": (instance.latest + 1).clip(max=instance.sizes["time"]),
        **{name: _soft_limit(instance, name) for name in SOFT_AT},
    }
    return instance.assign(derived | _cargo(instance) | _modes(instance) | _under_way(instance))


def in_compartments(instance: xr.Dataset) -> xr.DataArray:
    """The opening cargo of each vessel's compartments, by product."""
    holds_it = instance.compartment_product == instance["product"]
    return (instance.compartment_cargo * holds_it).sum("compartment")


def _cargo(instance: xr.Dataset) -> dict[str, xr.DataArray]:
    room = instance.compartment_capacity.sum("compartment")
    stated = instance.opening_cargo.any("product")
    return {
        "has_compartments": room > 0,
        "capacity": instance.capacity.fillna(room.where(room > 0)),
        "opening_cargo": instance.opening_cargo.where(stated, in_compartments(instance)),
    }


def _modes(instance: xr.Dataset) -> dict[str, xr.DataArray]:
    listed = instance.mode_speed.notnull()
    has_speeds = listed.any("mode")
    first = instance["mode"].copy(data=np.arange(instance.sizes["mode"]) == 0)
    laden = instance.fuel_laden
    if not (instance.fuel_price or instance.co2_price):
        laden = laden.fillna(xr.zeros_like(laden).where(listed))
    return {
        "has_speeds": has_speeds,
        "has_mode": listed | (~has_speeds & first),
        "ballast_speed": instance.ballast_speed.fillna(instance.mode_speed),
        "fuel_laden": laden,
        "fuel_ballast": instance.fuel_ballast.fillna(laden),
    }


def _under_way(instance: xr.Dataset) -> dict[str, xr.DataArray]:
    free = instance.start_time
    at_berth = instance.at_berth | (instance.to_pump > 0).any("product")
    moored = at_berth & (instance.start_port == instance.port)
    return {
        "at_berth": at_berth,
        "berth_held_until": np.maximum(
            instance.berth_held_until, (free + instance.berth_gap) * moored
        ),
        "pumping_from": np.minimum(instance.pumping_from, free),
        "pumping_until": np.fmin(instance.pumping_until, free),
        "hire_paid_until": np.minimum(instance.hire_paid_until, free),
        "hire_cost": instance.hire_cost.where(instance.hire_paid_until.isnull(), 0),
    }


def _committed_product(instance: xr.Dataset) -> xr.DataArray:
    """The only product goes without saying."""
    named, (first, *others) = instance.commitment_product, instance["product"].values
    implied = (named == "") & ((instance.least > 0) | (instance.most < np.inf))
    return named if others else named.where(~implied, first)


def _soft_limit(instance: xr.Dataset, name: str) -> xr.DataArray:
    """A cost that is given for all ports at once is meant for the tanks that can have it."""
    cost = instance[name]
    everywhere = (cost == cost.isel(port=0, drop=True)).all("port")
    return cost.where(
        (instance.direction == SOFT_AT[name]) | (instance.direction != 0) & ~everywhere
    )
