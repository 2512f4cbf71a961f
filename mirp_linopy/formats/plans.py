"""Plans in any format, told by the file's suffix. Whatever is read is checked again."""

from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.core.optimality import with_bound
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.provenance import provenance
from mirp_linopy.core.sea_notes import note_other_distances
from mirp_linopy.formats import calls as call_tables
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.solutions import files as solutions
from mirp_linopy.formats.tables.files import CSV_SUFFIXES
from mirp_linopy.formats.tables.workbook import WORKBOOKS
from mirp_linopy.problems import problem_of

WRITTEN_TABLES = (".csv", ".xlsx")
CALL_TABLES = (*CSV_SUFFIXES, *WORKBOOKS)

Source: TypeAlias = Plan | pd.DataFrame | Path


def is_plan_file(path: Path) -> bool:
    """Whether `path` is a plan that stands alone, with its instance."""
    return path.suffix.lower() == ".nc" and netcdf.read_header(path)["content"] == "plan"


def stated_horizon(source: Source) -> int | None:
    if isinstance(source, Plan):
        return int(source.instance.horizon)
    if not isinstance(source, Path):
        return None
    if source.suffix.lower() == ".nc":
        return int(netcdf.read_header(source)["horizon"]) if is_plan_file(source) else None
    if source.suffix.lower() in CALL_TABLES:
        return call_tables.stated_horizon(source)
    return solutions.stated_horizon(source)


def checked_plan(instance: xr.Dataset, source: Source, formulation: str | None = None) -> Plan:
    """The calls of `source` with the checker's verdict on them for `instance`."""
    problem = problem_of(instance)
    full = problem.complete(instance)
    problem.formulation_name(formulation)
    run = {"method": "check", "instance_hash": fingerprint(instance), **provenance()}
    place = str(source) if isinstance(source, Path) else "the plan"
    if isinstance(source, Path) and source.suffix.lower() == ".nc":
        source = netcdf.read_plan(source)
    if isinstance(source, Plan):
        note_other_distances(instance, source.instance, place)
    if not isinstance(source, Path):
        given = source.calls if isinstance(source, Plan) else source
        calls = call_tables.conform_calls(given, instance, place)
    elif source.suffix.lower() in CALL_TABLES:
        calls = call_tables.read_calls(source, instance)
    else:
        calls, run["formulation"] = solutions.read_solution(source, full, formulation)
    verdict = problem.check(full, calls)
    plan = Plan(instance, "feasible" if verdict.feasible else "no-plan", calls, verdict, run=run)
    if isinstance(source, Plan) and _findings_hold(source, run["instance_hash"]):
        return _with_findings(plan, source)
    return plan


def write_plan(plan: Plan, path: Path, formulation: str | None = None) -> None:
    suffix = path.suffix.lower()
    if suffix == ".nc":
        netcdf.write_plan(plan, path)
    elif suffix in WRITTEN_TABLES:
        call_tables.write_calls(plan, path)
    elif suffix == ".sol":
        solutions.write_solution(plan, path, formulation)
    else:
        raise InputError(f"{path}: is no format for a plan. End it in .nc, .csv, .xlsx or .sol.")


def _findings_hold(solved: Plan, instance_hash: object) -> bool:
    """Not those made with a user's constraints, nor those of release 0.1.0.

    That release, which stored no `code_hash`, could be led to false proofs.
    """
    sound = "code_hash" in solved.run and "extension" not in solved.run
    return sound and fingerprint(solved.instance) == instance_hash


def _with_findings(plan: Plan, solved: Plan) -> Plan:
    """`plan` with what a solve found out about the same instance, where the verdict agrees."""
    notes = solved.notes if solved.feasible == plan.feasible else ()
    if solved.status == "infeasible" and not plan.feasible:
        plan = replace(plan, status="infeasible")
    plan = replace(plan, notes=notes, run=solved.run or plan.run, progress=solved.progress)
    return with_bound(plan, solved.bound)
