"""Distances as the table `legs`."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.csv_file import write_csv
from mirp_linopy.formats.tables.table import Sheet


def legs_table(km: xr.DataArray) -> pd.DataFrame:
    """A row for each pair of ports, and one for the way back only where that differs."""
    table, ports = km.values, km.port.values
    back_differs = (table != table.T) & ~np.isnan(table)
    rows, columns = np.nonzero(np.triu(np.ones_like(table, bool), 1) | back_differs)
    return pd.DataFrame(
        {"port": ports[rows], "to_port": ports[columns], "distance": table[rows, columns]}
    )


def require_csv(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: distances are written as CSV. End the name in .csv.")


def write_legs(legs: pd.DataFrame, path: Path) -> None:
    rows = legs.astype(object).where(legs.notna(), None).to_numpy().tolist()
    with atomic_file(path) as staged:
        write_csv(Sheet("legs", list(legs.columns), rows), staged)
