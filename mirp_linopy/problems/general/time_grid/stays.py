"""Time within the periods: windows, berths, work, sailing and hire.

`entry` and `exit` are the shares of their periods at which a call starts and departs, or 0.
"""

from math import inf

import numpy as np
import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.time_grid.grid import LAST_ENTRY
from mirp_linopy.problems.general.time_grid.routes import berthed, sailing_time
from mirp_linopy.problems.general.time_grid.states import add_state, ends_of
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms


def keep_windows(model: Model, grid: xr.Dataset) -> None:
    """opens * calls <= entry <= closes * calls, and likewise for exit and leaves.

    A vessel enters no sooner than it can be there, and leaves soon enough for its gap to end within
    the periods that are booked for it.
    """
    opens, closes = grid.window_opens, grid.window_closes
    gap_ends = 1 + _gap_periods(grid) - grid.berth_gap
    # Cargo that moves at once at a period's very end would come after a limit that tightens then.
    low, high = grid.min_stock, grid.max_stock
    tightens = (low.shift(time=-1) > low) | (high.shift(time=-1) < high)
    too_late = (tightens & np.isinf(grid.pump_rate)).any("product") & (grid.exit_time == 0)
    last_exit = np.minimum(closes, gap_ends).clip(max=xr.where(too_late, LAST_ENTRY, 1))
    first_entry = np.maximum(opens, (grid.reached - grid.time).clip(0, 1))
    windows = {
        "entry": ("calls", first_entry, closes.clip(max=LAST_ENTRY)),
        "exit": ("leaves", opens, last_exit),
    }
    for name, (event, first, last) in windows.items():
        share, happens = add_masked(model, name, grid.may_call), terms(model, event)
        at_most_zero(model, f"{name}_opens", happens * first - share, grid.may_call & (first > 0))
        at_most_zero(model, f"{name}_closes", share - happens * last, grid.may_call)


def limit_berths(model: Model, grid: xr.Dataset) -> None:
    """In an open period, vessels at berth and those whose gap still lasts are at most `berths`.

    A berth that is held at time 0 is booked until the end of the period in which it is freed.
    """
    held, left = berthed(model).sum("vessel"), terms(model, "leaves").sum("vessel")
    gap_periods = _gap_periods(grid)
    for lag in range(1, min(int(gap_periods.max()) + 1, grid.sizes["time"])):
        held = held + left.shift(time=lag).fillna(0) * (gap_periods >= lag)
    free = (grid.berths - (grid.berth_held_until > grid.time).sum("vessel")).clip(min=0)
    at_most_zero(model, "berth_limit", held - free, grid.berths > 0)


def finish_work(model: Model, grid: xr.Dataset) -> None:
    """backlog[t + 1] >= backlog[t] + work[t] - time at berth[t], and 0 once the vessel leaves."""
    setups = grid.setup_time * (grid.hold_capacity > 0).sum("compartment")
    handling = (setups + grid.largest / grid.pump_rate).sum("product")
    longest = (grid.entry_time + grid.exit_time + handling).clip(
        min=grid.stay.values.max(initial=0), max=grid.sizes["time"]
    )
    before, after = add_state(model, "backlog", xr.ones_like(grid.may_call.any("port")), inf)
    undone = before + work(model, grid).sum("port") - time_at_berth(model)
    at_most_zero(model, "work", undone - after)
    at_most_zero(model, "work_done", after - (ends_of(model, "moored")[1] * longest).sum("port"))


def allow_sailing_time(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """A leg fits between a departure and the next start: sailing[t] <= at_sea[t] + entry[t].

    `at_sea` is the time since the vessel last left, or since its `start_time`. It grows by each
    period's time away from a berth, and after a departure is at most what is left of that period.
    """
    calls, leaves, entry, exit_ = (
        terms(model, name).sum("port") for name in ("calls", "leaves", "entry", "exit")
    )
    in_service = (grid.time + 1 - grid.start_time).clip(0, 1).transpose("vessel", "time")
    longest = legs.length.max(["port", "to_port"]) * legs.pace.max(["mode", "laden"])
    before, after = add_state(model, "at_sea", xr.ones_like(in_service, bool), longest)
    sailing = sailing_time(model, legs).sum("laden")
    away = 1 - berthed(model).sum("port")
    at_most_zero(model, "sailing", sailing - before - entry + calls * (1 - in_service))
    at_most_zero(model, "sea_time", after - before + time_at_berth(model) + sailing - in_service)
    at_most_zero(model, "setting_out", after - away * longest - leaves + exit_)


def count_hire(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """hire_time >= hire_ends - hire_begins, which enclose every leg and every stay.

    For a vessel that is on hire already, it is also at least each departure less `hire_paid_until`.
    """
    paid, horizon = grid.hire_rate > 0, grid.sizes["time"]
    since = grid.hire_paid_until.fillna(0)
    begins, ends = (add_masked(model, f"hire_{name}", paid, horizon) for name in ("begins", "ends"))
    time = add_masked(model, "hire_time", paid, horizon - since.clip(max=0))
    calls, leaves, entry, exit_ = (
        terms(model, name).sum("port") for name in ("calls", "leaves", "entry", "exit")
    )
    sailing = sailing_time(model, legs).sum("laden")
    sets_out = calls * grid.time + entry - sailing + horizon * (1 - calls)
    at_most_zero(model, "hire_from", begins - sets_out, paid)
    at_most_zero(model, "hire_until", leaves * grid.time + exit_ - ends, paid)
    at_most_zero(model, "hire_span", ends - begins - time, paid)
    running = leaves * (grid.time - since) + exit_ - time
    at_most_zero(model, "hire_running", running, paid & grid.hire_paid_until.notnull())
    # Implied at whole values, but it makes the relaxation pay for hire.
    at_most_zero(model, "hire_busy", (sailing + time_at_berth(model)).sum("time") - time, paid)


def work(model: Model, grid: xr.Dataset) -> LinearExpression:
    """The periods of work of the call that starts in each period, by vessel and port."""
    handling = terms(model, "setups") * grid.setup_time + terms(model, "quantity") / grid.pump_rate
    return terms(model, "calls") * (grid.entry_time + grid.exit_time) + handling.sum("product")


def time_at_berth(model: Model) -> LinearExpression:
    """The share of each period that a vessel spends at a berth."""
    return (ends_of(model, "moored")[1] + terms(model, "exit") - terms(model, "entry")).sum("port")


def _gap_periods(grid: xr.Dataset) -> xr.DataArray:
    """How many periods after a departure are booked: enough to leave in mid-window."""
    middle = ((grid.window_opens + grid.window_closes) / 2).max("time")
    return (np.ceil(middle + grid.berth_gap) - 1).clip(min=0)
