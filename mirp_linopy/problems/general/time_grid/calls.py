"""From a solution of the formulation to port calls, and back."""

from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.general.columns import COLUMNS
from mirp_linopy.problems.general.sailing import NOISE, mode_names

# A departure this soon after a period's end counts for that period.
ROUNDING = 1e-6


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    calls, leaves, entry, exit_ = (values[n].values for n in ("calls", "leaves", "entry", "exit"))
    moved = (values["loaded"] + values["discharged"]).values
    handles, modes = values["handles"].values > 0.5, mode_names(instance)
    steams = (values["steams"].sum("laden") + instance.has_mode).values
    vessels, ports, products, compartments = (instance[dim].values for dim in COLUMNS[:4])
    holds = np.where(instance.has_compartments.values[:, None], compartments, "")
    noise = NOISE * float(instance.capacity.max())
    rows: list[tuple[Any, ...]] = []
    for vessel, port, first in np.argwhere(calls > 0.5):
        last = first + (leaves[vessel, port, first:] > 0.5).argmax()
        start = first + entry[vessel, port, first]
        stay = start, max(start, last + exit_[vessel, port, last])
        call, mode = (
            (vessels[vessel], ports[port]),
            modes[vessel, steams[vessel, :, first].argmax()],
        )
        parcels = moved[vessel, :, :, first] * handles[vessel, port, :, first]
        rows += [
            (*call, products[product], holds[vessel, hold], *stay, parcels[hold, product], mode)
            for hold, product in np.argwhere(parcels > noise)
        ] or [(*call, "", "", *stay, 0.0, mode)]
    return table(COLUMNS, rows).sort_values(["vessel", "start"], kind="stable", ignore_index=True)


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
