"""A table of ports on its own: their names and coordinates."""

from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.cells import CellError, as_text
from mirp_linopy.formats.tables.csv_file import read_csv
from mirp_linopy.formats.tables.files import YAML_SUFFIXES, _read_folder
from mirp_linopy.formats.tables.frames import table_of
from mirp_linopy.formats.tables.layout import COLUMNS
from mirp_linopy.formats.tables.table import Table
from mirp_linopy.formats.tables.workbook import read_workbook
from mirp_linopy.formats.tables.yaml_file import read_yaml
from mirp_linopy.formats.text import fold

COORDINATES = ("latitude", "longitude")


def holds_only_ports(path: Path) -> bool:
    """Whether `path` has tables, but not those that would make it an instance."""
    names = {fold(table.name) for table in _tables(path)}
    return bool(names) and not names & {"settings", "vessels"}


def read_ports(source: Path | pd.DataFrame) -> xr.Dataset:
    """`latitude` and `longitude` by `port`, from the table "ports" or the only table."""
    if isinstance(source, Path):
        tables = _tables(source)
        tables = [table for table in tables if fold(table.name) == "ports"] or tables
    else:
        tables = [table_of("ports", 'table "ports"', source, COLUMNS, "port")]
    if len(tables) != 1:
        raise InputError(f'{source}: has no table "ports". Give the table of ports that name.')
    faults, ports = [], dict[str, list[float]]()
    for record in tables[0].records(COLUMNS, []):
        point = ports[as_text(record["port"])] = []
        for name in COORDINATES:
            try:
                point.append(tables[0].notation.number(record[name]))
                if abs(point[-1]) > FIELDS[name].most:
                    raise CellError(f"is beyond {FIELDS[name].most} degrees. Correct it.")
            except CellError as error:
                faults.append(f"{record.where(name)}: {name} {error}")
    if faults:
        raise InputError(*faults)
    values = {name: ("port", [p[i] for p in ports.values()]) for i, name in enumerate(COORDINATES)}
    return xr.Dataset(values, {"port": list(ports), "to_port": list(ports)}, {"name": "ports"})


def _tables(path: Path) -> list[Table]:
    suffix = path.suffix.lower()
    if path.is_dir():
        return _read_folder(path)
    if suffix in YAML_SUFFIXES:
        return read_yaml(path)
    if suffix in (".csv", ".tsv"):
        return [read_csv(path, COLUMNS)]
    return read_workbook(path, bool) if suffix in (".xlsx", ".xlsm") else []
