"""A plan to start from, which may have been made for another day or other data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.changes import SAME_TIME, on_clock_of
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import dates


@dataclass(frozen=True, eq=False)
class Start:
    """`old_calls` count time as `old` does, and may name what `new` lacks."""

    old: xr.Dataset
    old_calls: pd.DataFrame
    new: xr.Dataset

    @classmethod
    def of(cls, old: xr.Dataset, old_calls: pd.DataFrame, new: xr.Dataset) -> "Start":
        """Where only one of the instances has a start date, both count from the same moment."""
        comparable = (dates(old, 0) is None) == (dates(new, 0) is None)
        return cls(old if comparable else new, old_calls, new)

    @cached_property
    def calls(self) -> pd.DataFrame:
        """The rows of the calls that start within the new horizon, in the new periods."""
        origin, scale = on_clock_of(self.new, self.old)
        rows, horizon = self.old_calls, float(self.new.horizon)
        if "period" not in rows:
            rows = rows.assign(**{n: origin + scale * rows[n] for n in ("start", "departure")})
            rows = rows[rows.start.between(-SAME_TIME, horizon + SAME_TIME)]
            rows = rows.assign(start=rows.start.clip(lower=0))
        elif scale == 1 and np.isclose(origin, round(origin)):
            rows = rows.assign(period=rows.period + round(origin))
            rows = rows[rows.period.between(0, horizon - 1)]
        else:
            raise InputError(
                "The start plan's periods do not line up with the instance's. Give both the same "
                "period_hours, and start dates that are whole periods apart."
            )
        return rows.reset_index(drop=True)

    @cached_property
    def unknown(self) -> dict[str, list[str]]:
        """By column, the names in `calls` that the new instance lacks."""
        columns = ("vessel", "port", "product", "compartment", "mode")
        names = {
            column: sorted({*self.calls[column]} - {"", *self.new.indexes.get(column, ())})
            for column in columns
            if column in self.calls
        }
        return {column: lacking for column, lacking in names.items() if lacking}

    @cached_property
    def usable(self) -> pd.DataFrame:
        """`calls`, with only such names as the new instance has."""
        rows = self.calls
        for column, names in self.unknown.items():
            gone = rows[column].isin(names)
            if column in ("vessel", "port"):
                rows = rows[~gone]
            elif column == "product":
                first = self.new.indexes["product"][0]
                rows = rows.assign(product=rows["product"].mask(gone, first))
                rows = rows.assign(quantity=rows.quantity.mask(gone, 0.0))
            else:
                rows = rows.assign(**{column: rows[column].mask(gone, "")})
        return rows.reset_index(drop=True)
