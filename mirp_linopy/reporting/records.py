"""The best published objectives and bounds of MIRPLib. Only reports read them."""

import csv
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.instance import squeeze_constant
from mirp_linopy.problems import problem_of

# These reach a model only through travel times and costs, and copies of the library differ in them.
DESCRIPTIVE = {"period_hours", "start_date", "latitude", "longitude", "x", "y", "distance", "speed"}


@dataclass(frozen=True)
class Record:
    """One row of records.csv. `data_hash` is empty where the instance's data was not at hand."""

    objective: float
    seconds: float
    source: str
    bound: float
    data_hash: str


def excess(objective: float, record: float) -> float:
    """How far an objective is above a record, as a share of its size. Below 0 beats the record."""
    return (objective - record) / abs(record)


@cache
def records() -> dict[tuple[str, str, int], Record]:
    """By instance name, problem and horizon."""
    text = (files(__package__) / "assets" / "records.csv").read_text(encoding="utf-8")
    return {
        (row["instance"], row["problem"], int(row["horizon"])): Record(
            float(row["objective"]),
            float(row["seconds"] or "nan"),
            row["source"],
            float(row["bound"]),
            row["data_hash"],
        )
        for row in csv.DictReader(text.splitlines())
    }


def find_record(
    name: str, problem: str, horizon: int, instance: Callable[[], xr.Dataset]
) -> Record | None:
    """The record of an unchanged library instance, which is loaded only if its name is known."""
    record = records().get((name, problem, horizon))
    if record and record.data_hash and record.data_hash != data_hash(instance()):
        return None
    return record


def data_hash(instance: xr.Dataset) -> str:
    """A hash of the numbers that decide the optimum, whatever the names and the file format."""
    full = problem_of(instance).complete(instance)
    # Some copies of the library round their distances, so leg costs count to the nearest km.
    full["travel_cost"] = (full.travel_cost / full.cost_per_km.where(lambda c: c > 0, 1)).round()
    positions = full.indexes["port"].get_indexer(full.start_port.values)
    full["start_port"] = full.start_port.copy(data=positions)
    digest = hashlib.sha256(repr([full.sizes[dim] for dim in ("vessel", "port")]).encode())
    for name in sorted({str(name) for name in full.data_vars} - DESCRIPTIVE):
        values = squeeze_constant(full[name])
        flat = values.values.ravel()
        numbers = pd.factorize(flat)[0] if flat.dtype.kind in "OUT" else flat
        digest.update(f"{name}{values.dims}".encode())
        digest.update(np.nan_to_num(numbers.astype("<f4") + 0, nan=-1).tobytes())
    return digest.hexdigest()[:16]
