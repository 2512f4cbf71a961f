"""Port calls from a solution file, and a .sol file from port calls."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.solutions.completion import calls_of, complete, leeway
from mirp_linopy.formats.solutions.listing import parse_listing
from mirp_linopy.formats.solutions.matching import (
    OTHER_MODEL,
    broken_rule,
    match,
    require_whole_solution,
)
from mirp_linopy.formats.text import read_text
from mirp_linopy.problems import problem_of

# What HiGHS leaves of a zero.
NOISE = 1e-11

logger = logging.getLogger(__name__)


def stated_horizon(path: Path) -> int | None:
    """The horizon in a first line such as `# name, 45 periods`."""
    return _horizon(read_text(path))


def read_solution(
    path: Path, instance: xr.Dataset, formulation: str | None
) -> tuple[pd.DataFrame, str]:
    """The port calls of a solution of a completed instance's model, and that model's name."""
    text = read_text(path)
    listing = parse_listing(text, path)
    if (horizon := _horizon(text)) not in (None, int(instance.horizon)):
        raise listing.fault(
            f"is for another model, of {horizon} periods and not {int(instance.horizon)}. "
            f"Use --horizon {horizon}."
        )
    program, values = match(listing, instance, formulation)
    require_whole_solution(listing, program, values)
    broken = broken_rule(program, values)
    calls, mended = calls_of(program, np.nan_to_num(values), may_mend=not broken)
    if broken and problem_of(instance).check(instance, calls).feasible:
        raise listing.fault(
            f"is for another model, or was changed: its values break {broken}. {OTHER_MODEL}"
        )
    if mended:
        logger.warning("%s: its values are rounded, and were recomputed for its routes.", path)
    return calls, program.name


def write_solution(plan: Plan, path: Path, formulation: str | None) -> None:
    """Every column that is not zero, in the names of the MPS file."""
    if not plan.feasible:
        raise InputError(
            f"{path}: the plan is not feasible, so no solution of the model stands for it. "
            "Write its calls as .csv or .xlsx."
        )
    problem = problem_of(plan.instance)
    program = Program.of(problem.complete(plan.instance), problem.formulation_name(formulation))
    solution = complete(program, program.encode(plan.calls))
    if solution is None:
        raise InputError(
            f"{path}: the formulation {program.name} cannot express this plan. "
            "Choose another with --formulation, or write its calls as .csv."
        )
    if abs((cost := program.cost @ solution) - plan.objective) > leeway(cost):
        logger.warning(
            "%s: costs %.3f in the model, and the plan %.3f.", path, cost, plan.objective
        )
    name = " ".join(plan.instance.attrs["name"].split())
    listed = np.flatnonzero(np.abs(solution) > NOISE)
    with atomic_file(path) as staged:
        staged.write_text(
            f"# {name}, {int(plan.instance.horizon)} periods\n"
            + value_lines(program.column_names.gather(listed), solution[listed]),
            "utf-8",
        )


def value_lines(names: Iterable[str], values: np.ndarray) -> str:
    return "".join(f"{name} {value:.15g}\n" for name, value in zip(names, values, strict=True))


def _horizon(text: str) -> int | None:
    stated = re.match(r"\s*#.*, ([0-9]{1,9}) periods[ \t\r]*$", text, re.M)
    return int(stated[1]) if stated else None
