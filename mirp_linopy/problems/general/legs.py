"""Time, fuel and cost of every leg in every mode, for models, bounds and the search."""

import xarray as xr

from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE

DIMS = ("vessel", "mode", "laden", "port", "to_port")


def sailing_rates(instance: xr.Dataset) -> xr.Dataset:
    """`periods_per_km`, `fuel_per_km` and `cost_per_km` by vessel, mode and laden.

    They are NaN where the table of speeds has no row.
    """
    laden = xr.DataArray([False, True], {"laden": [False, True]})
    knots = xr.where(laden, instance.mode_speed, instance.ballast_speed)
    hours = 1 / (knots * KM_PER_NAUTICAL_MILE)
    fuel = hours / 24 * xr.where(laden, instance.fuel_laden, instance.fuel_ballast)
    rates = {
        "periods_per_km": hours / instance.period_hours,
        "fuel_per_km": fuel,
        "cost_per_km": fuel * (instance.fuel_price + instance.co2_factor * instance.co2_price),
    }
    return xr.Dataset(rates).transpose(*DIMS[:3])


def leg_table(instance: xr.Dataset) -> xr.Dataset:
    """`time`, `fuel` and `cost` over `DIMS`, and the `mode_name` that a plan gives each mode.

    They are 0 from a port to itself, and NaN where the vessel lacks the mode or the leg its data.
    """
    rates = sailing_rates(instance)

    def by_leg(per_km: xr.DataArray, without_speeds: xr.DataArray) -> xr.DataArray:
        values = xr.where(instance.has_speeds, per_km * instance.distance, without_speeds)
        return values.where(instance.has_mode).transpose(*DIMS)

    return xr.Dataset(
        {
            "time": by_leg(rates.periods_per_km, instance.travel_time),
            "fuel": by_leg(rates.fuel_per_km, 0 * instance.travel_time),
            "cost": by_leg(rates.cost_per_km, instance.travel_cost),
            "mode_name": xr.where(instance.mode_speed.notnull(), instance["mode"], ""),
        }
    )
