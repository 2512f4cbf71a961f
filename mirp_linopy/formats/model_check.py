"""Whether a model file holds a given program. A solver's proof is only as good as its input."""

from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import polars as pl
from scipy import sparse

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.model_file import model_suffix
from mirp_linopy.formats.names import to_lp
from mirp_linopy.formats.program import Program

# Files hold 15 digits.
PRECISION = 1e-12


def require_same_model(program: Program, path: Path) -> None:
    """Judged by the content, so that a file of an earlier release serves and an edited one not."""
    suffix = model_suffix(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path, or leave out model_file.")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise InputError(f"{path}: is damaged or no model. Export it again, or leave it out.")
    columns, rows = (
        to_lp(names) if suffix == ".lp" else names
        for names in (program.column_names, program.row_names)
    )
    ours = program.to_highs()
    # A row without limits is not read back.
    free = (program.row_lower == -np.inf) & (program.row_upper == np.inf)
    ours.deleteRows(int(free.sum()), np.flatnonzero(free).astype(np.int32))
    if difference := _difference(highs.getLp(), ours.getLp(), columns, rows.filter(~free)):
        instance = program.instance
        raise InputError(
            f"{path}: is a model of other data, or of another horizon or formulation, than "
            f"{instance.attrs['name']} ({program.name}, {int(instance.horizon)} periods): "
            f"{difference}. Export it again, or leave out model_file."
        )


def _difference(
    theirs: highspy.HighsLp, ours: highspy.HighsLp, columns: pl.Series, rows: pl.Series
) -> str:
    if (theirs.num_row_, theirs.num_col_) != (len(rows), len(columns)):
        return (
            f"it has {theirs.num_row_:,} rows and {theirs.num_col_:,} columns, "
            f"not {len(rows):,} and {len(columns):,}"
        )
    if theirs.sense_ != ours.sense_ or theirs.offset_:
        return "its objective differs"
    at_columns = pd.Index(theirs.col_names_).get_indexer_for(columns.to_list())
    at_rows = pd.Index(theirs.row_names_).get_indexer_for(rows.to_list())
    for names, at in ((columns, at_columns), (rows, at_rows)):
        if len(at) != len(names):
            return "it uses a name twice"
        if (at < 0).any():
            return f"it lacks {names[int(at.argmin())]}"
    given, expected = _vectors(theirs), _vectors(ours)
    for what, values in expected.items():
        names, at = (rows, at_rows) if "row" in what else (columns, at_columns)
        if (wrong := ~np.isclose(given[what][at], values, PRECISION, 0)).any():
            return f"the {what} {names[int(wrong.argmax())]} differs"
    matrix = _matrix(ours)
    apart = abs(_matrix(theirs)[at_rows][:, at_columns] - matrix) > PRECISION * abs(matrix)
    return f"the row {rows[int(apart.nonzero()[0][0])]} differs" if apart.nnz else ""


def _vectors(lp: highspy.HighsLp) -> dict[str, np.ndarray]:
    vectors = {
        "cost of": lp.col_cost_,
        "lower bound of": lp.col_lower_,
        "upper bound of": lp.col_upper_,
        "type of": [int(kind) for kind in lp.integrality_] or np.zeros(lp.num_col_),
        "lower side of the row": lp.row_lower_,
        "upper side of the row": lp.row_upper_,
    }
    return {what: np.array(values, float) for what, values in vectors.items()}


def _matrix(lp: highspy.HighsLp) -> sparse.csr_array:
    matrix, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    by_rows = matrix.format_ == highspy.MatrixFormat.kRowwise
    layout = sparse.csr_array if by_rows else sparse.csc_array
    return layout((matrix.value_, matrix.index_, matrix.start_), shape).tocsr()
