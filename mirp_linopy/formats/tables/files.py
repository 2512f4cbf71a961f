"""The three homes of an instance's tables: a workbook, a YAML file and a folder of CSV files."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_folder
from mirp_linopy.formats.tables.csv_file import read_csv, write_csv
from mirp_linopy.formats.tables.layout import COLUMNS, SETTING_COLUMNS
from mirp_linopy.formats.tables.reader import instance_of
from mirp_linopy.formats.tables.table import Sheet, Table, is_remark
from mirp_linopy.formats.tables.workbook import read_workbook, write_workbook
from mirp_linopy.formats.tables.writer import sheets_of
from mirp_linopy.formats.tables.yaml_file import read_yaml, write_yaml
from mirp_linopy.formats.text import fold

YAML_SUFFIXES = (".yaml", ".yml")
HELP_COLUMNS = ("table", "column", "meaning")
HelpRow = tuple[str, str, str]


def read_tables(path: Path, problem: str | None = None) -> xr.Dataset:
    """The validated instance in a folder, a YAML file or a workbook."""
    if path.is_dir():
        tables = _read_folder(path)
    elif path.suffix.lower() in YAML_SUFFIXES:
        tables = read_yaml(path)
    else:
        tables = read_workbook(path, lambda name: not is_remark(name))
    return instance_of(tables, path, problem)


def write_tables(instance: xr.Dataset, path: Path, blank_columns: Sequence[str] = ()) -> None:
    """Write a workbook, a YAML file or, for any other suffix, a folder. Each explains itself."""
    write_sheets(sheets_of(instance, str(path), blank_columns), path)


def write_sheets(sheets: Sequence[Sheet], path: Path, more_help: Sequence[HelpRow] = ()) -> None:
    explained = [(sheet.name, *pair) for sheet in sheets for pair in sheet.meanings.items()]
    explained += more_help
    if path.suffix.lower() == ".xlsx":
        write_workbook([*sheets, Sheet("help", HELP_COLUMNS, explained)], path)
    elif path.suffix.lower() in YAML_SUFFIXES:
        write_yaml(sheets, path)
    else:
        with atomic_folder(path) as folder:
            for sheet in sheets:
                write_csv(sheet, folder / f"{sheet.name}.csv")
            lines = [HELP_COLUMNS, ("---",) * len(HELP_COLUMNS), *explained]
            page = "".join(f"| {' | '.join(line)} |\n" for line in lines)
            (folder / "README.md").write_text(f"# Columns\n\n{page}", "utf-8")


def csv_files(folder: Path) -> list[Path]:
    """The tables in a folder, without the hidden and lock files that systems leave beside them."""
    return [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in (".csv", ".tsv")
        and not file.name.startswith((".", "~$"))
        and not is_remark(fold(file.stem))
    ]


def _read_folder(folder: Path) -> list[Table]:
    tables, faults = [], list[str]()
    for file in csv_files(folder):
        try:
            tables.append(read_csv(file, {*COLUMNS, *SETTING_COLUMNS}))
        except InputError as error:
            faults += error.lines
    if faults:
        raise InputError(*faults)
    return tables
