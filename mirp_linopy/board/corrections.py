"""What a planner reports of the world: a delay, a stock or a rate. These change the instance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

import numpy as np
import xarray as xr
from pydantic import Field

import mirp_linopy as mirp
from mirp_linopy.board import timing
from mirp_linopy.board.calls import Amount, Record
from mirp_linopy.board.case import Case
from mirp_linopy.board.history import Phrase, Version
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import field_values, squeeze_constant
from mirp_linopy.core.printing import number

Correctable = Literal["start_time", "opening_stock", "rate"]


class Cell(Record):
    """One value of a field. `at` has a label for each dimension that the problem gives it."""

    field: Correctable
    at: Mapping[str, str | int]
    value: Amount


class Delay(Record):
    """Without a `call`, the vessel is free later. With one, it comes later to that call.

    The instance has no field for the second, so a pin holds the call at its new time.
    """

    kind: Literal["delay"]
    vessel: str
    periods: Annotated[Amount, Field(gt=0)]
    call: int | None = None
    push: bool = True

    def apply(self, version: Version) -> Version:
        case, step = version.case, f"delay {self.vessel}"
        hours = self.periods * float(case.values("period_hours"))
        words = f"{self.vessel} is {number(hours)} hours late"
        if self.call is not None:
            call = version.call(self.call)
            first, *rest = timing.pushed_back(version, call, self.periods) or [call]
            later = version.with_calls(step, first.but(pinned=True), *(rest if self.push else ()))
            return replace(later, corrections=(*later.corrections, (f"{words} for {call.port}",)))
        free = case.values("start_time", "vessel")[case.position("vessel", self.vessel)]
        cell = Cell(field="start_time", at={"vessel": self.vessel}, value=free + self.periods)
        if self.push and (own := version.calls_of(self.vessel)):
            version = version.with_calls(step, *timing.pushed_back(version, own[0], self.periods))
        return _corrected(version, step, (words,), [cell])


class Stock(Record):
    kind: Literal["stock"]
    port: str
    product: str
    stock: Amount

    def apply(self, version: Version) -> Version:
        at = {"port": self.port, "product": self.product}
        cell = Cell(field="opening_stock", at=at, value=self.stock)
        words = f"{_tank(version.case, self.port, self.product)} opens with {number(self.stock)}"
        return _corrected(version, f"correct the stock at {self.port}", (words,), [cell])


class Rate(Record):
    """From the period `first` to the period `last`: a new rate, or a change in `percent`."""

    kind: Literal["rate"]
    port: str
    product: str
    first: Annotated[int, Field(ge=0)]
    last: Annotated[int, Field(ge=0)]
    value: Annotated[float, Field(ge=-100)]
    percent: bool = False

    def apply(self, version: Version) -> Version:
        case = version.case
        at = case.position("port", self.port), case.position("product", self.product)
        periods = range(case.horizon)[self.first : self.last + 1]
        if not periods:
            raise InputError("No period of the plan lies between those two. Correct them.")
        if len(periods) < case.horizon and "time" not in case.problem.fields["rate"]:
            raise InputError(f"{case.problem.name} has one rate throughout. Correct it for all.")
        old = case.values("rate", "port", "product", "time")[at]
        new = old * (1 + self.value / 100) if self.percent else np.full(len(old), self.value)
        tank = {"port": self.port, "product": self.product}
        cells = [Cell(field="rate", at={**tank, "time": t}, value=new[t]) for t in periods]
        change = f"{number(self.value, '+')} %" if self.percent else number(self.value)
        words = f"{_tank(case, self.port, self.product)}: rate {change} from "
        phrase = words, periods.start, " until ", periods.stop
        return _corrected(version, f"correct the rate at {self.port}", phrase, cells)


def with_cells(case: Case, cells: list[Cell]) -> Case:
    """`case` with those values, validated as a file is."""
    fields = {name: _whole(case, name).copy() for name in {cell.field for cell in cells}}
    for cell in cells:
        values = fields[cell.field]
        values.values[tuple(_position(case, dim, cell.at) for dim in values.dims)] = cell.value
    stored = {
        name: squeeze_constant(values, keep=("port", "product", "vessel")).variable
        for name, values in fields.items()
    }
    return Case(mirp.load(case.instance.assign(stored))) if cells else case


def differences(old: Case, new: Case) -> list[Cell]:
    """The cells with which `with_cells` makes `new` of `old`."""
    cells = []
    for name in get_args(Correctable) if old is not new else ():
        values = _whole(new, name)
        labels = {str(dim): values[dim].values.tolist() for dim in values.dims}
        for at in np.argwhere(values.values != _whole(old, name).values):
            where = {dim: names[i] for (dim, names), i in zip(labels.items(), at, strict=True)}
            cells.append(Cell(field=name, at=where, value=values.values[tuple(at)]))
    return cells


def _corrected(version: Version, step: str, words: Phrase, cells: list[Cell]) -> Version:
    corrections = (*version.corrections, words)
    return Version(with_cells(version.case, cells), version.calls, step, corrections)


def _whole(case: Case, field: str) -> xr.DataArray:
    """A field over all the dimensions that the problem gives it."""
    given = field_values(case.instance, field)
    if field not in case.problem.fields:
        raise InputError(f"{case.problem.name} has no rule for {field}, so it cannot be corrected.")
    dims = case.problem.fields[field]
    narrowed = given.variable.isel({dim: 0 for dim in given.dims if dim not in dims})
    spread = narrowed.set_dims({dim: case.instance.sizes[dim] for dim in dims})
    return xr.DataArray(spread, {dim: case.instance[dim] for dim in dims}, name=field)


def _position(case: Case, dim: Any, labels: Mapping[str, Any]) -> int:
    return case.position(dim, labels.get(dim, ""))


def _tank(case: Case, port: str, product: str) -> str:
    return f"{port}, {product}" if len(case.names("product")) > 1 else port
