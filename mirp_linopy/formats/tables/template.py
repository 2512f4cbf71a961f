"""A small instance of each problem, filled in and explained, for a planner to overwrite."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.geography import distances
from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE, field_values
from mirp_linopy.formats.tables.cells import as_cell
from mirp_linopy.formats.tables.files import write_sheets
from mirp_linopy.formats.tables.layout import (
    SETTINGS,
    TABLES,
    explain,
    short_headings,
    table_for,
    usual_keys,
)
from mirp_linopy.formats.tables.table import Sheet
from mirp_linopy.formats.tables.writer import settings_sheet, sheets_of
from mirp_linopy.problems import get_problem

if TYPE_CHECKING:
    from mirp_linopy.problems.contract import Problem


def write_template(problem: str, path: Path) -> None:
    """Write a workbook, a YAML file or a folder that explains all that `problem` reads."""
    rules = get_problem(problem)
    if rules.starter:
        _write_starter(rules, path)
        return
    instance = _without_legs(rules.generate(seed=0).assign_attrs(name=path.stem))
    # What is by leg, yet does not follow from a distance, holds for all legs.
    flat = {
        str(n): float(f"{v.where(v > 0).median().item():.2g}")
        for n, v in instance.items()
        if "to_port" in v.dims
    }
    settings, *sheets = sheets_of(instance.drop_vars(flat), str(path), list(rules.fields))
    given = {str(name): value for name, value, _ in settings.rows}
    write_sheets([settings_sheet(given | flat), *sheets], path)


def _without_legs(instance: xr.Dataset) -> xr.Dataset:
    """Times and costs from the ports' positions, so that no other sheet goes stale with them."""
    km = distances(instance)
    km, hours = km.where(km > 0), field_values(instance, "period_hours")
    if "speed" not in instance:
        knots = km / KM_PER_NAUTICAL_MILE / (instance.travel_time * hours)
        instance["speed"] = np.ceil(knots.median(["port", "to_port"]))
    if "cost_per_km" not in instance and "travel_cost" in instance:
        instance["cost_per_km"] = (instance.travel_cost / km).median(["port", "to_port"]).round(3)
    instance = instance.drop_vars(["distance", "travel_time", "travel_cost"], errors="ignore")
    by_pair = [
        n for n, v in instance.items() if "vessel" in v.dims and "port" in FIELDS[str(n)].dims
    ]
    return instance.assign({name: instance[name].isel(vessel=0, drop=True) for name in by_pair})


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
