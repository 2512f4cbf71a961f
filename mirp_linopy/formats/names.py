"""Names of columns and rows in model files.

Labels appear as positions from 0, as in MIRPLib, so that no user's name can make a file illegal.
"""

import re
from hashlib import sha256
from string import Formatter

import linopy
import numpy as np
import polars as pl
import xarray as xr

from mirp_linopy.formats.mirplib.spelling import ARC, NODE, SPELLINGS, VISIT, VISIT_ARC, Spelling
from mirp_linopy.problems.shared.network import OUTSIDE

# CBC takes names of 100 characters, with the indices.
LONGEST_STEM = 50


def names_of(
    model: linopy.Model, instance: xr.Dataset, formulation: str, labelled: dict[str, xr.DataArray]
) -> pl.Series:
    """The names of the live entries in `labelled`, the labels of variables or of constraints."""
    spelling = SPELLINGS.get((instance.attrs["problem"], formulation), Spelling())
    parts = [pl.Series([], dtype=pl.String)]
    for name, labels in labelled.items():
        positions = _positions(model, instance, labels, spelling.by_class)
        template = spelling.templates.get(name) or _template(name, positions.columns)
        spelt = _fill(template)
        if name == "stock" and spelling.closing_stock:
            closing = pl.col("moment") == instance.sizes["time"]
            spelt = pl.when(closing).then(_fill(spelling.closing_stock)).otherwise(spelt)
        parts.append(positions.select(spelt).to_series())
    return pl.concat(parts)


def to_lp(names: pl.Series) -> pl.Series:
    """Legal in LP files: `~` for a minus, and `_` before what would read as a number or keyword."""
    return names.str.replace_all("-", "~", literal=True).str.replace(r"(?i)^(e|inf|nan)", "_${1}")


def from_lp(names: pl.Series) -> pl.Series:
    return names.str.replace_all("~", "-", literal=True).str.strip_prefix("_")


def _positions(
    model: linopy.Model, instance: xr.Dataset, labels: xr.DataArray, by_class: bool
) -> pl.DataFrame:
    if not labels.ndim:
        return pl.DataFrame()
    columns: dict[str, np.ndarray] = {}
    for dim, at in zip(map(str, labels.dims), np.nonzero(labels.values >= 0), strict=True):
        index = labels.indexes[dim]
        tables = {str(name): t for name, t in model.parameters.items() if t.dims == (dim,)}
        if tables:
            rows = model.parameters.indexes[dim].get_indexer(index)[at]
            columns |= {name: table.values[rows] for name, table in tables.items()}
        elif index.dtype.kind in "iu":
            columns[dim] = index.values[at]
        elif dim in instance.indexes and not (by_class and dim == "vessel"):
            columns[dim] = instance.indexes[dim].get_indexer(index)[at]
        else:
            columns[dim] = at
    for end in {"arc_port", "arc_to_port"} & set(columns):
        columns[end] = np.where(columns[end] == OUTSIDE, -instance.sizes["port"] - 1, columns[end])
    return pl.DataFrame(columns)


def _template(name: str, columns: list[str]) -> str:
    parts = []
    for group in (ARC, NODE, VISIT_ARC, VISIT):
        keys = [key for _, key, _, _ in Formatter().parse(group) if key]
        if set(keys) <= set(columns):
            parts.append(group)
            columns = [column for column in columns if column not in keys]
    indices = ",".join([*parts, *(f"{{{column}}}" for column in columns)])
    return f"{_legal(name)}_{indices or 0}"


def _legal(name: str) -> str:
    """A user may choose any name. Codes for its odd characters keep two names apart."""
    coded = re.sub(r"\W|^[\d_]", lambda odd: f"_{ord(odd[0]):x}_", name, flags=re.ASCII)
    coded = coded if coded[:1].isalpha() else f"u{coded}"  # A leading `_` is for `to_lp`.
    if len(coded) <= LONGEST_STEM:
        return coded
    return f"{coded[: LONGEST_STEM - 9]}_{sha256(name.encode()).hexdigest()[:8]}"


def _fill(template: str) -> pl.Expr:
    parts = []
    for text, key, _, _ in Formatter().parse(template):
        parts += [pl.lit(text), pl.col(key)] if key else [pl.lit(text)]
    return pl.concat_str(parts).alias("name")
