"""Spreads that a user gives in place of an instance's own."""

from collections.abc import Mapping
from numbers import Real

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS


def with_spreads(instance: xr.Dataset, spreads: Mapping[str, float | None]) -> xr.Dataset:
    """Each spread that is given replaces the instance's own, everywhere."""
    given = {name: value for name, value in spreads.items() if value is not None}
    for name, value in given.items():
        field = FIELDS[name]
        if not (isinstance(value, Real) and 0 <= float(value) <= field.most):
            unit = ", as 0.1 for 10 %" if field.unit == "share" else f" {field.unit}"
            raise InputError(f"{name} cannot be {value}. Use 0 to {field.most:,}{unit}.")
    return instance.assign({name: float(value) for name, value in given.items()})
