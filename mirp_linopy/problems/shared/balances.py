"""Stock and cargo balances in discrete time."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr


def add_level(
    model: linopy.Model,
    name: str,
    opening: xr.DataArray,
    lower: xr.DataArray,
    upper: xr.DataArray,
    change: linopy.LinearExpression,
) -> linopy.Variable:
    """level[t + 1] = level[t] + change[t], from `opening`, within the limits of period t.

    The variable `name` is over `moment`: t is the start of period t, and the last is the horizon.
    """
    time = change.indexes["time"]
    moments = pd.RangeIndex(len(time) + 1, name="moment")
    grid = xr.zeros_like(change.const)

    def over_moments(limit: xr.DataArray) -> xr.DataArray:
        at_ends = (grid + limit).rename(time="moment").assign_coords(moment=moments[1:])
        limits = at_ends.reindex(moment=moments)
        return limits.where(limits.moment > 0, opening).transpose(..., "moment")

    level = model.add_variables(over_moments(lower), over_moments(upper), name=name)
    before, after = at_start(level), at_end(level)
    model.add_constraints(after - before - change == 0, name=f"{name}_balance")
    return level


def at_start(level: linopy.Variable) -> linopy.LinearExpression:
    """A level at the start of each period."""
    return _by_period(level, slice(None, -1))


def at_end(level: linopy.Variable) -> linopy.LinearExpression:
    """A level at the end of each period."""
    return _by_period(level, slice(1, None))


def _by_period(level: linopy.Variable, moments: slice) -> linopy.LinearExpression:
    periods = np.arange(level.sizes["moment"] - 1)
    chosen = level.isel(moment=moments).to_linexpr().rename(moment="time")
    return chosen.assign_coords(time=periods)
