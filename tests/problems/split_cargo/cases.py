"""Small instances and helpers for the tests of both MIRPLib problems."""

import runpy
from math import inf

import highspy
import numpy as np
import pytest

import mirp_linopy as mirp
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import table
from mirp_linopy.formats.program import Program
from mirp_linopy.problems import problem_of
from mirp_linopy.problems.shared.mirplib import CALL_COLUMNS

PORTS = ["Well", "North", "South"]
VESSELS = ["Ada", "Bea"]


def small(problem="split-cargo", **changes):
    """One loading port, two discharging ports of one region, and two vessels of 100."""
    fields = {
        "horizon": 8,
        "role": ("port", ["loading", "discharging", "discharging"]),
        "region": ("port", ["Field", "Coast", "Coast"]),
        "rate": ("port", [20, 10, 10]),
        "opening_stock": ("port", [150, 50, 50]),
        "max_stock": ("port", [300, 200, 200]),
        "port_fee": ("port", [1, 2, 3]),
        "capacity": 100,
        "start_port": "Well",
        "start_time": ("vessel", [0, 2]),
        "travel_time": (("port", "to_port"), [[0, 2, 2], [2, 0, 1], [2, 1, 0]]),
        "travel_cost": (("port", "to_port"), [[0, 40, 50], [40, 0, 5], [50, 5, 0]]),
    }
    return make_instance("small", problem, {"port": PORTS, "vessel": VESSELS}, **fields | changes)


def by_period(usual, *exceptions, horizon=8):
    """A field over port and time, with `exceptions` (port, period, value)."""
    values = np.array(np.broadcast_to(np.reshape(usual, (-1, 1)), (len(PORTS), horizon)), float)
    for port, period, value in exceptions:
        values[PORTS.index(port), period] = value
    return ("port", "time"), values


def tiny(problem, seed, horizon=5):
    """Whole-numbered data that uses every option. It may have no plan."""
    rng = np.random.default_rng(seed)

    def draw(dims, *choices):
        sizes = {"vessel": 2, "port": 3, "to_port": 3, "time": horizon}
        return dims, rng.choice(choices, [sizes[dim] for dim in dims])

    in_time, sisters = ("port", "time"), rng.random() < 0.5
    own = () if sisters else ("vessel",)
    loads = np.array([True, rng.random() < 0.25, False])
    start, capacity = rng.integers(0, 3, 2), draw(own, 2, 2, 3)
    allowed = draw((*own, "port"), 1, 1, 1, 1, 0)
    allowed[1][(..., start) if sisters else ([0, 1], start)] = 1
    fields = {
        "horizon": horizon,
        "role": ("port", np.where(loads, "loading", "discharging")),
        "rate": draw(in_time, 0, 0, 1, 1),
        "opening_stock": draw(("port",), 2, 3, 3),
        "min_stock": draw(in_time, 0, 0, 0, 1),
        "max_stock": (in_time, np.maximum(draw(in_time, 3, 4, 5, 6)[1], loads[:, None] * 4)),
        "berths": draw(in_time, 0, 1, 1, 1, 1, 2, 2),
        "port_fee": draw((*own, "port"), 0, 1, 2),
        "vessel_class": "sisters" if sisters else "",
        "capacity": capacity,
        "allowed": allowed,
        "start_port": ("vessel", np.array(PORTS)[start]),
        "start_time": draw(("vessel",), 0, 0, 0, 1, 1, 2, horizon),
        "opening_cargo": ("vessel", capacity[1] * ~loads[start]),
        "travel_time": draw((*own, "port", "to_port", "time"), 1, 1, 1, 2, 3),
        "travel_cost": draw((*own, "port", "to_port"), 1, 2, 5),
        "ballast_discount": 0.25,
        "spot_price": draw(in_time, 2, 9, 20),
        "spot_discount": 0.9,
        "early_finish_reward": 0.125,
    }
    if problem == "split-cargo":
        fields |= {
            "region": ("port", ["A", rng.choice(["A" if loads[1] else "B"] * 3 + ["C"]), "B"]),
            "optional": draw(("vessel",), 0, 1),
            "opening_cargo": draw(("vessel",), 0, 1, 2),
            "min_quantity": draw(in_time, 0, 1, 1, 2),
            "max_quantity": draw(in_time, 2, 3),
            "price": draw(in_time, 0, 3, 8),
            "attempt_cost": 0.03,
            "spot_limit": draw(in_time, 0, 1, 1),
            "spot_total_limit": draw(("port",), 0, 1, 2, inf),
        }
    return mirp.load(make_instance("tiny", problem, {"port": PORTS, "vessel": VESSELS}, **fields))


def calls_of(*rows):
    """Port calls from rows (vessel, port, period, quantity)."""
    return table(CALL_COLUMNS, [(v, port, "product", t, q) for v, port, t, q in rows])


def verdict_of(instance, calls):
    problem = problem_of(instance)
    return problem.check(problem.complete(mirp.load(instance)), calls)


def broken(instance, *rows):
    """(rule, vessel, port, period) of each violation."""
    return {
        (v.rule, v.vessel, v.port, v.time) for v in verdict_of(instance, calls_of(*rows)).violations
    }


def program_of(instance, formulation=None, build=None):
    problem = problem_of(instance)
    return Program.of(problem.complete(instance), problem.formulation_name(formulation), build)


def solved(program):
    """The optimum and its solution, or inf and None."""
    highs = program.to_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return inf, None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), np.array(highs.getSolution().col_value)


def assert_model_has_optimum(instance, formulation, expected):
    """The model, the checker on its calls, and the model held at those calls all agree."""
    program = program_of(instance, formulation)
    objective, solution = solved(program)
    assert objective == pytest.approx(expected, abs=1e-4)
    if solution is not None:
        calls = program.decode(solution)
        verdict = verdict_of(instance, calls)
        assert not verdict.violations
        assert verdict.objective == pytest.approx(expected, abs=1e-4)
        assert solved(program.fixed(program.encode(calls)))[0] == pytest.approx(expected, abs=1e-4)


def equals_official(mirplib, model_file, name, tolerance=1e-5):
    """Whether a tool that is independent of this package finds no difference, names included."""
    tool = mirplib.parent / "tools" / "mpstool.py"
    if not tool.is_file():
        pytest.skip(f"the comparison needs {tool}")
    official = mirplib / "official" / f"{name}.mps.gz"
    return runpy.run_path(str(tool))["diff"](str(model_file), str(official), tolerance)
