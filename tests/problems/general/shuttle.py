"""Two vessels between a well and a town, in round numbers."""

from math import nan

from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import table
from mirp_linopy.problems.general import PROBLEM

# A day at 10 knots.
DAY_KM = 10 * 1.852 * 24
LABELS = {"port": ["Well", "Town"], "vessel": ["Ada", "Bea"], "product": ["oil"]}
FIELDS = {
    "horizon": 10,
    "role": ("port", ["loading", "discharging"]),
    "opening_stock": 500,
    "max_stock": 1000,
    "capacity": 100,
    "start_port": "Well",
    "pump_rate": 100,
    "distance": 2 * DAY_KM,
    "speed": 10,
}
SPEEDS = {
    "mode": ["eco", "full"],
    "mode_speed": (("vessel", "mode"), [[10, 20], [nan, nan]]),
    "fuel_laden": (("vessel", "mode"), [[5, 40], [nan, nan]]),
}
HOLDS = {
    "product": ["oil", "gas"],
    "compartment": ["fore", "aft"],
    "compartment_capacity": (("vessel", "compartment"), [[60, 60], [0, 0]]),
}


def shuttle(**changes):
    """A change names a field or a dimension."""
    dims = [dim for dim in ("product", "compartment", "mode", "commitment") if dim in changes]
    labels = LABELS | {dim: changes.pop(dim) for dim in dims}
    return make_instance("shuttle", "general", labels, **FIELDS | changes)


def call(port, start, departure, quantity=0, vessel="Ada", product="oil", hold="", mode=""):
    return vessel, port, product, hold, start, departure, quantity, mode


def calls(*rows):
    return table(PROBLEM.call_columns, list(rows))


def replay(rows, **changes):
    return PROBLEM.check(PROBLEM.complete(shuttle(**changes)), calls(*rows))
