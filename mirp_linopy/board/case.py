"""An instance, made ready for many replays."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.board.calls import Call, to_rows
from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Verdict
from mirp_linopy.problems import problem_of


class Case:
    """`mirp.check` validates the instance on each call, which takes far longer than the replay."""

    def __init__(self, instance: xr.Dataset) -> None:
        self.instance, self.problem = instance, problem_of(instance)
        self.full = self.problem.complete(instance)
        self.horizon = int(instance.horizon)
        self._names = {dim: index.tolist() for dim, index in self.full.indexes.items()}
        self._values: dict[tuple[str, ...], np.ndarray] = {}

    def rows(self, calls: Iterable[Call]) -> pd.DataFrame:
        return to_rows(calls, self.problem.call_columns, self.names("product")[0])

    def check(self, calls: Iterable[Call]) -> Verdict:
        return self.problem.check(self.full, self.rows(calls))

    def names(self, dim: str) -> list[str]:
        return self._names.get(dim, [])

    def position(self, dim: str, name: str) -> int:
        if name not in (names := self.names(dim)):
            raise InputError(f'"{name}" is not a {dim}. {suggest(name, names)}')
        return names.index(name)

    def values(self, field: str, *dims: str) -> np.ndarray:
        """A field over `dims`. One that the problem does not read has its default."""
        if (key := (field, *dims)) not in self._values:
            given = self.full[field] if field in self.full else field_values(xr.Dataset(), field)
            sizes = {dim: self.full.sizes.get(dim, 0) for dim in dims}
            self._values[key] = given.variable.set_dims(sizes).values
        return self._values[key]

    def direction(self, port: str, product: str) -> int:
        """+1 where vessels load, -1 where they discharge, and 0 without a tank."""
        at = self.position("port", port), self.position("product", product)
        return int(self.values("direction", "port", "product")[at])

    def compartments(self, vessel: str) -> dict[str, float]:
        """The vessel's own, each with its capacity."""
        return self._of_vessel(vessel, "compartment", "compartment_capacity")

    def modes(self, vessel: str) -> dict[str, float]:
        """The vessel's own, each with its speed."""
        return self._of_vessel(vessel, "mode", "mode_speed")

    def require_names(self, call: Call) -> None:
        named = [("vessel", call.vessel), ("port", call.port)]
        named += [("mode", call.mode)] if call.mode else []
        for parcel in call.parcels:
            named += [("product", parcel.product)]
            named += [("compartment", parcel.compartment)] if parcel.compartment else []
        for dim, name in named:
            self.position(dim, name)

    def _of_vessel(self, vessel: str, dim: str, field: str) -> dict[str, float]:
        values = self.values(field, "vessel", dim)[self.position("vessel", vessel)]
        pairs = zip(self.names(dim), values.tolist(), strict=True)
        return {name: value for name, value in pairs if value > 0}
