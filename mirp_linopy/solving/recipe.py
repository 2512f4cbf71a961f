"""What a problem supplies to the stages of the pipeline."""

from collections.abc import Callable
from dataclasses import dataclass

import linopy
import pandas as pd
import xarray as xr

from mirp_linopy.bounds.lagrangian.contract import Decomposition
from mirp_linopy.problems.contract import Build, Values
from mirp_linopy.search.contract import Repair, Searcher

# A rough figure for a completed instance.
Estimate = Callable[[xr.Dataset], float]


@dataclass(frozen=True)
class Relaxation:
    """A model that admits every plan, at no more than its cost.

    build: None for the formulation itself, which bounds the problem only if it is exact.
    seconds: about how long it needs to give a bound. With less left, it is skipped.
    integer: whether to branch on its integers. If not, only its LP is solved.
    always: whether it may outlast the time for bounds, so that even a short solve gets one.
    share: the most of the time limit that it may take.
    """

    build: Build | None = None
    seconds: Estimate = lambda instance: 0.0
    integer: bool = False
    always: bool = False
    share: float = 1.0


@dataclass(frozen=True)
class Polish:
    """A model of the plans near a given one. Both functions take that plan's calls last.

    seconds: the time to keep for it.
    build, decode: by default, the tightest formulation with the plan's integer decisions fixed.
    """

    seconds: Estimate
    build: Callable[[linopy.Model, xr.Dataset, pd.DataFrame], None] | None = None
    decode: Callable[[xr.Dataset, linopy.Model, Values, pd.DataFrame], pd.DataFrame] | None = None


@dataclass(frozen=True)
class Replanning:
    """For a problem that has commitments, in which form pins reach its search and its models.

    searcher: takes a completed instance, what to repair, and a seed.
    change_cost: the price of a changed call, where the user gives none.
    """

    searcher: Callable[[xr.Dataset, Repair, int], Searcher]
    change_cost: Estimate


@dataclass(frozen=True)
class Recipe:
    """A stage for which nothing is supplied is skipped.

    searcher: takes a completed instance, the calls of a plan or None, and a seed.
    relaxations: cheapest first.
    decomposition: of a completed instance, for a Lagrangian bound; None where it does not apply.
    tightest: the formulation that HiGHS gets beside a search, unless the user names one.
    branching_seconds: the least time in which branching may be of use. With it, the search gets
        all the time that it wants. Without it, the solver gets most.
    elastic: whether the formulation, with elastic stock limits, may give the nearest plan.
    replanning: without it, a start must be feasible, and nothing can be pinned, frozen or steady.
    """

    searcher: Callable[[xr.Dataset, pd.DataFrame | None, int], Searcher] | None = None
    relaxations: tuple[Relaxation, ...] = (Relaxation(),)
    decomposition: Callable[[xr.Dataset], Decomposition | None] | None = None
    polish: Polish | None = None
    tightest: str | None = None
    branching_seconds: Estimate | None = None
    elastic: bool = True
    replanning: Replanning | None = None
