"""From an instance to tables that read back as the same instance."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.core.instance import SOLE_PRODUCT, field_values, is_given, squeeze_constant
from mirp_linopy.formats.tables.cells import Cell, as_text
from mirp_linopy.formats.tables.layout import (
    CHANGES,
    LISTED_IN,
    NAME_KEYS,
    SETTING_COLUMNS,
    SETTINGS,
    TABLES,
    explain,
    short_headings,
    table_for,
    usual_keys,
)
from mirp_linopy.formats.tables.table import Sheet, require_cells
from mirp_linopy.formats.text import tidy
from mirp_linopy.problems import problem_of

KEY_COLUMNS = (*NAME_KEYS, "from", "to")

# A row is known by its filled keys, as pairs of column and label.
Key = tuple[tuple[str, Any], ...]
Rows = dict[Key, dict[str, Cell]]


def sheets_of(instance: xr.Dataset, place: str, blank_columns: Iterable[str] = ()) -> list[Sheet]:
    """The tables of an instance, with a column for each of `blank_columns` even if it is empty."""
    _require_plain_names(instance, place)
    read_over = problem_of(instance).fields
    several_products = instance.sizes["product"] > 1
    tables = _listings(instance)
    columns: dict[str, list[str]] = {name: [] for name in TABLES}
    for name in (name for name in FIELDS if name in instance or name in blank_columns):
        values = squeeze_constant(_stored(instance, name))
        dims = [dim for dim in FIELDS[name].dims if dim in instance.coords or name not in instance]
        keys = usual_keys(dims, several_products and "product" in read_over.get(name, dims))
        keys |= set(map(str, values.dims)) - {"time"}
        home = table_for(keys)
        keys -= set() if several_products else {"product"}
        if name in blank_columns:
            columns[home] += [*keys, name]
            if "time" in read_over[name]:
                columns[CHANGES] += [*keys, "from", "to", name]
        for key, cell in _cells(instance, FIELDS[name], values, keys, home, place):
            table = CHANGES if key and key[-1][0] == "to" else home
            tables[table].setdefault(key, {})[name] = cell
            columns[table].append(name)
    _add_unlisted(instance, tables)
    sheets = [_settings(instance, columns.pop(SETTINGS), tables[SETTINGS].get((), {}))]
    sheets += [
        _sheet(name, tables[name], used) for name, used in columns.items() if used or tables[name]
    ]
    require_cells(sum(len(sheet.header) * (len(sheet.rows) + 1) for sheet in sheets), place)
    return sheets


def _stored(instance: xr.Dataset, name: str) -> xr.DataArray:
    if name in instance:
        return instance[name]
    return xr.DataArray(np.array("", object) if FIELDS[name].is_text else np.nan, name=name)


def _listings(instance: xr.Dataset) -> dict[str, Rows]:
    """Empty tables, but for those with one row for each label, in their order."""
    tables: dict[str, Rows] = {name: {} for name in TABLES}
    for dim in ("port", "vessel", "product", "commitment"):
        labels = list(instance.indexes.get(dim, ()))
        if dim != "product" or labels != [SOLE_PRODUCT]:
            tables[LISTED_IN[dim]] = {((dim, label),): {} for label in labels}
    return tables


def _add_unlisted(instance: xr.Dataset, tables: dict[str, Rows]) -> None:
    """List labels in rows of their own, if the data's rows would not do it in their order."""
    for dim in ("compartment", "call", "mode"):
        if dim in instance.coords:
            rows, labels = tables[LISTED_IN[dim]], instance[dim].values.tolist()
            named = dict.fromkeys(dict(key)[dim] for key in rows if dim in dict(key))
            if (sorted(named) if dim == "call" else list(named)) != labels:
                tables[LISTED_IN[dim]] = {((dim, label),): {} for label in labels} | rows


def _cells(
    instance: xr.Dataset, field: Field, values: xr.DataArray, keys: set[str], home: str, place: str
) -> Iterator[tuple[Key, Cell]]:
    """Each given value with its keys: one for a steady series, else one for each run of periods."""
    if not is_given(values).any():
        return
    dims = [dim for dim in NAME_KEYS if dim in keys]
    values = values.expand_dims({d: instance[d].values for d in dims if d not in values.dims})
    if "time" in values.dims:
        # The reader refuses a series with gaps, so they get the default that they stand for.
        filled = field_values(values.to_dataset(), field.name)
        values = filled.where(is_given(values).any("time"), values)
    else:
        values = values.expand_dims("time")
    if home == "legs" and "vessel" in dims:
        values = _by_class(instance, values)
    labels = [values[dim].values.tolist() for dim in dims]
    series = values.transpose(*dims, "time").values
    codes = pd.factorize(series.ravel())[0].reshape(series.shape)
    begins = np.diff(codes, axis=-1, prepend=-2) != 0
    require_cells(int(begins.sum()), place)
    for at in np.ndindex(series.shape[:-1]):
        key = tuple((dim, names[i]) for dim, names, i in zip(dims, labels, at, strict=True))
        firsts = np.flatnonzero(begins[at]).tolist()
        for first, after in zip(firsts, [*firsts[1:], series.shape[-1]], strict=True):
            if (cell := _cell(field, series[at][first])) is not None:
                span = (("from", first), ("to", after - 1)) if len(firsts) > 1 else ()
                yield (*key, *span), cell


def _by_class(instance: xr.Dataset, values: xr.DataArray) -> xr.DataArray:
    """One row for each class instead of each vessel, where that says the same."""
    if "vessel_class" not in instance:
        return values
    classes = np.broadcast_to(instance.vessel_class.values, instance.sizes["vessel"])
    codes, names = pd.factorize(classes)
    first = np.unique(codes, return_index=True)[1]
    alike = values.variable.equals(values.variable.isel(vessel=first[codes]))
    if not alike or set(names) & {"", *instance.vessel.values}:
        return values
    return values.isel(vessel=first).assign_coords(vessel=names)


def _cell(field: Field, value: Any) -> Cell:
    if field.name == "start_date" and value:
        date = datetime.fromisoformat(value)
        exact = as_text(date) == value and not (date.tzinfo or date.microsecond or date.year < 1901)
        return date if exact else str(value)
    if field.is_text:
        return str(value) or None
    if np.isnan(value):
        return None
    return bool(value) if field.kind == "flag" else float(value)


def _settings(instance: xr.Dataset, names: list[str], values: Mapping[str, Cell]) -> Sheet:
    settings = {name: tidy(instance.attrs[name]) for name in ("name", "problem")}
    return settings_sheet({**settings, **{name: values.get(name) for name in names}})


def settings_sheet(values: Mapping[str, Cell]) -> Sheet:
    rows = [(name, value, explain(name)) for name, value in values.items()]
    return Sheet(SETTINGS, (*SETTING_COLUMNS, "note"), rows)


def _sheet(name: str, rows: Rows, columns: list[str]) -> Sheet:
    used = {*columns, *(column for key in rows for column, _ in key)}
    header = [column for column in (*KEY_COLUMNS, *FIELDS) if column in used]
    merged: list[dict[str, Any]] = [dict(key) | cells for key, cells in rows.items()]
    if name not in LISTED_IN.values():  # A blank key under a filled one would read as a ditto.
        merged.sort(key=lambda row: sum(key in row for key in KEY_COLUMNS))
    for row in merged:
        row |= {key: float(row[key]) for key in ("call", "from", "to") if key in row}
    body = [[row.get(column) for column in header] for row in merged]
    short = {column: heading for heading, column in short_headings(name).items()}
    meanings = {short.get(column, column): explain(column) for column in header}
    return Sheet(name, list(meanings), body, meanings)


def _require_plain_names(instance: xr.Dataset, place: str) -> None:
    """Refuse the names that would come back changed, as reading tidies them."""
    labels = [instance[dim] for dim in LISTED_IN if dim != "call" and dim in instance.coords]
    words = [values for name, values in instance.items() if FIELDS[str(name)].is_text]
    names = [name for values in labels for name in values.values.tolist()]
    names += [word for values in words for word in values.values.ravel().tolist() if word]
    for name in names:
        if not isinstance(name, str) or not name or tidy(name) != name or "\r" in name:
            raise InputError(
                f"{place}: a table cannot keep the name {name!r} as it is. Use text without "
                "outer spaces or unseen characters, with accents in composed (NFC) form."
            )
