"""The plans near a given one, in continuous time: its routes, with any quantities, times and modes.

The given plan is always a solution. What stays as it is: each vessel's ports and their order, the
products that each call moves, which legs are laden, the product that each compartment may hold, the
opening hours in which each stay begins and ends, and the order of calls at each berth and tank.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from linopy import Model

from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.general.parcels import plan_table
from mirp_linopy.problems.general.polish import safety, stock, voyages
from mirp_linopy.problems.general.polish.events import tank_events
from mirp_linopy.problems.general.polish.limits import commitment_limits
from mirp_linopy.problems.general.polish.plan import read_plan
from mirp_linopy.problems.shared.masks import sparse_algebra


def build(model: Model, instance: xr.Dataset, calls: pd.DataFrame) -> None:
    """The objective is the plan's cost less a constant, with holding and safety estimated."""
    if calls.empty:
        count = model.add_variables(0, name="calls")
        model.add_constraints(count == 0, name="no_calls")
        model.add_objective(1 * count)
        return
    plan = read_plan(instance, calls)
    plan = plan.assign(commitment_limits(instance, plan))
    events = tank_events(instance, plan)
    with sparse_algebra(model):
        voyages.add_decisions(model, instance, plan)
        voyages.keep_time(model, plan)
        voyages.queue_at_berths(model, instance, plan)
        voyages.carry_cargo(model, plan)
        stock.time_events(model, plan, events)
        stock.follow_levels(model, events)
        cost = voyages.cost(model, plan) + stock.cost(model, events)
        model.add_objective(sum(safety.costs(model, events), cost))


def decode(instance: xr.Dataset, model: Model, values: Values, calls: pd.DataFrame) -> pd.DataFrame:
    if calls.empty:
        return calls
    vessels, ports = (model.parameters[f"call_{dim}"].values for dim in ("vessel", "port"))
    # Rounding may put a call a hair before the last one, which would swap them for a reader.
    moments = pd.Series(np.column_stack([values["start"], values["departure"]]).ravel())
    start, departure = moments.groupby(vessels.repeat(2)).cummax().to_numpy().reshape(-1, 2).T
    modes = (values["steams"].values + instance.has_mode.values[vessels]).argmax(axis=1)
    stays: list[Any] = [vessels, ports, start, departure, modes, values["moved"].values]
    return plan_table(instance, zip(*stays, strict=True))
