"""What if: a base instance with changes."""

from collections.abc import Sequence
from datetime import date
from math import inf
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.core.geography import LEAST_DETOUR, distances, with_avoided
from mirp_linopy.core.instance import (
    field_values,
    squeeze_constant,
    with_horizon,
    without_commitments,
)
from mirp_linopy.formats.tables.cells import CellError
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.tables.values import lone_value
from mirp_linopy.problems import problem_of, validate
from mirp_linopy.study.config import Change

# Where these are left out they follow from other fields, and it is that value which is scaled.
DERIVED = ("distance", "travel_time", "travel_cost")
# Each of these matters only for the legs on which the other is left out.
OVERRIDDEN_BY = {"speed": "travel_time", "cost_per_km": "travel_cost"}
# Each of these matters only for the vessels without speeds, and the other for those with them.
OVERRIDDEN_BY_SPEEDS = {
    **dict.fromkeys(("speed", "travel_time"), "mode_speed"),
    **dict.fromkeys(("cost_per_km", "travel_cost"), "fuel_price"),
}


def apply_scenario(
    instance: xr.Dataset, name: str, changes: Sequence[Change], horizon: int | None = None
) -> xr.Dataset:
    """The validated instance with `changes`, over `horizon` periods."""
    if not changes:
        return with_horizon(instance, horizon)
    base = instance.attrs["name"]
    place = f'{base}, scenario "{name}"'
    # Extended before, while the data may still be constant; cut after, so that one scenario
    # serves every horizon.
    instance = with_horizon(instance, max(horizon or 0, int(instance.horizon)))
    for number, change in enumerate(changes, 1):
        try:
            instance = _apply(instance, change)
        except InputError as error:
            raise InputError(*(f"{place} #{number}: {line}" for line in error.lines)) from None
    validate(instance, lambda fault: place)
    # Under another name, a changed instance is never compared with the original's records.
    return with_horizon(instance, horizon).assign_attrs(name=f"{base} ({name})")


def _apply(instance: xr.Dataset, change: Change) -> xr.Dataset:
    if change.remove_vessel:
        kept = ~_chosen_labels(instance, "vessel", change.remove_vessel)
        if not kept.any():
            raise InputError("removes every vessel. Keep at least one.")
        return _release_commitments(instance, change.remove_vessel).isel(vessel=kept.values)
    if change.remove_commitment:
        return without_commitments(
            instance, _chosen_labels(instance, "commitment", change.remove_commitment)
        )
    name = str(change.scale or change.set)
    if name == "avoid":
        return _avoiding(instance, str(change.to))
    problem = problem_of(instance)
    if name not in problem.fields:
        raise InputError(f"{problem.name} has no rule for {name}. {suggest(name, problem.fields)}")
    chosen = _chosen_periods(instance, change) if change.timed else xr.DataArray(True)
    for dim, labels in change.labels.items():
        chosen = chosen & _chosen_labels(instance, dim, labels)
    if other := OVERRIDDEN_BY.get(name):
        derived = field_values(instance, other).isnull() & (instance.port != instance.to_port)
        if not (chosen & derived).any():
            raise InputError(f"{name} has no effect, as {other} is given. Change {other}.")
    if name in OVERRIDDEN_BY_SPEEDS and "mode_speed" in problem.fields:
        listed = field_values(instance, "mode_speed").notnull()
        if not (chosen & ~listed.any(set(listed.dims) - {"vessel"})).any():
            other = OVERRIDDEN_BY_SPEEDS[name]
            raise InputError(f"{name} has no effect, as the table speeds is given. Change {other}.")
    field = FIELDS[name]
    if change.by is None:
        new = xr.DataArray(
            np.array(_value(instance, field, change.to), object if field.is_text else float)
        )
    else:
        new = _scaled(instance, name, change.by, chosen)
    values = xr.where(chosen, new, field_values(instance, name))
    return instance.assign({name: values.transpose(*field.dims, missing_dims="ignore").variable})


def _avoiding(instance: xr.Dataset, passages: str) -> xr.Dataset:
    changed = with_avoided(instance, passages)
    before = distances(instance)
    moved = ~(abs(distances(changed) - before) <= LEAST_DETOUR * before) & before.notnull()
    for name in ("travel_time", "travel_cost"):
        if (stale := moved & field_values(instance, name).notnull()).any():
            at = stale.argmax(stale.dims)
            port, to_port = (instance.port.values[at[dim].item()] for dim in ("port", "to_port"))
            raise InputError(
                f'avoid changes the way from "{port}" to "{to_port}", whose {name} is given and '
                f"would stay. Blank it, to follow from the distance, or set {name} instead."
            )
    return changed


def _release_commitments(instance: xr.Dataset, vessels: Sequence[str]) -> xr.Dataset:
    """A removed vessel's booked cargoes pass to any other vessel. Its dockings go with it."""
    named = field_values(instance, "commitment_vessel")
    theirs = named.isin(vessels)
    if "commitment" not in instance.dims or not theirs.any():
        return instance
    instance = instance.assign(commitment_vessel=named.where(~theirs, ""))
    cargoes = field_values(instance, "commitment_product") != ""
    cargoes = cargoes | (field_values(instance, "least") > 0)
    return without_commitments(instance, theirs & ~cargoes, "was for a removed vessel")


def _value(instance: xr.Dataset, field: Field, given: Any) -> float | str:
    if field.is_text or not isinstance(given, str):
        return str(given) if field.is_text else float(given)
    start, hours = (field_values(instance, name) for name in ("start_date", "period_hours"))
    try:
        return lone_value(field, given, Calendar(start.item(), float(hours)))
    except CellError as error:
        raise InputError(f"{field.name} {error}") from None


def _scaled(instance: xr.Dataset, name: str, factor: float, chosen: xr.DataArray) -> xr.DataArray:
    problem = problem_of(instance)
    old = field_values(instance, name)
    if name in DERIVED:
        old = squeeze_constant(problem.complete(instance)[name])
    new = old * factor if factor else xr.zeros_like(old).where(old.notnull())
    if not (chosen & old.notnull() & (old != 0) & (np.isfinite(old) | (factor == 0))).any():
        raise InputError(f'{name} is 0 or not given there, so it cannot be scaled. Use "set".')
    if name == "travel_time" and problem.discrete:
        return xr.DataArray(np.ceil(new - 1e-9))
    return new


def _chosen_labels(instance: xr.Dataset, dim: str, labels: Sequence[str]) -> xr.DataArray:
    known = [str(label) for label in instance.indexes.get(dim, ())]
    for label in labels:
        if label not in known:
            raise InputError(
                f'"{label}" is not a {dim.removeprefix("to_")}. {suggest(label, known)}'
            )
    return instance[dim].copy(data=np.isin(known, labels))


def _chosen_periods(instance: xr.Dataset, change: Change) -> xr.DataArray:
    first = 0 if change.first is None else _period(instance, change.first, last=False)
    last = inf if change.last is None else _period(instance, change.last, last=True)
    chosen = (first <= instance.time) & (instance.time <= last)
    if not chosen.any():
        raise InputError(
            f"from and until hold none of the periods 0 to {int(instance.horizon) - 1}. "
            "Check their order and the start_date."
        )
    return chosen


def _period(instance: xr.Dataset, moment: int | str, last: bool) -> int:
    """The period of `moment`. As the `last`, a date counts until the end of its day."""
    if isinstance(moment, int):
        return moment
    start = field_values(instance, "start_date").item()
    if not start:
        raise InputError(
            f"{moment} is a date, but there is no start_date. Add one, or use periods."
        )
    stamps = [pd.Timestamp(moment), pd.Timestamp(start)]
    if not all(stamp.tz for stamp in stamps):
        stamps = [stamp.tz_localize(None) for stamp in stamps]
    elapsed = stamps[0] - stamps[1]
    if last and len(moment) == len(date.min.isoformat()):
        elapsed += pd.Timedelta(days=1, seconds=-1)
    return elapsed // pd.Timedelta(hours=float(field_values(instance, "period_hours")))
