"""Variables and rows that exist only where a mask holds, as sparse expressions."""

from collections.abc import Iterator
from contextlib import contextmanager

import linopy
import xarray as xr
from linopy import LinearExpression, Model

Limit = xr.DataArray | float

_ONE = xr.DataArray([1.0], {"one": [0]})
# For each model that is being built, the variables that `terms` has converted.
_CONVERTED: dict[int, dict[str, LinearExpression]] = {}


@contextmanager
def sparse_algebra(model: Model) -> Iterator[None]:
    """Within this, `terms` converts each variable once, and broadcasting may make a dense copy."""
    warns = linopy.options["warn_on_densify"]
    linopy.options["warn_on_densify"] = False
    _CONVERTED[id(model)] = {}
    try:
        yield
    finally:
        del _CONVERTED[id(model)]
        linopy.options["warn_on_densify"] = warns


def add_masked(
    model: Model,
    name: str,
    mask: xr.DataArray,
    most: Limit = 1,
    least: Limit = 0,
    integer: bool = False,
) -> LinearExpression:
    """Variables over the dimensions of `mask`, in their order. Off the mask they count as 0."""
    coords = [mask.indexes[dim] for dim in mask.dims]
    lower, upper = (xr.where(mask, limit, 0.0) for limit in (least, most))
    model.add_variables(lower, upper, coords, mask=mask, integer=integer, name=name)
    return terms(model, name)


def terms(model: Model, name: str) -> LinearExpression:
    """A variable with 0 for its masked entries, which would otherwise drop whole rows.

    A product with `@` is linopy's way to its sparse form, in which sums are 20 times as fast.
    """
    converted = _CONVERTED.get(id(model), {})
    if name not in converted:
        dense = model.variables[name].to_linexpr().expand_dims(one=[0])
        converted[name] = (dense @ _ONE).fillna(0)
    # A copy, as an operation without a sparse form makes its operands dense for good.
    return converted[name].sum([])


def at_most_zero(
    model: Model, name: str, excess: LinearExpression, mask: xr.DataArray | None = None
) -> None:
    if mask is None or mask.any():
        model.add_constraints(excess <= 0, name=name, mask=mask)
