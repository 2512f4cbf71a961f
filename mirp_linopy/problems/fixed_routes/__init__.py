"""Jiang and Grossmann: routes are given; times and quantities are chosen, in continuous time."""

import xarray as xr

from mirp_linopy.core.fields.common import LEG, PORT, VESSEL, VESSEL_AT_PORT
from mirp_linopy.problems.contract import Formulation, Problem, reads
from mirp_linopy.problems.fixed_routes import discrete, events, slots
from mirp_linopy.problems.fixed_routes.checker import check
from mirp_linopy.problems.fixed_routes.faults import faults
from mirp_linopy.problems.fixed_routes.generator import generate
from mirp_linopy.problems.fixed_routes.voyages import CALL_COLUMNS, decode
from mirp_linopy.problems.limits import HOLD, Limits, given_legs, spread


def limits(instance: xr.Dataset) -> Limits:
    on_route = (instance.route.values[..., None] == instance.port.values).any(axis=1)
    capacity, cargo = (spread(instance, name, *HOLD) for name in ("capacity", "opening_cargo"))
    return Limits(capacity, cargo, given_legs(instance), on_route)


PROBLEM = Problem(
    name="fixed-routes",
    summary="One product; given routes, timed in continuous time (Jiang and Grossmann)",
    fields=reads(
        *("route", "start_port", "start_time", "end_port", "heel", "max_wait", "time_step"),
        *("preparation_time", "travel_cost", "cost_per_km", "load_cost", "waiting_cost"),
        "berth_cost",
        **dict.fromkeys(("role", "berths", "rate", "min_quantity", "max_quantity"), PORT),
        **dict.fromkeys(("opening_stock", "min_stock", "max_stock"), PORT),
        **dict.fromkeys(("capacity", "opening_cargo"), VESSEL),
        pump_rate=VESSEL_AT_PORT,
        travel_time=LEG,
    ),
    call_columns=CALL_COLUMNS,
    formulations={
        "slots": Formulation(slots.slots, decode, slots.encode),
        "slots-reformulated": Formulation(slots.slots_reformulated, decode, slots.encode),
        "events": Formulation(events.events, decode, events.encode),
        "discrete": Formulation(discrete.discrete, decode, discrete.encode, exact=False),
    },
    check=check,
    generate=generate,
    faults=faults,
    limits=limits,
)
