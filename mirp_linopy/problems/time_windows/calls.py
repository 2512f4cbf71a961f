"""From a solution of the formulation to port calls, and back."""

from itertools import pairwise
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.shared.network import OUTSIDE
from mirp_linopy.problems.time_windows.nodes import ARC_TABLES, never_a_shortcut

# One row for each compartment that is set up. A call without any has one row with no compartment.
COLUMNS = ("vessel", "port", "product", "compartment", "start", "departure", "quantity")
OPERATION = ("port", "visit", "vessel", "compartment", "product")
DIGITS = 9


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    quantity = values["quantity"].transpose(*OPERATION).values.round(DIGITS).clip(min=0)
    # An idle set-up is kept only if it takes time, which the stock may depend on.
    operates = (values["operates"] > 0.5) & ((values["quantity"] > 0) | (instance.setup_time > 0))
    set_up = operates.transpose(*OPERATION).values
    start, departure = (
        values[name].transpose("port", "visit").values.round(DIGITS) + 0.0
        for name in ("start", "departure")
    )
    vessels, ports, products, compartments = (instance[dim].values for dim in COLUMNS[:4])
    rows: list[tuple[Any, ...]] = []
    for port, visit, vessel in np.argwhere(values["calls"].transpose(*OPERATION[:3]).values > 0.5):
        call, stay = (vessels[vessel], ports[port]), (start[port, visit], departure[port, visit])
        moved = quantity[port, visit, vessel]
        rows += [
            (*call, products[product], compartments[hold], *stay, moved[hold, product])
            for hold, product in np.argwhere(set_up[port, visit, vessel])
        ] or [(*call, products[0], "", *stay, 0.0)]
    return table(COLUMNS, rows).sort_values(["vessel", "start"], kind="stable", ignore_index=True)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    """Routes, operations and quantities. Windows, stowage and stock are left to the solver."""
    rows = calls.assign(**{d: instance.indexes[d].get_indexer(calls[d]) for d in COLUMNS[:4]})
    stays = rows[["start", "departure", "vessel", "port"]].drop_duplicates()
    stays = stays.assign(middle=stays.start + stays.departure).sort_values("middle", kind="stable")
    stays = _without_idle_ends(instance, stays, rows)
    stays["visit"] = stays.groupby("port").cumcount()
    stays = stays[stays.visit < model.variables["calls"].sizes["visit"]]
    rows = rows[(rows.compartment >= 0) & (rows["product"] >= 0)].merge(stays)

    def total(name: str, source: pd.DataFrame, amount: pd.Series | float) -> xr.DataArray:
        values = xr.zeros_like(model.variables[name].labels, float)
        np.add.at(values.values, tuple(source[dim].to_numpy() for dim in values.dims), amount)
        return values

    outside = (OUTSIDE, OUTSIDE)
    sailed = [
        (vessel, *here, *there)
        for vessel, own in stays.groupby("vessel")
        for here, there in pairwise([outside, *zip(own.port, own.visit, strict=True), outside])
    ]
    arcs = pd.MultiIndex.from_arrays([model.parameters[f"arc_{t}"].values for t in ARC_TABLES])
    return {
        "sails": model.variables["sails"].labels.copy(data=arcs.isin(sailed) * 1.0),
        "calls": total("calls", stays, 1.0),
        "operates": total("operates", rows, 1.0).clip(max=1),
        "handles": total("handles", rows, 1.0).clip(max=1),
        "quantity": total("quantity", rows, rows.quantity),
    }


def _without_idle_ends(
    instance: xr.Dataset, stays: pd.DataFrame, rows: pd.DataFrame
) -> pd.DataFrame:
    """The model has no call without work at the end of a route, nor a needless one at its start."""
    keys = ["vessel", "start", "port"]
    worked = set(rows.loc[rows.compartment >= 0, keys].itertuples(index=False, name=None))
    works = stays[keys].apply(tuple, axis=1, result_type="reduce").isin(worked)
    needed = works | ~never_a_shortcut(instance).values[stays.vessel, stays.port]
    begun = needed.groupby(stays.vessel).cummax()
    work_ahead = works[::-1].groupby(stays.vessel[::-1]).cummax()[::-1]
    return stays[begun & work_ahead].copy()
