"""From a solution of the formulation to port calls, and back."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.general.columns import COLUMNS
from mirp_linopy.problems.general.parcels import Call, plan_table

# A departure this soon after a period's end counts for that period.
ROUNDING = 1e-6


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    calls, leaves, entry, exit_ = (values[n].values for n in ("calls", "leaves", "entry", "exit"))
    moved, handles = (values["loaded"] + values["discharged"]).values, values["handles"].values
    steams = (values["steams"].sum("laden") + instance.has_mode).values
    found: list[Call] = []
    for vessel, port, first in np.argwhere(calls > 0.5):
        last = first + (leaves[vessel, port, first:] > 0.5).argmax()
        start = first + entry[vessel, port, first]
        departure = max(start, last + exit_[vessel, port, last])
        parcels = moved[vessel, :, :, first] * (handles[vessel, port, :, first] > 0.5)
        found.append((vessel, port, start, departure, steams[vessel, :, first].argmax(), parcels))
    return plan_table(instance, found)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    """The periods of each stay, and its quantities. A plan off the grid gives no solution."""
    last = instance.sizes["time"] - 1
    rows = calls.assign(**{d: instance.indexes[d].get_indexer(calls[d]) for d in COLUMNS[:3]})
    rows["time"] = np.floor(rows.start + ROUNDING).clip(0, last).astype(int)
    stays = rows.drop_duplicates(["vessel", "port", "start", "departure"])
    work = rows[(rows.quantity > 0) & (rows["product"] >= 0)]

    def total(name: str, source: pd.DataFrame, amount: pd.Series | float) -> xr.DataArray:
        values = xr.zeros_like(model.variables[name].labels, float)
        np.add.at(values.values, tuple(source[dim].to_numpy() for dim in values.dims), amount)
        return values

    # A departure on a boundary may belong to either period, so the solver places it.
    either = [
        total("leaves", stays.assign(time=period.clip(stays.time, last).astype(int)), 1.0)
        for period in (np.floor(stays.departure + side) for side in (-ROUNDING, ROUNDING))
    ]
    return {
        "calls": total("calls", stays, 1.0),
        "leaves": either[0].where(either[0] == either[1]),
        "handles": total("handles", work, 1.0).clip(max=1),
        "quantity": total("quantity", work, work.quantity),
    }
