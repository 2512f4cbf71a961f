"""One table over many runs. docs/report.md describes its columns."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.names import BASE
from mirp_linopy.core.plan import Plan, relative_gap
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.csv_file import FORMULA, for_spreadsheets
from mirp_linopy.reporting.outline import Outline, outline
from mirp_linopy.reporting.records import Record, excess, find_record

Labels = Sequence[Mapping[str, str]]

# Runs that agree in these solve the same thing, so their objectives can be compared.
CASE = ["instance", "scenario", "problem", "horizon", "instance_hash"]
COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("instance", "scenario", "problem"), str),
    "horizon": int,
    **dict.fromkeys(("formulation", "method", "solver"), str),
    "seed": "Int64",
    "time_limit": float,
    "threads": "Int64",
    "status": str,
    **dict.fromkeys(("objective", "bound", "gap", "record", "record_gap"), float),
    **dict.fromkeys(("published_bound", "record_seconds"), float),
    "record_source": str,
    **dict.fromkeys(("seconds", "first_plan_seconds"), float),
    "voyages": "Int64",
    "lowest_stock": float,
    "instance_hash": str,
    "excess": float,
}


def summarise(plans: Sequence[Plan | Path], labels: Labels | None = None) -> pd.DataFrame:
    """One row for each plan, in order. `labels` give each its `instance` and `scenario` name."""
    return tabulate(plans, [outline(plan) for plan in plans], labels)


def tabulate(
    plans: Sequence[Plan | Path], outlines: Sequence[Outline], labels: Labels | None
) -> pd.DataFrame:
    """The summary of plans whose outlines have been read."""
    rows: list[dict[str, Any]] = []
    found: dict[object, Record | None] = {}
    for plan, facts, label in zip(plans, outlines, labels or [{}] * len(plans), strict=True):
        names = {"instance": facts.name, "scenario": BASE, **label}
        # Finding a record may load the instance, so runs of the same data share the answer.
        key = (facts.name, facts.run.get("instance_hash") or len(rows))
        if names["scenario"] == BASE and key not in found:
            instance = partial(_instance, plan)
            found[key] = find_record(facts.name, facts.problem, facts.horizon, instance)
        record = found[key] if names["scenario"] == BASE else None
        rows.append({**facts.run, **_outcome(facts), **_against(record, facts.objective), **names})
    frame = pd.DataFrame(rows, columns=list(COLUMNS), dtype=object)
    blanks = {name: "" if kind is str else nan for name, kind in COLUMNS.items()}
    return frame.fillna(blanks).astype(COLUMNS)


def write_summary(frame: pd.DataFrame, path: Path) -> None:
    """Write .csv, or .nc with the dimension `run`."""
    text = [name for name in frame if pd.api.types.is_string_dtype(frame[name])]
    if path.suffix.lower() == ".csv":
        # Spreadsheets would run a cell that begins like a formula.
        inert = {
            name: frame[name].str.replace(f"^(?={FORMULA.pattern})", "'", regex=True)
            for name in text
        }
        content = frame.assign(**inert).to_csv(index=False, lineterminator="\n")
        with atomic_file(path) as staged:
            staged.write_bytes(for_spreadsheets(content))
    elif path.suffix.lower() == ".nc":
        plain = frame.astype({name: float for name in frame if frame[name].dtype == "Int64"})
        columns = {name: ("run", plain[name].to_numpy()) for name in plain}
        netcdf.write_dataset(xr.Dataset(columns), path, "summary")
    else:
        raise InputError(f"{path}: a summary is a .csv or a .nc file. Change the suffix.")


def _instance(plan: Plan | Path) -> xr.Dataset:
    return plan.instance if isinstance(plan, Plan) else netcdf.read_instance(plan)


def _outcome(facts: Outline) -> dict[str, Any]:
    return {
        "problem": facts.problem,
        "horizon": facts.horizon,
        "status": facts.status,
        "objective": facts.objective,
        "bound": facts.bound,
        "gap": relative_gap(facts.objective, facts.bound),
        "voyages": facts.voyages,
        "lowest_stock": min(facts.lowest_stocks.values(), default=nan),
    }


def _against(record: Record | None, objective: float) -> dict[str, Any]:
    if record is None:
        return {}
    return {
        "record": record.objective,
        # The first release named the excess record_gap, and programs read that column.
        **dict.fromkeys(("excess", "record_gap"), excess(objective, record.objective)),
        "published_bound": record.bound,
        "record_seconds": record.seconds,
        "record_source": record.source,
    }
