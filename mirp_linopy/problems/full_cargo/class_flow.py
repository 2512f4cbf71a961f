"""MIRPLib's model of Group 2, and the way between its class flows and named vessels."""

from collections import defaultdict

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.shared import mirplib, network
from mirp_linopy.problems.shared.network import OUTSIDE


def classes(instance: xr.Dataset) -> np.ndarray:
    return mirplib.alike(instance, "vessel_class")


def build(model: linopy.Model, instance: xr.Dataset) -> None:
    """Each departure, for the sea or for the sink, takes a berth and moves a full cargo."""
    legs = mirplib.ocean_legs(instance)
    fleet = mirplib.add_sailings(
        model, instance, legs, classes(instance), only_reachable=False, most_on_a_leg=1
    )
    arcs = model.parameters
    departing = np.flatnonzero((arcs.arc_port != OUTSIDE) & (arcs.arc_port != arcs.arc_to_port))
    departs = network.leaving(
        model.variables["sails"].isel(arc=departing), fleet, arcs.isel(arc=departing)
    )
    model.add_constraints(departs.sum("vessel") <= fleet.berths, name="berth_limit")
    shipped = (departs * fleet.capacity).sum("vessel")
    spot_cost = mirplib.add_stock(model, fleet, shipped, xr.full_like(fleet.rate, np.inf))
    model.add_objective(mirplib.sailing_cost(model, fleet) + spot_cost)


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    """Give each departure to the vessel of its class that has waited longest at that port."""
    waiting = defaultdict(list)
    starts = zip(classes(instance), mirplib.start_ports(instance), strict=True)
    for vessel, place in enumerate(starts):
        waiting[place].append((instance.start_time.values[vessel], vessel))
    stops = []
    for arc in network.used_arcs(model, values["sails"]).itertuples():
        queue = waiting[arc.vessel, arc.port]
        if arc.port != arc.to_port and queue:
            _, vessel = queue.pop(queue.index(min(queue)))
            stops.append((vessel, arc.time, arc.port))
            waiting[arc.vessel, arc.to_port].append((arc.arrival, vessel))
    vessels, ports, product = (
        instance.vessel.values,
        instance.port.values,
        instance["product"].item(),
    )
    capacity = instance.capacity.values
    rows = [(vessels[v], ports[p], product, t, capacity[v]) for v, t, p in sorted(stops)]
    return table(mirplib.CALL_COLUMNS, rows)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    calls = network.positions_of(instance, calls[calls.quantity > 0])
    used = []
    for vessel, (group, port) in enumerate(
        zip(classes(instance), mirplib.start_ports(instance), strict=True)
    ):
        own = calls[calls.vessel == vessel]
        if len(own):
            nodes = [
                (port, int(instance.start_time.values[vessel])),
                *zip(own.port, own.period, strict=True),
            ]
            used += [(group, *arc[1:]) for arc in network.path_through(instance, vessel, nodes)]
    flow = network.flow_on(model, used)
    return {
        "sails": flow.where(model.parameters.arc_port != OUTSIDE, model.variables["sails"].lower)
    }
