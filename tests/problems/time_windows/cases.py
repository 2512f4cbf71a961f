"""Instances small enough to solve by hand, and a direct solve of their model."""

import highspy
import numpy as np

from mirp_linopy import api
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import table
from mirp_linopy.formats.program import Program
from mirp_linopy.problems.time_windows import PROBLEM

PORT, TANK, HOLD = ("port",), ("port", "product"), ("vessel", "compartment")


def shuttle(ports=("Source", "Town"), vessels=("Ada",), holds=("fore", "aft"), **changes):
    """Town uses 10 of oil a day and is dry at 3. A leg takes 1 and costs 100, a set-up 7."""
    labels = {"port": ports, "product": ["oil", "gas"], "vessel": vessels, "compartment": holds}
    fields = {
        "horizon": 6,
        "role": (PORT, ["loading"] + ["discharging"] * (len(ports) - 1)),
        "rate": (TANK, [[0, 0], [10, 0]]),
        "opening_stock": (TANK, [[100, 100], [30, 30]]),
        "max_stock": 100,
        "max_visits": 2,
        "setup_cost": 7,
        "start_port": "Source",
        "compartment_capacity": 40,
        "travel_time": 1,
        "travel_cost": 100,
    }
    return make_instance("shuttle", "time-windows", labels, **fields | changes)


def completed(instance):
    return PROBLEM.complete(api.load(instance))


def calls(*rows):
    """Rows of vessel, port, product, compartment, start, departure and quantity."""
    return table(PROBLEM.call_columns, rows)


def solve(program):
    """The objective and the port calls of an optimum; infinity and None without one."""
    highs = program.to_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return np.inf, None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), program.decode(np.array(highs.getSolution().col_value))


def optimum(instance):
    """The model's optimum, whose plan the checker must pass at the same cost."""
    full = completed(instance)
    objective, plan = solve(Program.of(full, "visits"))
    if plan is not None:
        verdict = PROBLEM.check(full, plan)
        assert verdict.violations == ()
        assert np.isclose(verdict.objective, objective)
    return round(objective, 6)
