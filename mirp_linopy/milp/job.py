"""What every solver is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import nan
from pathlib import Path
from threading import Event
from typing import Any, Literal

import numpy as np

from mirp_linopy.formats.program import Program

# Called with each better solution (None if only the bound moved) and the bound so far.
OnUpdate = Callable[[np.ndarray | None, float], None]


@dataclass(frozen=True, eq=False)
class Job:
    """Solve `program` within `seconds` of wall time.

    log: the solver's output is appended here. It is the user's file, so nothing is read from it.
    stop: once set, the solver ends promptly with what it has.
    start: a feasible value for every column.
    model_file: `program` as an MPS or LP file, if there is one already.
    highs_options: for HiGHS alone.
    """

    program: Program
    seconds: float
    log: Path
    stop: Event = field(default_factory=Event)
    threads: int = 1
    gap: float = 0.0
    seed: int = 0
    start: np.ndarray | None = None
    model_file: Path | None = None
    highs_options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`optimal` is within the job's gap. `bound` is proven for the model, or NaN.

    doubt: why the solver's proofs were set aside, if they were.
    """

    status: Literal["optimal", "stopped", "infeasible"]
    solution: np.ndarray | None = None
    bound: float = nan
    nodes: float = nan
    version: str = ""
    doubt: str = ""
