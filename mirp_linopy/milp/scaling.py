"""A program in the units that solvers' tolerances are made for.

Those tolerances are absolute. With cargo in litres or money in millions, a solver cuts off plans
that it should not, and proves a wrong optimum. So the units are read off the model itself, which
also serves for the variables and constraints that a user adds. All factors are powers of two, so
no digit changes, and a model in usual units is left as it is.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mirp_linopy.formats.program import Program

# As powers of two: the sizes that are left alone, and the size that others are given.
SMALLEST, LARGEST, USUAL = -3, 13, 7
# HiGHS drops a coefficient up to the first, also from the files that it writes for other solvers.
# From the second on, rounding errors exceed every solver's tolerances.
DROPPED, UNSAFE = 1e-9, 1e10


@dataclass(frozen=True, eq=False)
class Scaled:
    """A solution of `program` times `columns`, and its cost times `money`, are the original's."""

    program: Program
    columns: np.ndarray
    money: float

    @classmethod
    def of(cls, program: Program) -> "Scaled":
        matrix = program.matrix
        sizes = _column_sizes(program)
        costs = sparse.csr_array(program.cost[None])
        columns, rows = _unit(sizes), _unit(_row_sizes(matrix, sizes))
        money = float(_unit(_row_sizes(costs, sizes))[0])
        if (columns == 1).all() and (rows == 1).all() and money == 1:
            return cls.unchanged(program)
        data = matrix.data * columns[matrix.indices] / rows.repeat(np.diff(matrix.indptr))
        scaled = replace(
            program,
            matrix=sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape),
            cost=program.cost * columns / money,
            lower=program.lower / columns,
            upper=program.upper / columns,
            row_lower=program.row_lower / rows,
            row_upper=program.row_upper / rows,
        )
        return cls(scaled, columns, money)

    @classmethod
    def unchanged(cls, program: Program) -> "Scaled":
        return cls(program, np.ones(len(program.cost)), 1.0)

    def doubt(self) -> str:
        """Why a solver's proof would not hold for the program as given; empty if it would."""
        program = self.program
        sizes = np.abs(program.matrix.data)
        small = np.flatnonzero((sizes > 0) & (sizes <= DROPPED))
        reach = np.maximum(-program.lower, program.upper)[program.matrix.indices[small]]
        if (sizes[small] * reach > DROPPED).any():
            return "the solver drops the model's smallest coefficients"
        if max(sizes.max(initial=0), np.abs(program.cost).max(initial=0)) >= UNSAFE:
            return "the model's coefficients span too wide a range for a solver"
        return ""


def _unit(sizes: np.ndarray) -> np.ndarray:
    usual = (sizes >= SMALLEST) & (sizes <= LARGEST)
    return np.exp2(np.where(usual, 0, np.rint(sizes) - USUAL))


def _logs(matrix: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Where the coefficients are, and their logarithms."""
    present = matrix.data != 0
    logs = np.log2(np.abs(np.where(present, matrix.data, 1)))
    pattern = matrix.indices, matrix.indptr
    return (
        sparse.csr_array((present.astype(float), *pattern), matrix.shape),
        sparse.csr_array((logs, *pattern), matrix.shape),
    )


def _row_sizes(matrix: sparse.csr_array, column_sizes: np.ndarray) -> np.ndarray:
    """The mean logarithm of each row's terms."""
    present, logs = _logs(matrix)
    return (logs.sum(axis=1) + present @ column_sizes) / present.sum(axis=1).clip(min=1)


def _column_sizes(program: Program) -> np.ndarray:
    """The logarithm of each column's usual value: what makes the terms of each row most alike.

    This is Curtis and Reid's least-squares scaling, with one unknown for each variable. Integers
    and right-hand sides have the size 1.
    """
    sides = np.where(np.isfinite(program.row_lower), program.row_lower, program.row_upper)
    sides = sparse.csr_array(np.nan_to_num(sides, posinf=0)[:, None])
    present, logs = _logs(sparse.hstack([program.matrix, sides], format="csr"))
    families = np.r_[program.families, 0]
    member = sparse.eye_array(families.max() + 1, format="csr")[families]
    counts, sums = present @ member, logs @ member
    shares = sparse.diags_array(1 / counts.sum(axis=1).clip(min=1)) @ counts
    normal = np.diag(counts.sum(axis=0)) - (counts.T @ shares).toarray()
    target = shares.T @ sums.sum(axis=1) - sums.sum(axis=0)
    sizes = np.linalg.lstsq(normal[1:, 1:], target[1:], rcond=1e-10)[0]
    return np.r_[0, sizes][program.families]
