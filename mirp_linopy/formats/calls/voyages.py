"""A plan as orders for its vessels: where to be, when, and with which parcels."""

from collections.abc import Iterator
from math import floor, log10
from typing import Any

import numpy as np
import pandas as pd

from mirp_linopy.core.instance import dates, field_values
from mirp_linopy.core.plan import Plan, Verdict

COLUMNS = (
    *("vessel", "voyage", "port", "mode", "knots", "arrives", "enters", "leaves"),
    *("operation", "product", "compartment", "quantity", "on board"),
)
MEANINGS = {
    "voyage": "A new voyage begins with the first loading after a discharge.",
    "mode": "The speed of the leg to this port.",
    "arrives": "Off the port, having sailed at once from the last. Times are in start_date's zone.",
    "enters": "The vessel enters the port, and work begins.",
    "on board": "All cargo on leaving the port.",
}
OPERATIONS = {"loading": "load", "discharging": "discharge"}
SIGNIFICANT_DIGITS = 5


def voyage_table(plan: Plan, verdict: Verdict) -> pd.DataFrame:
    """One row for each parcel, by vessel and in the order of work. It needs continuous time."""
    instance = plan.instance
    role = field_values(instance, "role").broadcast_like(verdict.stock.isel(moment=0, drop=True))
    tanks = pd.MultiIndex.from_frame(plan.calls[["port", "product"]])
    roles = role.transpose("port", "product").to_series().reindex(tanks).to_numpy()
    calls = plan.calls.assign(
        operation=pd.Series(roles).map(OPERATIONS).where(plan.calls.quantity > 0, "no cargo work"),
        order=instance.indexes["product"].get_indexer(plan.calls["product"]),
    )
    rows = [
        row
        for vessel in instance.vessel.values
        for row in _vessel_rows(verdict, vessel, calls[calls.vessel == vessel])
    ]
    frame = pd.DataFrame(rows, columns=list(COLUMNS))
    for column in ("arrives", "enters", "leaves"):
        frame[column] = _clock(plan, frame[column].to_numpy(float))
    largest = float(verdict.cargo.max())
    digits = max(SIGNIFICANT_DIGITS - 1 - floor(log10(largest)), 0) if largest > 0 else 0
    frame = frame.round({"quantity": digits, "on board": digits, "knots": 1}).replace("", None)
    unused = [name for name in ("mode", "knots", "compartment") if frame[name].isna().all()]
    return frame.drop(columns=unused)


def _vessel_rows(verdict: Verdict, vessel: str, calls: pd.DataFrame) -> Iterator[dict[str, Any]]:
    timeline = verdict.timeline
    legs = timeline[(timeline.vessel == vessel) & (timeline.to_port != "")].to_dict("records")
    aboard = verdict.cargo.sel(vessel=vessel).sum("product")
    voyage, discharged, here, on_board = 1, False, None, 0.0
    leg: dict[Any, Any] = {}
    # "discharge" sorts before "load", as it is worked.
    ordered = calls.sort_values(["start", "departure", "operation", "order"], kind="stable")
    for row in ordered.to_dict("records"):
        if row["operation"] == "load" and discharged:
            voyage, discharged = voyage + 1, False
        discharged |= row["operation"] == "discharge"
        if (call := (row["port"], row["start"], row["departure"])) != here:
            # The legs are in order, and there is none between two calls at one port.
            leg = legs.pop(0) if legs and legs[0]["to_port"] == row["port"] else {}
            # A transfer at once shows just after its moment.
            on_board = np.interp(row["departure"] + 1e-8, aboard.moment.values, aboard.values)
            here = call
        yield row | {
            "voyage": voyage,
            "mode": leg.get("mode"),
            "knots": leg.get("speed", np.nan),
            "arrives": leg.get("end", np.nan),
            "enters": row["start"],
            "leaves": row["departure"],
            "quantity": row["quantity"] or np.nan,
            "product": row["product"] if row["quantity"] else "",
            "on board": abs(on_board),
        }


def _clock(plan: Plan, moments: np.ndarray) -> Any:
    """Dates to the minute or, without a start date, days from 0 with the time of day."""
    if (dated := dates(plan.instance, moments)) is not None:
        return dated.tz_localize(None).round("min")
    minutes = np.round(moments * 60 * float(field_values(plan.instance, "period_hours")))
    return [
        None if np.isnan(m) else f"day {m // 1440:.0f}, {m % 1440 // 60:02.0f}:{m % 60:02.0f}"
        for m in minutes
    ]
