"""Tables as the page shows them: every cell already in words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

import pandas as pd

from mirp_linopy.core.printing import number, percent

Format = Callable[[Any], str]

signed = partial(number, sign="+")
signed_percent = partial(percent, sign="+")
whole = "{:z,.0f}".format


@dataclass(frozen=True)
class Table:
    """`links` holds, by row number, the id of the element that the row's first cell leads to."""

    headers: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    links: Mapping[int, str]


def worded(
    frame: pd.DataFrame,
    formats: Mapping[str, Format] | None = None,
    links: Mapping[int, str] | None = None,
) -> Table:
    """Columns without a format of their own show numbers as such, and the rest as text."""
    headers, numeric, columns = [], [], []
    for name, values in frame.items():
        write = (formats or {}).get(str(name)) or _format_of(values)
        parts = name if isinstance(name, tuple) else (name,)
        headers.append(" ".join(map(str, parts)).strip())
        numeric.append(pd.api.types.is_numeric_dtype(values))
        columns.append(["" if pd.isna(value) else write(value) for value in values])
    return Table(headers, numeric, list(zip(*columns, strict=True)), links or {})


def without_blank_columns(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, (frame.notna() & (frame.astype(object) != "")).any()]


def spaced(frame: pd.DataFrame) -> pd.DataFrame:
    """With column names as words."""
    return frame.rename(columns=lambda name: name.replace("_", " "))


def _format_of(values: pd.Series) -> Format:
    """Numbers of one column get the same decimals, unless some are too small for that."""
    if pd.api.types.is_float_dtype(values):
        sizes = values.abs()[values.abs() > 1e-6]
        if (sizes.round(2) % 1 > 0).any() and sizes.min() >= 0.1 and sizes.max() < inf:
            return "{:z,.2f}".format
    return word


def word(value: Any) -> str:
    is_number = pd.api.types.is_float(value) or pd.api.types.is_integer(value)
    return number(value) if is_number else str(value)
