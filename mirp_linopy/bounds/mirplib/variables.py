"""From what a class does in the dynamic programmes, to the variables of a formulation."""

import linopy
import numpy as np
import xarray as xr

from mirp_linopy.bounds.mirplib.data import Data
from mirp_linopy.bounds.mirplib.surcharges import CALL, FINISH
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.shared.network import OUTSIDE


def on_variables(data: Data, model: linopy.Model, amounts: np.ndarray) -> Values:
    """`amounts` are by (class, port, period, where to). Arcs from the source get 0."""
    arcs, fleet = model.parameters, model.constraints["flow_balance"].coords["vessel"]
    groups = data.groups[data.instance.indexes["vessel"].get_indexer(fleet)]
    port, to_port = arcs.arc_port.values, arcs.arc_to_port.values
    node = groups[arcs.arc_vessel], port, arcs.arc_time.values
    sails = amounts[(*node, np.where(to_port == OUTSIDE, FINISH, to_port))]
    values = {"sails": arcs.arc_port.copy(data=np.where(port == OUTSIDE, 0, sails))}
    if "operates" in model.variables:
        values["operates"] = xr.DataArray(
            amounts[groups, ..., CALL], dims=("vessel", "port", "time")
        )
    return values
