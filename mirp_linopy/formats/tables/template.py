"""A small instance of each problem, filled in and explained, for a planner to overwrite."""

from pathlib import Path
from typing import TYPE_CHECKING

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.cells import as_cell
from mirp_linopy.formats.tables.files import write_sheets, write_tables
from mirp_linopy.formats.tables.layout import (
    SETTINGS,
    TABLES,
    explain,
    short_headings,
    table_for,
    usual_keys,
)
from mirp_linopy.formats.tables.table import Sheet
from mirp_linopy.formats.tables.writer import settings_sheet
from mirp_linopy.problems import get_problem

if TYPE_CHECKING:
    from mirp_linopy.problems.contract import Problem


def write_template(problem: str, path: Path) -> None:
    """Write a workbook, a YAML file or a folder that explains all that `problem` reads."""
    rules = get_problem(problem)
    if rules.starter:
        _write_starter(rules, path)
        return
    instance = rules.generate(seed=0).assign_attrs(name=path.stem)
    elsewhere = instance.port != instance.to_port
    for name in ("distance", "travel_time", "travel_cost"):  # No rows from a port to itself.
        if name in instance and "to_port" in instance[name].dims:
            instance[name] = instance[name].where(elsewhere)
    write_tables(instance, path, blank_columns=list(rules.fields))


def _write_starter(rules: "Problem", path: Path) -> None:
    """The starter's few columns, with the others in the help, each under its usual table."""
    sheets, shown = [], set[str]()
    for table, (header, *rows) in rules.starter.items():
        cells = [[as_cell(value) for value in row] for row in rows]
        if table == SETTINGS:
            values = {str(name): value for name, value in cells}
            sheets.append(settings_sheet({"problem": rules.name} | values))
            shown |= values.keys()
        else:
            fields = {column: short_headings(table).get(column, column) for column in header}
            meanings = {column: explain(field) for column, field in fields.items()}
            sheets.append(Sheet(table, header, cells, meanings))
            shown |= set(fields.values())
    others = [
        (table, FIELDS[name].heading, f"Add it if you need it. {explain(name)}")
        for table in TABLES
        for name, dims in rules.fields.items()
        if name not in shown and table_for(usual_keys(dims, several_products=True)) == table
    ]
    write_sheets(sheets, path, others)
