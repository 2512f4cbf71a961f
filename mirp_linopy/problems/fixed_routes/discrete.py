"""Model D: pumping begins on a grid of `time_step`, and berths are held for whole steps.

Step t runs from tick t to tick t + 1. The paper's flows are differences of `begun` and `left`,
which say what has happened by each tick, so that a branch splits the horizon in two.
"""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.fixed_routes import voyages
from mirp_linopy.problems.fixed_routes.visits import HAIR, by_port, terms, visits_of

MOST_CALL_STEPS = 2_000_000


def discrete(model: linopy.Model, instance: xr.Dataset) -> None:
    clock = ticks(instance)
    visits = voyages.add_voyages(model, instance)
    follow_routes(model, instance, visits, clock)
    limit_berths(model, instance, visits)
    pump_in_steps(model, visits, clock)
    track_stock(model, instance, visits, clock)


def ticks(instance: xr.Dataset) -> xr.DataArray:
    """The time of each tick. The last is the horizon, even if that shortens the last step."""
    horizon, step = float(instance.horizon), float(instance.time_step)
    steps, calls = int(np.ceil(horizon / step - HAIR)), int((instance.route != "").sum())
    if steps * calls > MOST_CALL_STEPS:
        raise InputError(
            f"{instance.attrs['name']}: {calls:,} calls x {steps:,} steps are more than the "
            f"limit of {MOST_CALL_STEPS:,}. Raise time_step, or use the formulation events."
        )
    tick = np.arange(steps + 1)
    return xr.DataArray((tick * step).clip(max=horizon), {"tick": tick})


def follow_routes(
    model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset, clock: xr.DataArray
) -> None:
    """(89)-(92), (94)-(98), (104), (105): each call pumps once, for a step or more, in its turn."""
    step = float(instance.time_step)
    for name, event in (("begun", "pumping"), ("left", "departure")):
        earliest, latest = voyages.window(visits, event)
        surely = (latest + step <= clock) | (clock.tick == clock.tick[-1])
        possibly = surely | (earliest - HAIR <= clock) & ((clock > 0) | (name == "begun"))
        model.add_variables(1.0 * surely, 1.0 * possibly, integer=True, name=name)
        model.add_constraints(at(model, name, 1) - at(model, name) >= 0, name=f"stays_{name}")
    begun = at(model, "begun")
    model.add_constraints(at(model, "left", 1) - begun <= 0, name="pumps_before_leaving")
    on_grid = model.variables["pumping"] + (lengths(clock) * begun).sum("step")
    model.add_constraints(on_grid == float(instance.horizon), name="on_grid")

    between = visits.leg_in + visits.preparation_time
    fewest = np.ceil(between / step - HAIR)
    most = np.floor((between + visits.max_wait).clip(max=float(instance.horizon)) / step + HAIR)
    onward = ~visits.is_first
    model.add_constraints(begun - at(model, "left", -fewest, -1) <= 0, name="sails", mask=onward)
    limited = onward & np.isfinite(visits.max_wait)
    model.add_constraints(at(model, "left", -most, -1) - begun <= 0, name="waits", mask=limited)


def limit_berths(model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset) -> None:
    """(93) A call holds a berth in each step in which it prepares or pumps."""
    preparing = np.ceil(visits.preparation_time / float(instance.time_step) - HAIR)
    berthed = by_port(at(model, "begun", preparing) - at(model, "left"), instance, visits)
    model.add_constraints(berthed <= instance.berths, name="berth_limit")


def pump_in_steps(model: linopy.Model, visits: xr.Dataset, clock: xr.DataArray) -> None:
    """(102), (103): `moved` by each tick grows at the pump rate, but less in a call's last step."""
    model.add_variables(0, visits.largest_quantity * (clock > 0), name="moved")
    begun, left, leaves = at(model, "begun"), at(model, "left"), at(model, "left", 1)
    in_step, full = at(model, "moved", 1) - at(model, "moved"), visits.pump_rate * lengths(clock)
    model.add_constraints(in_step - full * (begun - left) <= 0, name="most_in_step")
    model.add_constraints(in_step - full * (begun - leaves) >= 0, name="least_in_step")
    total = terms(model, "moved").isel(tick=-1, drop=True)
    model.add_constraints(total - model.variables["quantity"] == 0, name="pumped")


def track_stock(
    model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset, clock: xr.DataArray
) -> None:
    """(99)-(101) at each tick, and where stock turns within a step because pumping ends."""
    before, after = at(model, "moved"), at(model, "moved", 1)
    begins = clock.isel(tick=slice(-1)).rename(tick="step")
    unmoved = instance.rate * begins - by_port(before, instance, visits)
    voyages.add_stock(model, instance, "stock", unmoved)
    # Moving m takes m / pump_rate, in which the port's own rate makes some of it good. Vessels
    # that pump side by side share that time, so with parallel docks this errs on the safe side.
    net = (1 - visits.rate / (visits.berths * visits.pump_rate)).clip(min=0)
    turned = unmoved - by_port(net * (after - before), instance, visits)
    voyages.add_stock(model, instance, "stock_turning", turned)


def lengths(clock: xr.DataArray) -> xr.DataArray:
    return clock.diff("tick", label="lower").rename(tick="step")


def at(
    model: linopy.Model, name: str, ticks_on: int | xr.DataArray = 0, calls_on: int = 0
) -> linopy.LinearExpression:
    """A variable for each visit and step, `ticks_on` from the step's start and `calls_on` along."""
    values = terms(model, name)
    visit, step = values.indexes["visit"], np.arange(values.sizes["tick"] - 1)
    tick = np.broadcast_to(ticks_on, len(visit)).astype(int)[:, None] + step
    picked = values.isel(
        visit=xr.Variable("visit", (visit.to_numpy() + calls_on).clip(min=0)),
        tick=xr.Variable(("visit", "step"), tick.clip(0, len(step))),
    )
    return picked.drop_vars("tick").assign_coords(visit=visit, step=step)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    """Calls that are off the grid are moved to the nearest tick."""
    if not (values := voyages.encode(instance, visits_of(instance), calls)):
        return {}
    step, tick = float(instance.time_step), ticks(instance).tick
    begins = np.rint(values["pumping"] / step)
    steps = np.ceil((values["departure"] - values["pumping"]) / step - 1e-6).clip(min=1)
    return {
        "quantity": values["quantity"],
        "begun": 1.0 * (begins <= tick),
        "left": 1.0 * (begins + steps <= tick),
    }
