"""Solvers by name, or by a command template."""

import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from math import nan

import numpy as np

from mirp_linopy.core.errors import InputError, SolverError, suggest
from mirp_linopy.core.waiting import Abandoned
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.scratch import scratch_folder
from mirp_linopy.milp.external import cbc, glpk, packages, template
from mirp_linopy.milp.external.run import Run
from mirp_linopy.milp.highs import run_highs
from mirp_linopy.milp.job import Job, OnUpdate, Outcome
from mirp_linopy.milp.scaling import Scaled


@dataclass(frozen=True)
class External:
    """`needs` is a Python package or, if there is a `debian` package for it, a program."""

    title: str
    solve: Callable[[Run], Outcome]
    needs: str
    debian: str = ""


EXTERNAL = {
    "scip": External("SCIP", partial(packages.solve, "scip"), "pyscipopt"),
    "cbc": External("CBC", cbc.solve, "cbc", debian="coinor-cbc"),
    "glpk": External("GLPK", glpk.solve, "glpsol", debian="glpk-utils"),
    "gurobi": External("Gurobi", partial(packages.solve, "gurobi"), "gurobipy"),
    "cplex": External("CPLEX", partial(packages.solve, "cplex"), "cplex"),
}
SOLVERS = ("highs", *EXTERNAL)


def require_solver(name: str) -> None:
    """Fail now, not after the search, if the solver is unknown or missing."""
    if solver := EXTERNAL.get(name):
        if solver.debian and not shutil.which(solver.needs):
            raise SolverError(
                f"{solver.title} is not installed: there is no `{solver.needs}` on the PATH. "
                f"Install it (on Debian, `apt install {solver.debian}`), or choose highs."
            )
        if not solver.debian and not find_spec(solver.needs):
            raise SolverError(
                f"{solver.title} is not installed. "
                f"Run `pip install {solver.needs}`, or choose highs."
            )
    elif "{" in name:
        template.require_program(name)
    elif name not in SOLVERS:
        raise InputError(
            f'"{name}" is not a solver, nor a command with {{model}} and {{solution}}. '
            f"{suggest(name, SOLVERS)}"
        )


def run_solver(name: str, job: Job, on_update: OnUpdate | None = None) -> Outcome:
    """Solve the job's program in sound units, and pass on only the proofs that hold for it."""
    require_solver(name)
    if job.seconds <= 0 or job.stop.is_set():
        return Outcome("stopped")
    # A command of the user's own gets the model as exported, and proves nothing anyway.
    scaled = Scaled.of(job.program) if name in SOLVERS else Scaled.unchanged(job.program)
    doubt = scaled.doubt() if name in SOLVERS else ""
    if scaled.program is not job.program:
        start = None if job.start is None else job.start / scaled.columns
        job = replace(job, program=scaled.program, start=start, model_file=None)

    def unscaled(solution: np.ndarray | None, bound: float) -> tuple[np.ndarray | None, float]:
        values = None if solution is None else solution * scaled.columns
        return values, nan if doubt else bound * scaled.money

    def pass_on(solution: np.ndarray | None, bound: float) -> None:
        if on_update:
            on_update(*unscaled(solution, bound))

    began, run = time.monotonic(), run_highs if name == "highs" else partial(_run_external, name)
    outcome = run(job, pass_on)
    if outcome.status == "infeasible" and not doubt and _may_be_unbounded(job.program):
        outcome = _settle(run, replace(job, seconds=job.seconds - (time.monotonic() - began)))
    solution, bound = unscaled(outcome.solution, outcome.bound)
    outcome = replace(outcome, solution=solution, bound=bound)
    return replace(outcome, status="stopped", doubt=doubt) if doubt else outcome


def _may_be_unbounded(program: Program) -> bool:
    falls = np.where(program.cost > 0, program.lower, -program.upper) == -np.inf
    return bool((falls & (program.cost != 0)).any())


def _settle(run: Callable[[Job, OnUpdate], Outcome], job: Job) -> Outcome:
    """Solvers may say "infeasible or unbounded". Without costs, only the first can be true."""
    costless = replace(job.program, cost=np.zeros_like(job.program.cost))
    outcome = run(replace(job, program=costless, model_file=None), lambda *_: None)
    if outcome.solution is not None:
        raise InputError("The model is unbounded. Give the variables that you add finite bounds.")
    return replace(outcome, bound=nan)


def _run_external(name: str, job: Job, on_update: OnUpdate) -> Outcome:
    solver = EXTERNAL.get(name) or External(f"`{name}`", partial(template.solve, name), "")
    with scratch_folder() as folder:
        try:
            return solver.solve(Run(solver.title, job, folder, on_update))
        except Abandoned:
            return Outcome("stopped")
        except OSError as error:
            raise SolverError(
                f"{solver.title} cannot be run ({error}). Check that its log, {job.log}, can be "
                f"written, and that {folder.parent} has free space."
            ) from error
