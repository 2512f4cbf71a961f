"""Variables that carry a state from each period to the next."""

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.time_grid.grid import by_moment
from mirp_linopy.problems.shared.masks import Limit, add_masked, terms


def add_state(
    model: Model, name: str, mask: xr.DataArray, most: Limit, least: Limit = 0, opening: Limit = 0
) -> tuple[LinearExpression, LinearExpression]:
    """A variable over `moment`, returned as its values at the start and the end of each period.

    `mask` has the dimension `time`. It, `most` and `least` apply at the end of each period.
    """
    zeros = xr.zeros_like(mask, float)
    lower, upper = (by_moment(zeros + limit, opening) for limit in (least, most))
    add_masked(model, name, by_moment(mask, mask.any("time")), upper, lower)
    return ends_of(model, name)


def ends_of(model: Model, name: str) -> tuple[LinearExpression, LinearExpression]:
    state = terms(model, name).rename(moment="time")
    periods = state.indexes["time"][:-1]
    return state.isel(time=slice(-1)), state.isel(time=slice(1, None)).assign_coords(time=periods)
