"""Tables of the legs sailed and of the fuel burnt, where the checker's timeline has them."""

import pandas as pd
import xarray as xr

from mirp_linopy.core.instance import field_values
from mirp_linopy.reporting.style import Clock
from mirp_linopy.reporting.tables import Table, whole, without_blank_columns, worded

TENTHS = "{:,.1f}".format


def leg_table(timeline: pd.DataFrame, clock: Clock) -> Table | None:
    legs = timeline[timeline.to_port != ""]
    if "speed" not in legs or legs.speed.isna().all():
        return None
    frame = pd.DataFrame(
        {
            "vessel": legs.vessel,
            "from": legs.port,
            "to": legs.to_port,
            "sails": clock.words(legs.start) if clock.dated else legs.start,
            "arrives": clock.words(legs.end) if clock.dated else legs.end,
            "mode": legs["mode"],
            "knots": legs.speed,
            "cargo": legs.quantity,
            "fuel (t)": legs.fuel,
        }
    )
    return worded(without_blank_columns(frame), {"knots": TENTHS, "fuel (t)": TENTHS})


def fuel_table(instance: xr.Dataset, timeline: pd.DataFrame) -> Table | None:
    """A row for each vessel that burns fuel, and one for them all."""
    if "fuel" not in timeline or not (timeline.fuel > 0).any():
        return None
    hours, price, factor, co2_price = (
        float(field_values(instance, name))
        for name in ("period_hours", "fuel_price", "co2_factor", "co2_price")
    )
    legs = timeline[timeline.fuel.notna()]
    at_sea = (legs.end - legs.start) * hours
    parts = pd.DataFrame(
        {"legs": 1, "hours": at_sea, "miles": at_sea * legs.speed, "fuel": legs.fuel}
    )
    sums = parts.groupby(legs.vessel, sort=False).sum()
    sums = pd.concat([sums, sums.sum().to_frame("all").T])
    frame = pd.DataFrame(
        {
            "vessel": sums.index,
            "legs": sums.legs,
            "days at sea": sums.hours / 24,
            "nautical miles": sums.miles,
            "mean knots": sums.miles / sums.hours,
            "fuel (t)": sums.fuel,
            "CO2 (t)": sums.fuel * factor,
            "fuel cost": sums.fuel * price if price else None,
            "CO2 cost": sums.fuel * factor * co2_price if co2_price else None,
        }
    )
    formats = dict.fromkeys(("days at sea", "mean knots", "fuel (t)", "CO2 (t)"), TENTHS)
    return worded(without_blank_columns(frame), formats | {"nautical miles": whole})
