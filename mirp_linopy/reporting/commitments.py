"""The calls that a plan had to make, and how it makes them."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.core.printing import number
from mirp_linopy.reporting.style import Clock
from mirp_linopy.reporting.tables import Table, without_blank_columns, worded

# Wider than the checker's. It has said whether a commitment is met, and here we only find the call.
SLACK = 1e-3


def commitments_of(plan: Plan) -> pd.DataFrame:
    """Each commitment's fields, whether it is `met`, and the call that meets it."""
    instance, verdict = plan.instance, plan.verdict
    if "commitment" not in instance.dims or "start" not in plan.calls or verdict is None:
        return pd.DataFrame(columns=["commitment", "met_by", "start"])
    frame = pd.DataFrame({"commitment": instance.commitment.values})
    for field in (field for field in FIELDS.values() if "commitment" in field.dims):
        values = np.broadcast_to(field_values(instance, field.name), len(frame))
        frame[field.column or field.name] = values
    unmet = [v.message for v in verdict.violations if v.rule == "commitment"]
    frame["met"] = [
        not any(m.startswith(f'"{name}" is') for m in unmet) for name in frame.commitment
    ]
    found = [_call(row, plan.calls, verdict) if row.met else {} for row in frame.itertuples()]
    return frame.join(pd.DataFrame(found, columns=["met_by", "start", "departure", "moved"]))


def commitment_table(commitments: pd.DataFrame, clock: Clock) -> Table | None:
    if commitments.empty:
        return None
    # Open ends are left blank.
    latest = commitments.latest.where(commitments.latest < clock.horizon)
    frame = pd.DataFrame(
        {
            "commitment": commitments.commitment,
            "port": commitments.port,
            "asks for": [_terms(row, clock) for row in commitments.itertuples()],
            "earliest": clock.words(commitments.earliest.clip(lower=0)),
            "latest": clock.words(latest),
            "met by": np.where(commitments.met, commitments.met_by, "NOT MET"),
            "call starts": clock.words(commitments.start),
            "moved": commitments.moved.where(commitments["product"] != ""),
        }
    )
    return worded(without_blank_columns(frame))


def _call(commitment: Any, calls: pd.DataFrame, verdict: Verdict) -> dict[str, Any]:
    """Of the calls that fit, the first or, if the vessel must be empty, the emptiest."""
    there = calls[
        (calls.port == commitment.port)
        & ((calls.vessel == commitment.vessel) | (commitment.vessel == ""))
        & calls.start.between(commitment.earliest - SLACK, commitment.latest + 1 + SLACK)
        & (calls.departure - calls.start >= commitment.stay - SLACK)
    ]
    moved = there.quantity.where(there["product"] == commitment.product, 0)
    moved = moved.groupby([there.start, there.departure, there.vessel]).sum()
    slack = SLACK * float(verdict.cargo.max())
    fits = moved[moved.between(commitment.least - slack, commitment.most + slack)]
    if fits.empty:
        return {}
    call = min(fits.index, key=lambda call: commitment.empty and _aboard(verdict.cargo, *call))
    return {"met_by": call[2], "start": call[0], "departure": call[1], "moved": fits[call]}


def _aboard(cargo: xr.DataArray, start: float, departure: float, vessel: str) -> float:
    load = cargo.sel(vessel=vessel).sum("product")
    return float(np.interp([start, departure], load.moment, load).max())


def _terms(commitment: Any, clock: Clock) -> str:
    least, most = number(commitment.least), number(commitment.most)
    amount = " to ".join(dict.fromkeys((least, most))) if most else f"at least {least}"
    stay = f"a stay of {number(commitment.stay)} {clock.unit}{'s' * (commitment.stay != 1)}"
    terms = {
        commitment.vessel: commitment.vessel,
        f"{amount} {commitment.product}": commitment.product and (commitment.least or most),
        stay: commitment.stay,
        "no cargo": commitment.empty,
    }
    return ", ".join(term for term, applies in terms.items() if applies) or "a call"
