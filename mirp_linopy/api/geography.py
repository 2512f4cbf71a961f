"""The verb that gives distances."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy.api.given import AnyInstance, File, as_path, spare
from mirp_linopy.api.instances import load
from mirp_linopy.core import geography
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.sea_notes import note_estimates
from mirp_linopy.core.validation import sea_faults
from mirp_linopy.formats.legs import legs_table, require_csv, write_legs
from mirp_linopy.formats.tables.ports import holds_only_ports, read_ports


def distances(
    source: AnyInstance | pd.DataFrame,
    output: File | None = None,
    *,
    avoid: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """The table `port`, `to_port`, `distance` in km: as given, or else estimated by sea.

    source: an instance, or just a table of `port`, `latitude` and `longitude`, as a file or a
        DataFrame.
    output: a .csv file, which can serve as the table `legs`.
    avoid: the passages to close, as "suez, panama", in place of the instance's setting.
    """
    if output is not None:
        _require_free(source, as_path(output))
    ports, name = _ports(source)
    if avoid is not None:
        try:
            ports = geography.with_avoided(
                ports, avoid if isinstance(avoid, str) else ", ".join(map(str, avoid))
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if "horizon" not in ports:  # An instance got its notes as it was read.
        note_estimates(ports, name)
    if faults := list(sea_faults(ports.drop_vars("travel_time", errors="ignore"))):
        raise InputError(*(f"{name}: {fault}" for fault in faults))
    legs = legs_table(geography.distances(ports))
    if len(legs) and legs.distance.isna().all():
        raise InputError(f"{name}: has no distances. Give each port's latitude and longitude.")
    if output is not None:
        write_legs(legs, as_path(output))
    return legs


def _ports(source: AnyInstance | pd.DataFrame) -> tuple[xr.Dataset, str]:
    """An instance or bare ports, and what messages call it."""
    path = as_path(source) if isinstance(source, str | PathLike) else None
    if isinstance(source, pd.DataFrame):
        ports = read_ports(source)
    elif path and holds_only_ports(path):
        ports = read_ports(path)
    else:
        ports = load(source)
    name = str(path or ports.attrs["name"])
    require_size(name, ports.sizes)
    return ports, name


def _require_free(source: object, output: Path) -> None:
    require_csv(output)
    spare(source, output)
    if (
        isinstance(source, str | PathLike)
        and output.exists()
        and (output.resolve().parent == as_path(source).resolve())
    ):
        raise InputError(f"{output}: is part of the input, and would be lost. Name another file.")
