"""Port calls from a linopy model that the user has solved."""

from math import isfinite

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.solutions.completion import calls_of
from mirp_linopy.formats.solutions.matching import FRACTION, broken_rule, programs_of


def read_model(
    model: linopy.Model, instance: xr.Dataset, formulation: str | None
) -> tuple[pd.DataFrame, str]:
    """The port calls of `model`'s solution for a completed instance, and its formulation."""
    if not isinstance(model, linopy.Model):
        raise InputError(f"model cannot be a {type(model).__name__}. Give what `build` returned.")
    fitting = [p for p in programs_of(instance, formulation) if _is_part_of(p.model, model)]
    if not fitting:
        raise InputError(
            f"the model was not built for {instance.attrs['name']} ({int(instance.horizon)} "
            "periods). Give the instance, horizon, problem and formulation that `build` was given."
        )
    # Two formulations may have the same variables, but not the same constraints.
    program = max(fitting, key=lambda p: _shared_constraints(p.model, model))
    solution = _solution(program, model)
    if (np.abs(solution - np.rint(solution))[program.integer] > FRACTION).any():
        raise InputError("the model's solution is fractional. Solve it with its integers.")
    return calls_of(program, solution, broken_rule(program, solution) is None)[0], program.name


def _is_part_of(plain: linopy.Model, model: linopy.Model) -> bool:
    def same(name: str, ours: xr.DataArray) -> bool:
        return name in model.variables and (ours >= 0).equals(model.variables[name].labels >= 0)

    return all(same(name, variable.labels) for name, variable in plain.variables.items()) and all(
        name in model.parameters and table.equals(model.parameters[name])
        for name, table in plain.parameters.items()
    )


def _shared_constraints(plain: linopy.Model, model: linopy.Model) -> int:
    return -len(set(plain.constraints) ^ set(model.constraints))


def _solution(program: Program, model: linopy.Model) -> np.ndarray:
    # Out of time without a solution, linopy gives zeros and an infinite objective.
    value = model.objective.value
    if model.status != "ok" or (value is not None and not isfinite(value)):
        ended = f' (it ended "{model.termination_condition}")' * bool(model.termination_condition)
        raise InputError(f"the model has no solution{ended}. Solve it first.")
    solution = program.columns(
        {name: model.variables[name].solution for name in program.model.variables}
    )
    if np.isnan(solution).any():
        raise InputError("the model's solution lacks some values. Solve it again.")
    return solution
