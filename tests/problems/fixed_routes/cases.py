"""Tiny instances, and ways to solve and check them."""

from math import inf

import highspy
import numpy as np

from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import table
from mirp_linopy.formats.program import Program
from mirp_linopy.problems.fixed_routes import PROBLEM

EXACT = ("slots", "slots-reformulated", "events")


def shuttle(vessels=("A",), **changes):
    """O -1 day- P -2 days- C -1 day- D. C runs dry on day 6 and needs 40 to last until day 10."""
    fields = {
        "horizon": 10,
        "role": ("port", ["loading", "discharging", "none", "none"]),
        "rate": ("port", [0, 10, 0, 0]),
        "opening_stock": ("port", [100, 60, 0, 0]),
        "max_stock": ("port", [100, 60, 0, 0]),
        "route": ("call", ["P", "C"]),
        "start_port": "O",
        "end_port": "D",
        "capacity": 100,
        "pump_rate": 40,
        "preparation_time": 0.5,
        "travel_time": (("port", "to_port"), [[0, 2, 1, 1], [2, 0, 1, 1], [1] * 4, [1] * 4]),
        "travel_cost": 7,
        "load_cost": 0.5,
        "waiting_cost": 3,
        "berth_cost": 4,
    }
    labels = {"port": ["P", "C", "O", "D"], "vessel": vessels, "call": [1, 2]}
    return make_instance("shuttle", "fixed-routes", labels, **fields | changes)


def calls(*rows):
    """Each row is vessel, port, start, departure, quantity."""
    return table(PROBLEM.call_columns, [(*row[:2], "product", *row[2:]) for row in rows])


def solve(instance, formulation):
    """The checked cost of the formulation's optimum and its calls; infinite if it has none."""
    full = PROBLEM.complete(instance)
    return solve_program(Program.of(full, formulation))


def solve_program(program):
    highs = program.to_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return inf, None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = program.decode(np.array(highs.getSolution().col_value))
    verdict = PROBLEM.check(program.instance, found)
    assert verdict.violations == ()
    assert np.isclose(verdict.objective, highs.getObjectiveValue(), rtol=1e-6)
    return verdict.objective, found


def awkward(seed, berths):
    """Two vessels with every optional rule, and times that fit no grid."""
    rng = np.random.default_rng(seed)
    return shuttle(
        ("A", "B"),
        horizon=12,
        berths=("port", [1, berths, 1, 1]),
        rate=("port", [*rng.uniform(6, 10, 2), 0, 0]),
        opening_stock=("port", [*rng.uniform(30, 60, 2), 0, 0]),
        min_stock=("port", [2, 3, 0, 0]),
        max_stock=("port", [80, 65, 0, 0]),
        capacity=("vessel", rng.uniform(40, 70, 2)),
        pump_rate=(("vessel", "port"), rng.uniform(8, 40, (2, 4))),
        preparation_time=(("vessel", "port"), rng.choice([0, 0.3, 0.8], (2, 4))),
        travel_time=(("port", "to_port"), rng.uniform(0.2, 1.5, (4, 4))),
        waiting_cost=("vessel", rng.uniform(1, 9, 2)),
        load_cost=("vessel", rng.uniform(0, 1, 2)),
        max_wait=("vessel", [rng.uniform(0.5, 2), inf]),
        start_time=("vessel", [0, rng.uniform(0, 2)]),
        opening_cargo=("vessel", [5, 0]),
        heel=("vessel", [1, 0]),
        min_quantity=("port", [4, 0, 0, 0]),
        max_quantity=50,
    )
