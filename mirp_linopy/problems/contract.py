"""What a problem and a formulation must provide."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import RLock
from typing import Any

import linopy
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.instance import complete
from mirp_linopy.core.plan import Verdict
from mirp_linopy.core.state import State
from mirp_linopy.core.validation import Fault
from mirp_linopy.problems.limits import Limits

# Values of a model's variables, by variable name.
Values = Mapping[str, xr.DataArray]
# Adds to a model, given a completed instance.
Build = Callable[[linopy.Model, xr.Dataset], None]

# linopy's options are global, so two threads must not build at once.
_BUILDING = RLock()

ALWAYS_READ = (
    *("horizon", "period_hours", "start_date", "latitude", "longitude", "x", "y", "distance"),
    *("vessel_class", "speed"),
)


@dataclass(frozen=True)
class Formulation:
    """One MILP for a problem. Each function takes the completed instance first.

    build: adds variables, constraints and an objective without a constant to an empty model. A flat
        dimension, such as `arc`, is described by integer tables in `model.parameters`, which also
        name its rows and columns in files. Port stock is held in variables whose names begin with
        "stock", with a `port` coordinate, so that its limits can be made elastic.
    decode: the port calls of a solution.
    encode: the values that port calls give to some variables (NaN: free); a solver finds the rest.
    exact: False if the model may miss plans, so that its bound and its infeasibility prove nothing.
    """

    build: Build
    decode: Callable[[xr.Dataset, linopy.Model, Values], pd.DataFrame]
    encode: Callable[[xr.Dataset, linopy.Model, pd.DataFrame], Values]
    exact: bool = True


@dataclass(frozen=True)
class Problem:
    """One set of planning rules. All functions but `generate` take a completed instance.

    fields: the fields read, each with the dimensions over which it may vary.
    formulations: the first is the default.
    generate: takes `seed` and sizes as keywords, and returns a stored instance that is feasible.
    may_omit: required fields that this problem lets stay blank.
    starter: tables for a planner to overwrite, each a header and rows. Default: a random instance.
    signed: fields that may be negative in this problem alone.
    derive: adds to a completed instance what follows from its fields under these rules.
    faults: what is wrong with the data beyond single fields.
    kept_anyway: the unread fields of a stored instance that all its plans satisfy.
    limits: the most that a fleet can do, from which arithmetic may prove that no plan exists.
    state_at: how things stand when a period of a plan begins, from which planning can go on.
    """

    name: str
    summary: str
    fields: Mapping[str, tuple[str, ...]]
    call_columns: tuple[str, ...]
    formulations: Mapping[str, Formulation]
    check: Callable[[xr.Dataset, pd.DataFrame], Verdict]
    generate: Callable[..., xr.Dataset]
    faults: Callable[[xr.Dataset], Iterable[Fault]]
    may_omit: tuple[str, ...] = ()
    starter: Mapping[str, Sequence[Sequence[Any]]] = field(default_factory=dict)
    signed: tuple[str, ...] = ()
    derive: Callable[[xr.Dataset], xr.Dataset] = lambda instance: instance
    kept_anyway: Callable[[xr.Dataset], Iterable[str]] = lambda instance: ()
    limits: Callable[[xr.Dataset], Limits] | None = None
    state_at: Callable[[xr.Dataset, pd.DataFrame, int], State] | None = None

    @property
    def discrete(self) -> bool:
        return "period" in self.call_columns

    def complete(self, instance: xr.Dataset) -> xr.Dataset:
        return self.derive(complete(instance, self.fields, whole_periods=self.discrete))

    def formulation_name(self, name: str | None) -> str:
        """`name` if this problem has such a formulation; its default for None."""
        if name is None:
            return next(iter(self.formulations))
        if name not in self.formulations:
            raise InputError(
                f'"{name}" is not a formulation of {self.name}. {suggest(name, self.formulations)}'
            )
        return name


def reads(*names: str, **narrowed: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """A problem's `fields`: `names` over all their dimensions, and `narrowed` over those given."""
    return {name: FIELDS[name].dims for name in (*ALWAYS_READ, *names)} | narrowed


def build_model(build: Build, instance: xr.Dataset) -> linopy.Model:
    # v1 raises on misaligned labels where the default would pair them by position.
    with _BUILDING, linopy.options as options:
        options(semantics="v1")
        model = linopy.Model(sparse=True)
        build(model, instance)
    return model
