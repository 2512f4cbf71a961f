"""Solvers by name."""

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.solvers.highs import run_highs
from mirp_linopy.solvers.job import Job, OnUpdate, Outcome

SOLVERS = {"highs": run_highs}


def require_solver(name: str) -> None:
    """Fail now, not after the search, if the solver is unknown or missing."""
    if name not in SOLVERS:
        raise InputError(f'"{name}" is not a solver. {suggest(name, SOLVERS)}')


def run_solver(name: str, job: Job, on_update: OnUpdate | None = None) -> Outcome:
    return SOLVERS[name](job, on_update)
