"""Instances and plans as netCDF files. docs/files.md describes the layout."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIRST_VERSION
from mirp_linopy.core.interrupts import uninterrupted
from mirp_linopy.core.limits import MOST_CELLS, require_size
from mirp_linopy.core.plan import Plan, Verdict, Violation, table
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.netcdf_file import ONE_AT_A_TIME, damaged, open_netcdf
from mirp_linopy.formats.scratch import plainly_named
from mirp_linopy.problems import problem_of

if TYPE_CHECKING:
    import netCDF4

# The latest. A file gets the earliest version that holds it, so that more releases can read it.
FORMAT_VERSION = 2


def write_instance(instance: xr.Dataset, path: Path) -> None:
    version = _version(instance)
    _write({"/": instance.assign_attrs(format_version=version, content="instance")}, path)


def write_plan(plan: Plan, path: Path) -> None:
    root = {
        "format_version": _version(plan.instance),
        "content": "plan",
        "name": plan.instance.attrs["name"],
        "problem": plan.instance.attrs["problem"],
        "horizon": int(plan.instance.horizon),
        "status": plan.status,
        "objective": plan.objective,
        "bound": plan.bound,
        "notes": json.dumps(plan.notes),
        "run": json.dumps(plan.run),
    }
    groups = {
        "/": xr.Dataset(attrs=root),
        "instance": plan.instance,
        "calls": _from_table(plan.calls),
        "progress": _from_table(plan.progress),
    }
    if verdict := plan.verdict:
        violations = json.dumps(
            [asdict(violation) for violation in verdict.violations], default=float
        )
        costs = pd.DataFrame({"component": verdict.costs.keys(), "cost": verdict.costs.values()})
        groups["stock"] = verdict.stock.to_dataset(name="stock")
        groups["cargo"] = verdict.cargo.to_dataset(name="cargo")
        groups["costs"] = _from_table(costs).assign_attrs(violations=violations)
        groups["timeline"] = _from_table(verdict.timeline)
    _write(groups, path)


def write_dataset(dataset: xr.Dataset, path: Path, content: str) -> None:
    """Any other result, such as a summary."""
    _write({"/": dataset.assign_attrs(format_version=1, content=content)}, path)


def read_dataset(path: Path) -> xr.Dataset:
    with open_netcdf(path) as file:
        return _read(file, None, path)


def read_header(path: Path) -> dict[str, Any]:
    """The root attributes, without decoding any data."""
    with open_netcdf(path) as file:
        return _header(file, path)


def _header(file: "netCDF4.Dataset", path: Path) -> dict[str, Any]:
    header = {name: file.getncattr(name) for name in file.ncattrs()}
    for group in (file, *file.groups.values()):
        require_size(str(path), {dim: len(size) for dim, size in group.dimensions.items()})
        if sum(variable.size for variable in group.variables.values()) > MOST_CELLS:
            raise InputError(f"{path}: holds more than {MOST_CELLS:,} values. Split it.")
    if "format_version" not in header or "content" not in header:
        raise InputError(f"{path}: was not written by mirp-linopy. Make one with `mirp convert`.")
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {header['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade mirp-linopy."
        )
    return header


def read_instance(path: Path) -> xr.Dataset:
    """The instance in an instance file, or the one that a plan was made for."""
    with open_netcdf(path) as file:
        content = _header(file, path)["content"]
        if content not in ("instance", "plan"):
            raise InputError(f"{path}: holds a {content}. Give an instance or a plan.")
        return _instance(_read(file, "instance" if content == "plan" else None, path))


def read_plan(path: Path) -> Plan:
    with open_netcdf(path) as file:
        header = _header(file, path)
        if header["content"] != "plan":
            raise InputError(f"{path}: holds no plan. Make one with `mirp solve`.")
        groups = {f"/{name}": _read(file, name, path) for name in file.groups}
    try:
        return Plan(
            _instance(groups["/instance"]),
            header["status"],
            _to_table(groups["/calls"]),
            _verdict(groups) if "/costs" in groups else None,
            float(header["bound"]),
            tuple(json.loads(header["notes"])),
            json.loads(header["run"]),
            _to_table(groups["/progress"]),
        )
    except (KeyError, ValueError) as error:
        raise damaged(path, error) from error


def _version(instance: xr.Dataset) -> int:
    """The first version that knows every field which the instance has or its problem reads."""
    return max(FIRST_VERSION[str(name)] for name in (*instance, *problem_of(instance).fields))


def _verdict(groups: dict[str, xr.Dataset]) -> Verdict:
    costs = groups["/costs"]
    return Verdict(
        tuple(Violation(**fields) for fields in json.loads(costs.attrs["violations"])),
        dict(zip(costs.component.values.tolist(), costs.cost.values.tolist(), strict=True)),
        groups["/stock"].stock,
        groups["/cargo"].cargo,
        _to_table(groups["/timeline"]),
    )


def _instance(dataset: xr.Dataset) -> xr.Dataset:
    dataset.attrs = {name: dataset.attrs.get(name, "") for name in ("name", "problem")}
    return dataset


def _from_table(frame: pd.DataFrame) -> xr.Dataset:
    return xr.Dataset({name: ("row", frame[name].to_numpy()) for name in frame})


def _to_table(dataset: xr.Dataset) -> pd.DataFrame:
    columns = {str(name): values.values for name, values in dataset.items()}
    return table(tuple(columns), columns)


def _retyped(dataset: xr.Dataset, kinds: str, dtype: type) -> xr.Dataset:
    """Text as fixed-width strings for netCDF, which cannot tell an empty array's type, or back."""
    text = {
        name: xr.Variable(values.dims, np.asarray(values.values).astype(dtype))
        for name, values in dataset.variables.items()
        if values.dtype.kind in kinds
    }
    return dataset.assign(text).drop_encoding()


def _write(groups: dict[str, xr.Dataset], path: Path) -> None:
    tree = xr.DataTree.from_dict(
        {name: _retyped(group, "OT", str) for name, group in groups.items()}
    )
    # An exception in the midst of a write leaves xarray waiting for its own lock.
    with uninterrupted(), atomic_file(path) as staged, plainly_named(staged) as file:
        try:
            with ONE_AT_A_TIME:
                tree.to_netcdf(file, engine="netcdf4")
        except RuntimeError as error:  # How netCDF4 reports a full disk.
            raise OSError(str(error)) from error


def _read(file: "netCDF4.Dataset", group: str | None, path: Path) -> xr.Dataset:
    try:
        store = xr.backends.NetCDF4DataStore(file[group] if group else file)
        dataset = xr.open_dataset(store, engine="store", decode_timedelta=False).load()
    except (IndexError, ValueError) as error:
        raise damaged(path, error) from error
    dataset.set_close(None)
    return _retyped(dataset, "UT", object)
