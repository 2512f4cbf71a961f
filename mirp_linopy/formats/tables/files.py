"""The three homes of an instance's tables: a workbook, a YAML file and a folder of CSV files."""

from collections.abc import Sequence
from functools import partial
from math import inf
from pathlib import Path

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_folder
from mirp_linopy.formats.tables.csv_file import read_csv, write_csv
from mirp_linopy.formats.tables.findings import note
from mirp_linopy.formats.tables.layout import SETTINGS, TABLES, columns_of
from mirp_linopy.formats.tables.reader import instance_of
from mirp_linopy.formats.tables.settings import HEADER
from mirp_linopy.formats.tables.synonyms import TABLE_NAMES
from mirp_linopy.formats.tables.table import Sheet, Table, in_two_steps, is_remark
from mirp_linopy.formats.tables.workbook import WORKBOOKS, read_workbook, write_workbook
from mirp_linopy.formats.tables.writer import sheets_of
from mirp_linopy.formats.tables.yaml_file import read_yaml, write_yaml
from mirp_linopy.formats.text import fold

CSV_SUFFIXES = (".csv", ".tsv")
YAML_SUFFIXES = (".yaml", ".yml")
HELP_COLUMNS = ("table", "column", "meaning")
HelpRow = tuple[str, str, str]


def read_tables(path: Path, problem: str | None = None) -> xr.Dataset:
    """The validated instance in a folder, a YAML file or a workbook."""
    return in_two_steps(partial(tables_in, path), lambda tables: instance_of(tables, path, problem))


def holds_tables(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in (*CSV_SUFFIXES, *YAML_SUFFIXES, *WORKBOOKS)


def tables_in(path: Path, most: float = inf) -> list[Table]:
    """The tables of a folder or a file, up to about `most` cells each."""
    if path.is_dir():
        return _read_folder(path, most)
    if path.suffix.lower() in CSV_SUFFIXES:
        return [read_csv(path, columns_of("ports"), most)]
    if path.suffix.lower() in YAML_SUFFIXES:
        return read_yaml(path, most)
    return read_workbook(path, lambda name: not is_remark(name), most)


def write_tables(instance: xr.Dataset, path: Path) -> None:
    """Write a workbook, a YAML file or, for any other suffix, a folder. Each explains itself."""
    write_sheets(sheets_of(instance, str(path)), path)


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
        if file.suffix.lower() in CSV_SUFFIXES
        and not file.name.startswith((".", "~$"))
        and not is_remark(fold(file.stem))
    ]


def _read_folder(folder: Path, most: float) -> list[Table]:
    """A file that cannot be read becomes a table of faults, so that the others are still tried."""
    tables = []
    for file in csv_files(folder):
        name = TABLE_NAMES.get(fold(file.stem), fold(file.stem))
        columns = HEADER if name == SETTINGS else columns_of(name if name in TABLES else "legs")
        try:
            tables.append(read_csv(file, columns, most))
        except InputError as error:
            tables.append(Table.of(file.stem, str(file), [], "", faults=error.lines))
    read = {fold(table.name) for table in tables}
    for file in sorted(folder.iterdir()) if read else ():
        if fold(file.name.partition(".")[0]) in TABLES.keys() - read and file.is_file():
            note(f"{file}: was not read, as a folder's tables end in .csv. Save it as one.")
    return tables
