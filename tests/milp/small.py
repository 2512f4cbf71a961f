"""Instances within the free licences' 1,000 rows and columns, and the solvers that are here."""

from functools import cache

import pytest

import mirp_linopy as mirp
from mirp_linopy.formats.model_file import write_model
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.job import Job
from mirp_linopy.milp.registry import SOLVERS, require_solver
from mirp_linopy.problems import PROBLEMS, get_problem

SIZES = {
    "split-cargo": {"discharging_ports": 2, "vessels": 1, "classes": 1, "horizon": 9},
    "full-cargo": {"discharging_ports": 1, "vessels": 2, "classes": 1, "horizon": 14},
    "multiproduct": {"ports": 2, "vessels": 1, "horizon": 6},
    "time-windows": {"ports": 3, "vessels": 1, "horizon": 5},
    "fixed-routes": {"discharging_ports": 1, "calls": 2, "horizon": 12},
    "general": {"ports": 2, "vessels": 1, "products": 1, "compartments": 0, "horizon": 8},
}
FORMULATIONS = [(name, form) for name in PROBLEMS for form in get_problem(name).formulations]
PLENTY_OF_SECONDS = 600


def needs(solver):
    try:
        require_solver(solver)
    except mirp.SolverError as missing:
        return pytest.mark.skip(reason=str(missing))
    return pytest.mark.skipif(False, reason="")


EVERY_SOLVER = [pytest.param(solver, marks=needs(solver)) for solver in SOLVERS]
OTHER_SOLVERS = EVERY_SOLVER[1:]


@cache
def instance(problem="split-cargo"):
    drawn = mirp.generate(problem, 1, **SIZES[problem])
    return drawn.assign(time_step=0.5) if "time_step" in drawn else drawn  # Half the rows.


@cache
def program(problem="split-cargo", formulation="arc-flow"):
    return Program.of(get_problem(problem).complete(instance(problem)), formulation)


@cache
def optimum(problem="split-cargo", formulation="arc-flow"):
    """The objective and the values that HiGHS finds without any file."""
    highs = program(problem, formulation).to_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    return highs.getObjectiveValue(), highs.getSolution().col_value


def job(model, path, seconds=PLENTY_OF_SECONDS, **settings):
    write_model(model, path)
    return Job(model, seconds, path.parent / "solver.log", model_file=path, **settings)
