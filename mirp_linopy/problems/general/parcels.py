"""From a model's calls to a plan's rows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.general.columns import COLUMNS

# A quantity below this share of the largest vessel is a solver's way to say 0.
NOISE = 1e-8

# Vessel, port, start, departure, mode, and the quantities by compartment and product.
Call = tuple[int, int, float, float, int, np.ndarray]


def plan_table(instance: xr.Dataset, calls: Iterable[Call]) -> pd.DataFrame:
    """A row for each parcel, and one for each call without any. Labels come as positions."""
    vessels, ports, products, compartments = (instance[dim].values for dim in COLUMNS[:4])
    holds = np.where(instance.has_compartments.values[:, None], compartments, "")
    modes = np.where(instance.has_speeds.values[:, None], instance["mode"].values, "")
    noise = NOISE * float(instance.capacity.max())
    rows: list[tuple[Any, ...]] = []
    for vessel, port, start, departure, mode, parcels in calls:
        call, stay, speed = (vessels[vessel], ports[port]), (start, departure), modes[vessel, mode]
        rows += [
            (*call, products[product], holds[vessel, hold], *stay, parcels[hold, product], speed)
            for hold, product in np.argwhere(parcels > noise)
        ] or [(*call, "", "", *stay, 0.0, speed)]
    return table(COLUMNS, rows).sort_values(["vessel", "start"], kind="stable", ignore_index=True)
