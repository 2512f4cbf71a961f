"""A built model in matrix form, between linopy and the solvers' files."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import highspy
import linopy
import numpy as np
import pandas as pd
import polars as pl
import xarray as xr
from scipy import sparse

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.names import names_of
from mirp_linopy.problems import problem_of
from mirp_linopy.problems.contract import Build, Formulation, Values, build_model

INFINITY = 1e20  # To HiGHS.
WHOLE = 1e-9


@dataclass(frozen=True, eq=False)
class Program:
    """min cost x, with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    instance: xr.Dataset  # Completed.
    name: str  # Of the formulation.
    model: linopy.Model
    labels: np.ndarray  # linopy's label of each column.
    matrix: sparse.csr_array
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    families: np.ndarray  # 0 for an integer column; else a number that its variable shares.

    @classmethod
    def of(cls, instance: xr.Dataset, name: str, build: Build | None = None) -> "Program":
        """The formulation `name` of a completed instance, or a variant of it made by `build`."""
        model = build_model(build or problem_of(instance).formulations[name].build, instance)
        arrays = model.matrices
        integer = arrays.vtypes != "C"
        first_labels = sorted(variable.range[0] for _, variable in model.variables.items())
        return cls(
            instance,
            name,
            model,
            arrays.vlabels,
            arrays.A,
            arrays.c,
            # GLPK refuses an integer column whose bounds are not whole.
            np.where(integer, np.ceil(arrays.lb - WHOLE) + 0.0, arrays.lb),
            np.where(integer, np.floor(arrays.ub + WHOLE), arrays.ub),
            integer,
            np.where(arrays.sense == "<", -np.inf, arrays.b),
            np.where(arrays.sense == ">", np.inf, arrays.b),
            np.where(integer, 0, np.searchsorted(first_labels, arrays.vlabels, side="right")),
        )

    @property
    def formulation(self) -> Formulation:
        return problem_of(self.instance).formulations[self.name]

    @cached_property
    def column_names(self) -> pl.Series:
        labelled = {name: variable.labels for name, variable in self.model.variables.items()}
        return names_of(self.model, self.instance, self.name, labelled)

    @cached_property
    def row_names(self) -> pl.Series:
        labelled = {name: rows.labels for name, rows in self.model.constraints.items()}
        return names_of(self.model, self.instance, self.name, labelled)

    @property
    def limited_rows(self) -> np.ndarray:
        """Which rows have a limit. Files leave out the others."""
        return (self.row_lower > -INFINITY) | (self.row_upper < INFINITY)

    def size(self) -> dict[str, int]:
        rows, columns = self.matrix.shape
        binary = self.integer & (self.lower == 0) & (self.upper == 1)
        return {
            "rows": rows,
            "columns": columns,
            "binaries": int(binary.sum()),
            "nonzeros": self.matrix.nnz,
        }

    def values(self, solution: np.ndarray) -> Values:
        """A value for each column, by the model's variables."""
        by_label = np.zeros(self.labels.max() + 2)  # Masked entries, labelled -1, read the last 0.
        by_label[self.labels] = solution
        return {
            name: variable.labels.copy(data=by_label[variable.labels.values])
            for name, variable in self.model.variables.items()
        }

    def decode(self, solution: np.ndarray) -> pd.DataFrame:
        """The port calls of a value for each column."""
        return self.formulation.decode(self.instance, self.model, self.values(solution))

    def columns(self, values: Values) -> np.ndarray:
        """The inverse of `values`, with NaN for the variables that are left out."""
        by_label = np.full(self.labels.max() + 2, np.nan)
        for name, given in values.items():
            labels = self.model.variables[name].labels
            by_label[labels.values] = given.transpose(*labels.dims).values
        return by_label[self.labels]

    def encode(self, calls: pd.DataFrame) -> np.ndarray:
        """The value of each column that `calls` decide; NaN for the others."""
        return self.columns(self.formulation.encode(self.instance, self.model, calls))

    def fixed(self, values: np.ndarray) -> "Program":
        """This program with each column held at its value, unless that is NaN.

        Its own bounds still hold, so a value beyond them leaves no solution.
        """
        return replace(
            self,
            lower=np.fmax(self.lower, values),
            upper=np.fmin(self.upper, values),
            integer=self.integer & np.isnan(values),
        )

    def with_rows(self, rows: np.ndarray, limits: np.ndarray) -> "Program":
        """This program with `rows` x <= `limits`, for HiGHS alone, as those rows have no names."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(rows)], format="csr"),
            row_lower=np.r_[self.row_lower, np.full(len(limits), -np.inf)],
            row_upper=np.r_[self.row_upper, limits],
        )

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def highs_arrays(self) -> tuple[Any, ...]:
        """The arguments of HiGHS's `passModel`."""
        matrix = self.matrix
        return (
            *(matrix.shape[1], matrix.shape[0], matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(self.cost, self.lower, self.upper, self.row_lower, self.row_upper),
            *(matrix.indptr, matrix.indices, matrix.data, self.integer.astype(np.int32)),
        )

    def to_highs(self) -> highspy.Highs:
        """A silent HiGHS that holds this program, without names."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        if highs.passModel(*self.highs_arrays()) == highspy.HighsStatus.kError:
            raise InputError(
                f"{self.instance.attrs['name']}: its model has numbers too large for a solver. "
                "Give cargo and money in larger units, and leave blank what is unlimited."
            )
        return highs
