"""The calls that began before a plan did, which its timeline leaves out."""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import TIMELINE_COLUMNS, table
from mirp_linopy.problems import problem_of


def with_calls_under_way(timeline: pd.DataFrame, instance: xr.Dataset) -> pd.DataFrame:
    """`timeline` after the rest of each such call: its pumping, and the time round that."""
    problem = problem_of(instance)
    if not {"at_berth", "to_pump"} & {*instance} & {*problem.fields}:
        return timeline
    full, rows = problem.complete(instance), []
    for name in full.vessel.values[full.at_berth.values]:
        own = full.sel(vessel=name)
        port, now = own.start_port.item(), 0.0
        pumps = own[["pumping_from", "pumping_until", "to_pump"]].to_dataframe()
        pumps = pumps[pumps.to_pump > 0].sort_values("pumping_from")
        for pump in pumps.itertuples():
            work = own.role.sel(port=port, product=pump.Index).item()
            times = pump.pumping_from, pump.pumping_until
            rows.append((name, "preparing", now, pump.pumping_from, port, "", 0.0, ""))
            rows.append((name, work, *times, port, "", pump.to_pump, pump.Index))
            now = pump.pumping_until
        rows.append((name, "preparing", now, float(own.start_time), port, "", 0.0, ""))
    earlier = table((*TIMELINE_COLUMNS, "product"), rows).assign(mode="", speed=np.nan)
    earlier = earlier[(earlier.end > earlier.start) | (earlier.quantity > 0)]
    return pd.concat([earlier, timeline], ignore_index=True)
