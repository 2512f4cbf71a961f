"""Stock, written for levels: vessels raise them, and the rate lowers them to a floor.

The grid does not know when during a stay the cargo is pumped. So the floor is kept as if all came
at the departure, and the ceiling as if all came at the start. The true level lies between the two.
The `inflow` of calls that began before time 0 has known times, and counts as they say.
"""

from math import inf

import numpy as np
import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.time_grid.cargo import may_handle
from mirp_linopy.problems.general.time_grid.states import add_state, ends_of
from mirp_linopy.problems.shared.masks import Limit, add_masked, at_most_zero, terms

UNSAFE = ("too_low", "too_high")

Line = tuple[LinearExpression, LinearExpression]


def add_pending_cargo(model: Model, grid: xr.Dataset) -> None:
    """pending[t + 1] >= pending[t] + quantity[t], unless the vessel leaves in t.

    A port's `first_entry` and `last_exit` enclose the entries and exits of each period.
    """
    possible = may_handle(grid)
    before, after = add_state(model, "pending", possible & ~_is_last(grid), grid.largest)
    settled = terms(model, "leaves") * grid.largest
    at_most_zero(model, "pumping", before + terms(model, "quantity") - settled - after, possible)
    periods = xr.ones_like(grid.berths, bool)
    first, last = (add_masked(model, name, periods) for name in ("first_entry", "last_exit"))
    no_call = 1 - terms(model, "calls")
    at_most_zero(model, "entry_order", first - terms(model, "entry") - no_call, grid.may_call)
    at_most_zero(model, "exit_order", terms(model, "exit") - last, grid.may_call)


def keep_above_floor(model: Model, grid: xr.Dataset, tanks: xr.Dataset) -> None:
    """level[t + 1] = level[t] + cargo of calls that end in t - rate + lost, at least the floor.

    So is level[t] - rate * last_exit + lost, the level just before that cargo counts or, in a
    period with inflow, level[t] - dip + lost.
    """
    floor, periods = _at_ends(tanks.floor, np.fmax), _periods(tanks)
    before, after = _add_level(model, "stock", tanks, periods, floor, inf)
    lift = (tanks.lifted - tanks.opening) * (grid.time == 0)
    lost = add_masked(model, "lost", periods & tanks.soft, inf, lift) - lift
    pending, still_pending = (cargo.sum("vessel") for cargo in ends_of(model, "pending"))
    change = _moved(model) + pending - still_pending + (tanks.inflow - tanks.rate) + lost
    model.add_constraints(after - before - change == 0, name="stock_balance", mask=periods)
    lowest = before - terms(model, "last_exit") * _rate_alone(tanks) - tanks.dip + lost
    at_most_zero(model, "floor", tanks.floor - lowest, periods)


def keep_below_ceiling(model: Model, grid: xr.Dataset, tanks: xr.Dataset) -> None:
    """early[t + 1] >= early[t] + cargo of calls that start in t - rate, at most the ceiling.

    So is early[t] + that cargo - rate * first_entry. A soft tank may have rested on its floor just
    before the pumping, so there early[t + 1] >= floor + all cargo of the period's calls too.
    """
    ceiling, periods = _at_ends(tanks.ceiling, np.fmin), _periods(tanks)
    before, after = _add_level(model, "stock_early", tanks, periods, -inf, ceiling)
    raised = before + _moved(model)
    at_most_zero(model, "early_balance", raised + (tanks.inflow - tanks.rate) - after, periods)
    highest = raised - terms(model, "first_entry") * _rate_alone(tanks) + tanks.rise
    at_most_zero(model, "ceiling", highest - tanks.ceiling, periods)
    from_floor = _in_hand(model) + (_at_ends(tanks.floor, np.fmax) + tanks.swing)
    at_most_zero(model, "early_floor", from_floor - after, periods & tanks.soft)


def assure_level(model: Model, grid: xr.Dataset, tanks: xr.Dataset) -> None:
    """assured[t + 1] <= assured[t] + cargo - rate or, if the tank `rests`, <= floor.

    The other two levels can be raised by paying for a loss that does not happen. This one cannot,
    so it is the one that must reach the closing level.
    """
    floor, ceiling = _at_ends(tanks.floor, np.fmax), tanks.ceiling.max("time")
    needed = grid.closing_stock.notnull() | (grid.direction > 0) & (grid.holding_cost > 0)
    periods = _periods(tanks) & (needed | _may_be_unsafe(tanks)[0].any("time"))
    least = floor.where(~_is_last(grid), tanks.closing)
    before, after = _add_level(model, "stock_assured", tanks, periods, least, ceiling)
    rests = add_masked(model, "rests", periods & tanks.soft, integer=True)
    most_lost = tanks.rate + floor - tanks.floor
    balance = after - before - _moved(model) + (tanks.rate - tanks.inflow) - rests * most_lost
    at_most_zero(model, "assured_balance", balance, periods)
    above_floor = after - floor - (1 - rests) * (ceiling - floor)
    at_most_zero(model, "resting", above_floor, periods & tanks.soft)


def estimate_mean_stock(model: Model, grid: xr.Dataset, tanks: xr.Dataset) -> None:
    """`mean_stock` is at least the true mean of each period, where holding has a cost.

    That takes the highest level that a discharging tank can have, and the lowest of a loading one.
    """
    held = _periods(tanks) & (grid.holding_cost > 0)
    mean = add_masked(model, "mean_stock", held, inf)
    if not held.any():
        return
    highest, lowest = (first + last for first, last in _envelope(model, tanks))
    at_most_zero(model, "mean_discharging", highest / 2 - mean, held & (grid.direction < 0))
    at_most_zero(model, "mean_loading", -lowest / 2 - mean, held & (grid.direction > 0))


def estimate_missing_safety(model: Model, tanks: xr.Dataset) -> None:
    """`too_low` is at least the mean of what the lowest level lacks at the two ends of a period.

    Likewise `too_high`. Only an instance with a `safety_cost` has them.
    """
    masks = _may_be_unsafe(tanks)
    if not any(mask.any() for mask in masks):
        return
    highest, lowest = _envelope(model, tanks)
    beyond = [tanks.safe_floor - end for end in lowest], [e - tanks.safe_ceiling for e in highest]
    for name, mask, (first, last) in zip(UNSAFE, masks, beyond, strict=True):
        unsafe = add_masked(model, name, mask, inf)
        for part, excess in (("first", first), ("last", last), ("throughout", first + last)):
            at_most_zero(model, f"{name}_{part}", excess / 2 - unsafe, mask)


def _may_be_unsafe(tanks: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """By tank and period: whether a level within its limits may be too low, and too high."""
    priced = tanks.safety_cost > 0
    return priced & (tanks.safe_floor > tanks.floor), priced & (tanks.safe_ceiling < tanks.ceiling)


def _envelope(model: Model, tanks: xr.Dataset) -> tuple[Line, Line]:
    """A line above the true level and one below it, each at the start and the end of a period."""
    before, after = (stock * tanks.sign for stock in ends_of(model, "stock_early"))
    rests, lift = terms(model, "rests"), _at_ends(tanks.floor, np.fmax) - tanks.floor
    assured = ends_of(model, "stock_assured")[1] * tanks.sign
    lowest = assured - _in_hand(model) - tanks.inflow - rests * lift
    highest = before + _moved(model) + tanks.inflow
    return (highest, after), (lowest + (1 - rests) * tanks.rate, lowest)


def _rate_alone(tanks: xr.Dataset) -> xr.DataArray:
    return tanks.rate * (tanks.inflow == 0)


def _add_level(
    model: Model, name: str, tanks: xr.Dataset, mask: xr.DataArray, least: Limit, most: Limit
) -> tuple[LinearExpression, LinearExpression]:
    """A variable that holds stock, returned as levels at the start and the end of each period."""
    discharges = tanks.sign > 0
    lower, upper = xr.where(discharges, least, -most), xr.where(discharges, most, -least)
    before, after = add_state(model, name, mask, upper, lower, tanks.lifted * tanks.sign)
    return before * tanks.sign, after * tanks.sign


def _moved(model: Model) -> LinearExpression:
    return terms(model, "quantity").sum("vessel")


def _in_hand(model: Model) -> LinearExpression:
    """The cargo of all calls that are under way at some moment of the period."""
    return _moved(model) + ends_of(model, "pending")[0].sum("vessel")


def _at_ends(limit: xr.DataArray, tighter: np.ufunc) -> xr.DataArray:
    """At the end of a period, both its own limit and the next period's hold."""
    return tighter(limit, limit.shift(time=-1))


def _periods(tanks: xr.Dataset) -> xr.DataArray:
    return tanks.exists & xr.ones_like(tanks.time, bool)


def _is_last(grid: xr.Dataset) -> xr.DataArray:
    return grid.time == grid.sizes["time"] - 1
