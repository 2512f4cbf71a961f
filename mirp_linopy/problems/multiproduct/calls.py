"""From a solution of the model to port calls, and back."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.multiproduct.cuts import sisters
from mirp_linopy.problems.multiproduct.limits import OPERATION
from mirp_linopy.problems.shared import network
from mirp_linopy.problems.shared.mirplib import CALL_COLUMNS, start_ports
from mirp_linopy.problems.shared.network import OUTSIDE


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    quantity = values["quantity"].transpose(*OPERATION).values
    moved = np.abs(quantity) > 1e-8 * float(instance.capacity.max())
    stops = {(v, t, p, b): quantity[v, p, b, t] for v, p, b, t in np.argwhere(moved)}
    first_product = (instance.direction.values != 0).argmax(axis=1)
    anywhere, since = instance.start_port.values == "", instance.start_time.values
    for arc in network.used_arcs(model, values["sails"]).itertuples():
        # Demurrage depends on where a vessel waits, so the end of each stay must show as a call.
        if arc.port == OUTSIDE:
            port, period, implied = arc.to_port, arc.arrival, not anywhere[arc.vessel]
        else:
            port, period = arc.port, arc.time
            sails_at_once = period == since[arc.vessel] and arc.to_port != OUTSIDE
            implied = arc.to_port == port or sails_at_once
        if not (implied or moved[arc.vessel, port, :, period].any()):
            stops[arc.vessel, period, port, first_product[port]] = 0.0
    vessels, ports, products = (instance[dim].values for dim in ("vessel", "port", "product"))
    rows = [(vessels[v], ports[p], products[b], t, q) for (v, t, p, b), q in sorted(stops.items())]
    return table(CALL_COLUMNS, rows)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    """The model lacks idle ends of a route and most orders of sisters, so `calls` lose those."""
    calls = _without_idle_ends(instance, network.positions_of(instance, calls))
    calls = _on_first_sisters(instance, calls)
    quantity = xr.zeros_like(model.variables["quantity"].labels, float).transpose(*OPERATION)
    np.add.at(
        quantity.values, (calls.vessel, calls.port, calls["product"], calls.period), calls.quantity
    )
    hired = ~instance.optional | np.isin(range(instance.sizes["vessel"]), calls.vessel)
    used, enters = [], np.zeros(instance.sizes["vessel"], int)
    for vessel, port in enumerate(start_ports(instance)):
        own = calls[calls.vessel == vessel]
        nodes = list(zip(own.port, own.period, strict=True))
        since = int(instance.start_time.values[vessel])
        if port != OUTSIDE and hired.values[vessel] and since < instance.sizes["time"]:
            nodes.insert(0, (port, since))
        if nodes:
            first_port, enters[vessel] = nodes[0]
            used += [
                (vessel, OUTSIDE, -1, first_port),
                *network.path_through(instance, vessel, nodes),
            ]
    # The source arcs into one port differ only in their arrival.
    arcs = model.parameters
    in_time = (arcs.arc_port != OUTSIDE) | (arcs.arc_arrival == enters[arcs.arc_vessel.values])
    present = xr.zeros_like(model.variables["present"].labels, float)
    for vessel, port, period, _ in used:
        if port != OUTSIDE:
            present.values[vessel, port, period] = 1
    return {
        "hired": hired * 1.0,
        "present": present,
        "sails": network.flow_on(model, used) * in_time,
        "berthed": (quantity > 0).any("product") * 1.0,
        "operates": (quantity > 0) * 1.0,
        "quantity": quantity,
    }


def _without_idle_ends(instance: xr.Dataset, calls: pd.DataFrame) -> pd.DataFrame:
    """Each vessel's calls from its start or its first loading port to its last discharging port."""
    direction = instance.direction.values[calls.port]
    may_begin = (direction > 0).any(axis=1) | (instance.start_port.values[calls.vessel] != "")
    first = calls.period.where(may_begin).groupby(calls.vessel.values).transform("min")
    last = (
        calls.period.where((direction < 0).any(axis=1))
        .groupby(calls.vessel.values)
        .transform("max")
    )
    return calls[calls.period.between(first, last) | (calls.quantity != 0)]


def _on_first_sisters(instance: xr.Dataset, calls: pd.DataFrame) -> pd.DataFrame:
    """The same plan on the sisters that the model hires first."""
    group, vessels = sisters(instance), np.arange(instance.sizes["vessel"])
    left_out = instance.optional.values & ~np.isin(vessels, calls.vessel)
    renamed = np.empty_like(vessels)
    renamed[np.lexsort((left_out, group))] = np.argsort(group, kind="stable")
    return calls.assign(vessel=renamed[calls.vessel])
