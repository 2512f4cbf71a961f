"""Booked cargoes, nominations and dry docks."""

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.time_grid.cargo import loads
from mirp_linopy.problems.general.time_grid.states import ends_of
from mirp_linopy.problems.general.time_grid.stays import time_at_berth
from mirp_linopy.problems.shared.masks import at_most_zero, terms


def meet_commitments(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """One call `meets` each commitment: sum(meets) = 1, and each condition holds where it is 1."""
    ports = grid.commitment_port.copy(data=grid.indexes["port"].get_indexer(grid.commitment_port))

    def at_port(by_port: LinearExpression) -> LinearExpression:
        return by_port.isel(port=ports).drop_vars("port")

    by_vessel = (grid.commitment_vessel == "") | (grid.commitment_vessel == grid.vessel)
    possible = by_vessel & (grid.earliest < grid.time + 1) & (grid.time < grid.deadline)
    # Bounds in place of a mask keep the row of a commitment that no call can meet.
    meets = model.add_variables(0, possible * 1, integer=True, name="meets")
    model.add_constraints(meets.sum(["vessel", "time"]) == 1, name="commitment")

    named = grid.commitment_product == grid["product"]
    moved = (at_port(terms(model, "quantity")) * named).sum("product")
    most, too_soon = grid.most.clip(max=grid.capacity), (grid.earliest - grid.time).clip(min=0)
    stayed = time_at_berth(model) + ends_of(model, "backlog")[1]
    entering, leaving = loads(model, grid, legs)
    emptied = meets * (grid.capacity - grid.heel) - grid.capacity
    rows = {
        "call": (meets - at_port(terms(model, "calls")), True),
        "earliest": (meets * too_soon - at_port(terms(model, "entry")), too_soon > 0),
        "stay": (meets * grid.stay - stayed, grid.stay > 0),
        "least": (meets * grid.least - moved, grid.least > 0),
        "most": (moved + meets * (grid.capacity - most) - grid.capacity, most < grid.capacity),
        "enters_empty": (emptied + entering, grid["empty"]),
        "leaves_empty": (emptied + leaving, grid["empty"]),
    }
    for name, (excess, applies) in rows.items():
        at_most_zero(model, f"commitment_{name}", excess, possible & applies)
