"""From a solution of either formulation to port calls, and back."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.shared import mirplib, network
from mirp_linopy.problems.shared.network import OUTSIDE


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    quantity = values["quantity"].transpose("vessel", "port", "time").values
    operates = values["operates"].transpose("vessel", "port", "time").values > 0.5
    # A binary that is 0 only to a solver's tolerance lets a trickle through, which is no operation.
    moved = np.abs(quantity) > np.where(operates, 1e-8, 1e-6) * float(instance.capacity.max())
    stops = {(v, t, p): quantity[v, p, t] for v, p, t in np.argwhere(moved)}
    arrived: dict[int, int] = {}
    for arc in network.used_arcs(model, values["sails"]).itertuples():
        if arc.port not in (OUTSIDE, arc.to_port):
            # A stay without an operation, and the period in which a vessel ends, must show too.
            idle = not moved[arc.vessel, arc.port, arrived.get(arc.vessel, 0) : arc.time + 1].any()
            if idle or arc.to_port == OUTSIDE:
                stops.setdefault((arc.vessel, arc.time, arc.port), 0.0)
        if arc.port != arc.to_port:
            arrived[arc.vessel] = arc.arrival
    vessels, ports, product = (
        instance.vessel.values,
        instance.port.values,
        instance["product"].item(),
    )
    rows = [(vessels[v], ports[p], product, t, q) for (v, t, p), q in sorted(stops.items())]
    return table(mirplib.CALL_COLUMNS, rows)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    calls = network.positions_of(instance, calls)
    quantity = xr.zeros_like(model.variables["quantity"].labels, float).transpose(
        "vessel", "port", "time"
    )
    np.add.at(quantity.values, (calls.vessel, calls.port, calls.period), calls.quantity)
    used = []
    for vessel, port in enumerate(mirplib.start_ports(instance)):
        own = calls[calls.vessel == vessel]
        if len(own) or not instance.optional.values[vessel]:
            start = port, int(instance.start_time.values[vessel])
            used.append((vessel, OUTSIDE, -1, port))
            used += network.path_through(
                instance, vessel, [start, *zip(own.port, own.period, strict=True)]
            )
    return {
        "sails": network.flow_on(model, used),
        "operates": (quantity > 0) * 1.0,
        "quantity": quantity,
    }
