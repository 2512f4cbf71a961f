"""time-windows is `general` without some fields, and with one rule more."""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems import general, time_windows
from mirp_linopy.search.general.layout import Solution
from mirp_linopy.search.general.searcher import GeneralSearcher
from mirp_linopy.search.general.tables import Tables, make_tables


class TimeWindowsSearcher(GeneralSearcher):
    moves_per_call = 2_500
    brief = True

    def make_tables(self, instance: xr.Dataset) -> Tables:
        own = instance[[name for name in time_windows.PROBLEM.fields if name in instance]]
        tables = make_tables(general.PROBLEM.complete(own.assign_coords(instance.coords)))
        ports = np.arange(instance.sizes["port"])
        tables.fixed["legs"]["cost"][:, ports, ports] = NEVER  # Two calls in a row at one port.
        return tables

    def from_calls(self, calls: pd.DataFrame) -> pd.DataFrame:
        return calls.assign(mode="")

    def to_calls(self, solution: Solution) -> pd.DataFrame:
        calls = super().to_calls(solution).drop(columns="mode")
        return calls.replace({"product": {"": self.tables.instance["product"].values[0]}})
