"""Legs of vessels with and without speeds in one way, for models and bounds."""

import numpy as np
import xarray as xr

from mirp_linopy.problems.general.legs import sailing_rates


def sailing_terms(instance: xr.Dataset) -> xr.Dataset:
    """A leg takes `length` times `pace` periods, and costs `fee` plus `length` times `unit_cost`.

    exists, length, fee: by vessel, port and to_port. A length is in km for a vessel with speeds,
        and in periods for any other.
    has_mode, pace, unit_cost: by vessel, mode and laden; 0 where the vessel lacks the mode.
    fastest: the least pace of each vessel.
    """
    rates, by_speeds = sailing_rates(instance), instance.has_speeds
    origins = instance.allowed | (instance.start_port == instance.port)
    exists = origins & instance.allowed.rename(port="to_port")
    moves = exists & (instance.port != instance.to_port)
    has_mode = instance.has_mode & xr.ones_like(rates.laden, bool)
    pace = rates.periods_per_km.where(by_speeds, 1).where(has_mode)
    return xr.Dataset(
        {
            "exists": exists,
            "length": xr.where(by_speeds, instance.distance, instance.travel_time).where(moves, 0),
            "fee": instance.travel_cost.where(moves & ~by_speeds, 0),
            "has_mode": has_mode,
            "pace": pace.fillna(0),
            "unit_cost": rates.cost_per_km.where(has_mode & by_speeds, 0),
            "fastest": pace.min(["mode", "laden"]),
        }
    ).transpose("vessel", "mode", "laden", "port", "to_port")


def first_arrivals(instance: xr.Dataset, legs: xr.Dataset) -> xr.DataArray:
    """The first moment at which each vessel can be off each port; infinity if it never can."""
    travel = (legs.length * legs.fastest).where(legs.exists, np.inf).values
    starts = (instance.start_port == instance.port) | (instance.start_port == "") & instance.allowed
    first = instance.start_time.where(starts, np.inf).transpose("vessel", "port")
    reached = first.values
    # A detour may be quicker than the direct leg.
    while ((sooner := (reached[:, :, None] + travel).min(axis=1)) < reached).any():
        reached = np.minimum(reached, sooner)
    return first.copy(data=reached)
