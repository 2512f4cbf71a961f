"""Whether a model file holds a given program. A solver's proof is only as good as its input."""

from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import polars as pl
from scipy import sparse

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.model_file import model_suffix
from mirp_linopy.formats.names import from_lp, to_lp
from mirp_linopy.formats.program import WHOLE, Program
from mirp_linopy.formats.scratch import plainly_named

# Our files hold 15 digits. MIRPLib's own round their numbers.
PRECISION = 1e-12
ROUNDING = 1e-5


def require_same_model(program: Program, path: Path) -> bool:
    """True if the file may be solved in place of `program`. False if it is only equivalent.

    MIRPLib's own files are so: they have idle rows and columns, rows of the opposite sign, and
    fewer digits. The content is judged, so a file of an earlier release serves, an edited one not.
    """
    suffix = model_suffix(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path, or leave out model_file.")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with plainly_named(path) as file:
        status = highs.readModel(str(file))
    if status == highspy.HighsStatus.kError:
        raise InputError(f"{path}: is damaged or no model. Export it again, or leave it out.")
    read = highs.getLp()
    columns, rows = (pl.Series(n, dtype=pl.String) for n in (read.col_names_, read.row_names_))
    if suffix == ".lp":
        columns, rows = from_lp(columns), from_lp(rows)
    ours = Numbers.of(program.to_highs().getLp(), program.column_names, program.row_names)
    if read.sense_ != highspy.ObjSense.kMinimize or read.offset_:
        difference = "its objective differs"
    elif (len(rows), len(columns)) != (read.num_row_, read.num_col_) or not (
        rows.is_unique().all() and columns.is_unique().all()
    ):
        difference = "it uses a name twice"
    else:
        theirs = Numbers.of(read, columns, rows)
        if not theirs.difference(ours, PRECISION):
            return suffix != ".lp" or to_lp(columns).to_list() == read.col_names_
        difference = theirs.essence().difference(ours.essence(), ROUNDING)
    if difference:
        instance = program.instance
        raise InputError(
            f"{path}: is a model of other data, or of another horizon or formulation, than "
            f"{instance.attrs['name']} ({program.name}, {int(instance.horizon)} periods): "
            f"{difference}. Export it again, or leave out model_file."
        )
    return False


@dataclass(frozen=True)
class Numbers:
    """A model, with its rows and its columns in the order of their names."""

    rows: pd.DataFrame
    columns: pd.DataFrame
    matrix: sparse.csr_array

    @classmethod
    def of(cls, lp: highspy.HighsLp, column_names: pl.Series, row_names: pl.Series) -> "Numbers":
        given, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
        by_rows = given.format_ == highspy.MatrixFormat.kRowwise
        layout = sparse.csr_array if by_rows else sparse.csc_array
        matrix = layout((given.value_, given.index_, given.start_), shape).tocsr()
        kind = np.array([int(kind) for kind in lp.integrality_] or np.zeros(lp.num_col_))
        lower, upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
        facts = {
            "cost": lp.col_cost_,
            "lower bound": np.where(kind == 1, np.ceil(lower - WHOLE), lower),
            "upper bound": np.where(kind == 1, np.floor(upper + WHOLE), upper),
            "type": kind,
        }
        sides = {"lower side": lp.row_lower_, "upper side": lp.row_upper_}
        rows = pd.DataFrame(sides, row_names.to_list(), dtype=float)
        columns = pd.DataFrame(facts, column_names.to_list(), dtype=float)
        down, across = row_names.arg_sort().to_numpy(), column_names.arg_sort().to_numpy()
        down = down[np.isfinite(rows.to_numpy()).any(axis=1)[down]]  # Files leave out free rows.
        return cls(rows.iloc[down], columns.iloc[across], matrix[down][:, across])

    def essence(self) -> "Numbers":
        """Without columns fixed at zero or rows that say nothing. Each row begins with a plus."""
        lower, upper = self.columns["lower bound"], self.columns["upper bound"]
        live = ((lower != 0) | (upper != 0)).to_numpy()
        columns = self.columns.assign(type=self.columns["type"].where(lower != upper, 0))[live]
        matrix = self.matrix[:, live].sorted_indices()
        matrix.eliminate_zeros()
        filled = np.diff(matrix.indptr) > 0
        signs = np.ones(len(filled))
        signs[filled] = np.sign(matrix.data[matrix.indptr[:-1][filled]])
        sides = self.rows.to_numpy()
        rows = self.rows.copy()
        rows[:] = np.where(signs[:, None] > 0, sides, -sides[:, ::-1])
        says = filled | (sides[:, 0] > 0) | (sides[:, 1] < 0)
        return Numbers(rows[says], columns, (sparse.diags_array(signs) @ matrix).tocsr()[says])

    def difference(self, ours: "Numbers", share: float) -> str:
        if self.matrix.shape != ours.matrix.shape:
            return "it has {:,} rows and {:,} columns in use, not {:,} and {:,}".format(
                *self.matrix.shape, *ours.matrix.shape
            )
        tables = {"": (self.columns, ours.columns), "the row ": (self.rows, ours.rows)}
        for kind, (given, wanted) in tables.items():
            if not given.index.equals(wanted.index):
                return f"it lacks {wanted.index.difference(given.index)[0]}"
            wrong = ~np.isclose(given.to_numpy(), wanted.to_numpy(), share, 0)
            for what, at in np.argwhere(wrong.T)[:1]:
                return f"the {wanted.columns[what]} of {kind}{wanted.index[at]} differs"
        apart = abs(self.matrix - ours.matrix) > share * abs(ours.matrix)
        return f"the row {ours.rows.index[apart.nonzero()[0][0]]} differs" if apart.nnz else ""
