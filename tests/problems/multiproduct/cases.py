"""Small instances, and helpers that the tests of multiproduct share."""

import numpy as np

from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import table
from mirp_linopy.formats.program import Program
from mirp_linopy.problems import validate
from mirp_linopy.problems.multiproduct import PROBLEM

PORT, VESSEL, TANK = ("port",), ("vessel",), ("port", "product")


def coast(**changes):
    """West loads petrol and diesel. East takes both, and Isle has a tank for diesel only."""
    fields = {
        "horizon": 5,
        "role": (TANK, [["loading"] * 2, ["discharging"] * 2, ["", "discharging"]]),
        "rate": (TANK, [[0, 0], [2, 2], [0, 1]]),
        "opening_stock": (TANK, [[20, 20], [4, 6], [0, 3]]),
        "max_stock": 20,
        "capacity": 10,
        "part_cargo": 4,
        "optional": 1,
        "hire_cost": (VESSEL, [100, 120]),
        "travel_time": 1,
        "travel_cost": 10,
        "demurrage": (PORT, [1, 2, 3]),
        "port_fee": 5,
        "worldscale": 1.5,
        "overage_rate": 0.5,
        "flat_rate": 4,
        "price": 1,
    }
    labels = {
        "port": ["West", "East", "Isle"],
        "vessel": ["Ada", "Bea"],
        "product": ["petrol", "diesel"],
    }
    return make_instance("coast", "multiproduct", labels, **fields | changes)


def completed(instance):
    validate(instance)
    return PROBLEM.complete(instance)


def calls(*rows):
    return table(PROBLEM.call_columns, list(rows))


def program_of(full, build=None):
    return Program.of(full, "arc-flow", build)


def optimum(program):
    """The least objective and its solution, or infinity and None."""
    highs = program.to_highs()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    assert status in ("Optimal", "Infeasible")
    if status == "Infeasible":
        return np.inf, None
    return highs.getObjectiveValue(), np.array(highs.getSolution().col_value)
