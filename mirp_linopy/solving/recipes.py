"""How each problem is solved. Searches are imported on first use, as numba loads slowly."""

from functools import partial
from math import inf, prod

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.bounds.general import leg_totals, round_trip_totals
from mirp_linopy.bounds.general.data import count_legs
from mirp_linopy.bounds.lagrangian.contract import Decomposition
from mirp_linopy.bounds.multiproduct import voyage_totals
from mirp_linopy.bounds.split_cargo import merged_cargo_flow
from mirp_linopy.problems.full_cargo import class_flow
from mirp_linopy.problems.general import polish
from mirp_linopy.search.contract import Repair, Searcher
from mirp_linopy.solving.recipe import Polish, Recipe, Relaxation, Replanning

# Rough speeds, in arcs of the time-space network per second, of building a model and solving its
# relaxation, and of solving it with its integers fixed.
RELAXED, POLISHED = 3_000, 100_000


def _mirplib_search(
    instance: xr.Dataset, start: pd.DataFrame | None, seed: int, *, split_visits: bool
) -> Searcher:
    from mirp_linopy.search.mirplib.searcher import MirplibSearcher

    return MirplibSearcher(instance, start, seed, split_visits=split_visits)


def _ports_and_vessels(instance: xr.Dataset, *, split: bool) -> Decomposition | None:
    from mirp_linopy.bounds.mirplib.decomposition import decompose

    return decompose(instance, split=split)


def _general_search(instance: xr.Dataset, start: pd.DataFrame | None, seed: int) -> Searcher:
    from mirp_linopy.search.general.searcher import GeneralSearcher

    return GeneralSearcher(instance, start, seed)


def _general_repair(instance: xr.Dataset, repair: Repair, seed: int) -> Searcher:
    from mirp_linopy.search.general.repairing import RepairSearcher

    return RepairSearcher(instance, repair, seed)


def _general_change_cost(instance: xr.Dataset) -> float:
    from mirp_linopy.search.general.repairing import usual_change_cost

    return usual_change_cost(instance)


def _multiproduct_search(instance: xr.Dataset, start: pd.DataFrame | None, seed: int) -> Searcher:
    from mirp_linopy.search.multiproduct.searcher import MultiproductSearcher

    return MultiproductSearcher(instance, start, seed)


def _time_windows_search(instance: xr.Dataset, start: pd.DataFrame | None, seed: int) -> Searcher:
    from mirp_linopy.search.time_windows.searcher import TimeWindowsSearcher

    return TimeWindowsSearcher(instance, start, seed)


def _arcs(instance: xr.Dataset, *also_by: str) -> int:
    return prod(instance.sizes[dim] for dim in ("port", "to_port", "time", *also_by))


def _classes(instance: xr.Dataset) -> int:
    return len(set(instance.vessel_class.values))


def _class_arcs(instance: xr.Dataset) -> int:
    """Legs run only between the two roles, and are shared by a class."""
    by_role = np.unique(instance.direction, return_counts=True)[1]
    return 3 * int(by_role.prod()) * instance.sizes["time"] * _classes(instance)


def _seconds_to_branch_on_legs(instance: xr.Dataset) -> float:
    """On a large network the search makes better use of the time."""
    return 2 if count_legs(instance) <= 1_000 else inf


def _general_polish_seconds(instance: xr.Dataset) -> float:
    return 1.5 + instance.sizes["vessel"] * instance.sizes["time"] / 2_000


RECIPES = {
    "split-cargo": Recipe(
        searcher=partial(_mirplib_search, split_visits=True),
        relaxations=(Relaxation(merged_cargo_flow, lambda i: _arcs(i) * _classes(i) / RELAXED),),
        decomposition=partial(_ports_and_vessels, split=True),
        polish=Polish(lambda instance: 1 + _arcs(instance, "vessel") / POLISHED),
        tightest="cargo-flow",
        branching_seconds=lambda instance: 0.2 + _arcs(instance, "vessel") / RELAXED,
    ),
    "full-cargo": Recipe(
        searcher=partial(_mirplib_search, split_visits=False),
        relaxations=(Relaxation(class_flow.build, lambda i: _class_arcs(i) / RELAXED),),
        decomposition=partial(_ports_and_vessels, split=False),
        branching_seconds=lambda instance: 0.2 + _class_arcs(instance) / RELAXED,
    ),
    "multiproduct": Recipe(
        searcher=_multiproduct_search,
        relaxations=(
            Relaxation(voyage_totals, always=True),
            Relaxation(seconds=lambda instance: 3 * _arcs(instance, "vessel", "product") / RELAXED),
        ),
    ),
    "time-windows": Recipe(searcher=_time_windows_search),
    "fixed-routes": Recipe(),
    "general": Recipe(
        searcher=_general_search,
        relaxations=(
            Relaxation(round_trip_totals, always=True),
            Relaxation(leg_totals, lambda instance: 1 + (count_legs(instance) / 1_500) ** 1.5),
            Relaxation(leg_totals, _seconds_to_branch_on_legs, integer=True, share=0.1),
        ),
        polish=Polish(_general_polish_seconds, polish.build, polish.decode),
        branching_seconds=lambda instance: 1 + _arcs(instance, "vessel", "product") / RELAXED,
        elastic=False,
        replanning=Replanning(_general_repair, _general_change_cost),
    ),
}
