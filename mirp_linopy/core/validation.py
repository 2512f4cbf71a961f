"""Faults in an instance's data, found from the fields' declarations."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.core.geography import avoided, distances, estimated
from mirp_linopy.core.instance import UNLISTED, field_values, is_given, squeeze_constant

MOST_FAULTS_OF_A_KIND = 25
LARGEST_NUMBER = 1e12
LIMITED_BY = {
    "opening_stock": "max_stock",
    "min_stock": "max_stock",
    "min_quantity": "max_quantity",
    "opening_cargo": "capacity",
}


@dataclass(frozen=True)
class Fault:
    """What is wrong with `field` at the labels `at`, and its mend. Readers know the place."""

    field: str
    at: Mapping[str, Any]
    message: str

    def __str__(self) -> str:
        labels = ", ".join(
            f"period {label}" if dim == "time" else f'{dim} "{label}"'
            for dim, label in self.at.items()
            if label != ""
        )
        name = FIELDS[self.field].heading if self.field in FIELDS else self.field
        if labels and self.field in self.at:
            return f"{labels} {self.message}"
        return f"{name}{' of ' + labels if labels else ''} {self.message}"


Locate = Callable[[Fault], str]


def faults_where(
    wrong: xr.DataArray, field: str, message: str, **shown: xr.DataArray
) -> Iterator[Fault]:
    """A fault for each true cell of `wrong`. `message` is formatted with the cell's `shown`."""
    if not wrong.values.any():
        return
    if "time" in wrong.dims:
        # One fault for a whole series, at its first wrong period.
        wrong = wrong & (wrong.cumsum("time") == 1)
    for cell in np.argwhere(wrong.values)[:MOST_FAULTS_OF_A_KIND]:
        where = dict(zip(wrong.dims, cell, strict=True))
        at = {str(dim): wrong[dim].values.tolist()[i] for dim, i in where.items()}
        values = {key: v.isel(where, missing_dims="ignore").item() for key, v in shown.items()}
        yield Fault(field, at, message.format(**values))


def field_faults(
    instance: xr.Dataset,
    fields: Mapping[str, tuple[str, ...]],
    may_omit: tuple[str, ...] = (),
    signed: tuple[str, ...] = (),
) -> Iterator[Fault]:
    """Faults of single fields, for a problem that reads `fields` over those dimensions."""
    for dim in ("vessel", "port", "product", "mode", "commitment"):
        labels = instance.indexes.get(dim, pd.Index([]))
        if labels.empty and dim not in UNLISTED:
            yield Fault(dim, {}, f"has no entries. Add at least one {dim}.")
        for label in labels[labels.duplicated()]:
            yield Fault(dim, {dim: label}, "is named twice. Rename or remove one.")
    for name in map(str, instance.data_vars):
        if name not in FIELDS:
            yield Fault(name, {}, f"is not a field. {suggest(name, FIELDS)}")
        elif extra := set(instance[name].dims) - set(FIELDS[name].dims):
            yield Fault(name, {}, f"cannot vary by {extra.pop()}. Give it one value.")
        else:
            field = replace(FIELDS[name], least=-np.inf) if name in signed else FIELDS[name]
            yield from _value_faults(instance, field)
    for name, dims in fields.items():
        values = field_values(instance, name)
        if FIELDS[name].default is None and name not in may_omit:
            yield from faults_where(~is_given(values), name, "is missing. Fill it in.")
        if extra := set(squeeze_constant(values, keep=dims).dims) - set(dims):
            problem = instance.attrs["problem"]
            yield Fault(name, {}, f"cannot vary by {extra.pop()} in {problem}. Give it one value.")


def relation_faults(instance: xr.Dataset, fields: Collection[str]) -> Iterator[Fault]:
    """Each of `fields` that is above another which limits it."""
    for low, high in LIMITED_BY.items():
        if low not in fields or high not in fields:
            continue
        lows, highs = field_values(instance, low), field_values(instance, high)
        if "time" not in FIELDS[low].dims:
            highs = highs.isel(time=0, drop=True, missing_dims="ignore")
        wrong = lows > highs
        if wrong.any():  # Where the limit was left blank, that is the fault.
            given = is_given(instance[high]) if high in instance else xr.DataArray(False)
            given = given.isel(time=0, drop=True, missing_dims="ignore")
            message = f"is blank, so it is {{high:g}}, below {low} ({{low:g}}). Fill it in."
            yield from faults_where(wrong & ~given, high, message, low=lows, high=highs)
            wrong = wrong & given
        message = f"is {{low:g}}, above {high} ({{high:g}}). Lower it, or raise {high}."
        yield from faults_where(wrong, low, message, low=lows, high=highs)


def without_faulty_values(instance: xr.Dataset, faults: Collection[Fault]) -> xr.Dataset | None:
    """`instance` with blanks for its `faults`, so that its problem's rules can be tried as well.

    None if too much is wrong for them to mean anything.
    """
    if len(faults) >= MOST_FAULTS_OF_A_KIND:
        return None
    for fault in faults:
        if fault.field == "role" or not fault.at or "time" in fault.at:
            return None
        if fault.field in instance:
            values = instance[fault.field].copy()
            values.loc[dict(fault.at)] = "" if FIELDS[fault.field].is_text else np.nan
            instance = instance.assign({fault.field: values})
    return instance


def sea_faults(instance: xr.Dataset) -> Iterator[Fault]:
    """Each port that no water joins to most others, unless its travel times are given."""
    if not (legs := estimated(instance)).any():
        return
    km = distances(instance)
    cut_off = km.isnull() & legs & field_values(instance, "travel_time").isnull()
    cut_off = cut_off.any(set(cut_off.dims) - set(km.dims)).transpose(*km.dims)
    hub = str(km.port.values[cut_off.sum("to_port").values.argmin()])
    closed = f" without {', '.join(sorted(avoided(instance)))}" if avoided(instance) else ""
    mend = "Avoid less" if closed else "Check that latitude and longitude are not swapped"
    for port in km.port.values[cut_off.sel(port=hub).values]:
        message = f'has no way by sea to "{hub}"{closed}. {mend}, or give its distances.'
        yield Fault("port", {"port": port}, message)


def ignored_fields(instance: xr.Dataset, fields: Iterable[str]) -> list[str]:
    """The fields that say something other than their default, yet are not among `fields`."""
    return [
        name
        for name in map(str, instance.data_vars)
        if name not in (*fields, "avoid")  # It acts through the distances.
        and not field_values(instance, name).variable.broadcast_equals(
            field_values(xr.Dataset(), name).variable
        )
    ]


def _value_faults(instance: xr.Dataset, field: Field) -> Iterator[Fault]:
    if field.is_text:
        yield from _text_faults(instance, field)
        return
    stored = instance[field.name]
    values = stored.values  # Labelled arithmetic would be most of the time of a load.
    unlimited = np.isposinf(values) & field.name.startswith(("max_", "spot_limit", "spot_total"))
    rules = {
        f"is below {field.least:g}. Use {field.least:g} or more.": values < field.least,
        f"is above {field.most:g}. Use {field.most:g} or less.": values > field.most,
        "is too large to compute with. Use larger units.": (abs(values) > LARGEST_NUMBER)
        & ~(unlimited | (values == field.default)),
    }
    if field.kind == "integer":
        rules["is not a whole number. Round it."] = np.floor(values) < values
    if field.kind == "flag":
        neither = ~np.isnan(values) & ~np.isin(values, [0, 1])
        rules["is neither yes nor no. Use one of them."] = neither
    for rule, wrong in rules.items():
        if np.any(wrong):
            message = f"is {{value:g}}, which {rule}"
            yield from faults_where(stored.copy(data=wrong), field.name, message, value=stored)


def _text_faults(instance: xr.Dataset, field: Field) -> Iterator[Fault]:
    values = instance[field.name]
    if field.name == "start_date" and values.item():
        try:
            datetime.fromisoformat(values.item())
        except ValueError:
            yield Fault(field.name, {}, f'is "{values.item()}". Write it as 2027-01-31.')
    if field.name == "avoid":
        try:
            avoided(instance)
        except InputError as error:
            yield Fault(field.name, {}, str(error))
    choices = field.choices if field.kind == "text" else tuple(instance[field.kind].values)
    if not choices:
        return
    what = "known" if field.kind == "text" else f"a {field.kind}"
    for word in sorted(set(values.values.ravel()) - {"", *choices}):
        message = f'is "{word}", which is not {what}. {suggest(word, choices)}'
        yield from faults_where(values == word, field.name, "{text}", text=xr.DataArray(message))
