"""What every solver is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import nan
from pathlib import Path
from threading import Event
from typing import Literal

import numpy as np

# Called with each better solution (None if only the bound moved) and the bound so far.
OnUpdate = Callable[[np.ndarray | None, float], None]


@dataclass(frozen=True, eq=False)
class Job:
    """Solve `model_file` (MPS, or LP in its own spelling) within `seconds` of wall time.

    columns: the MPS names, in the order of `start` and of the solutions returned.
    start: a feasible value for every column.
    log: the solver's output is appended here.
    stop: once set, the solver ends promptly with what it has.
    """

    model_file: Path
    columns: Sequence[str]
    seconds: float
    log: Path
    threads: int = 1
    gap: float = 0.0
    seed: int = 0
    start: np.ndarray | None = None
    stop: Event = field(default_factory=Event)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`optimal` is within the job's gap. `bound` is proven for the model, or NaN."""

    status: Literal["optimal", "stopped", "infeasible"]
    solution: np.ndarray | None = None
    bound: float = nan
    nodes: float = nan
    version: str = ""
