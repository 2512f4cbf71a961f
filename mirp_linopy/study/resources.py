"""Memory and run time to ask a cluster for, from an instance's size and the time limit."""

from functools import lru_cache
from math import ceil, prod
from pathlib import Path

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.registry import MODELLED_BY_CLASS
from mirp_linopy.formats.netcdf_file import open_netcdf

BASE_MB = 1000  # Python with its libraries, and a small model.
MODEL_MB_PER_ARC = 0.003
# A solve holds the model, the solver's copies of it and a search tree.
SOLVER_COPIES = 2
TREE_MB_PER_THREAD_MINUTE = 20
MOST_TREE_MB = 16_000
PLAN_MB = 2
START_MINUTES = 5
ARCS_PER_MINUTE = 200_000
PLANS_PER_MINUTE = 100
OVERRUN = 1.1


def model_mb(instance: str, attempt: int) -> int:
    return attempt * ceil(BASE_MB + MODEL_MB_PER_ARC * _arcs(instance))


def model_minutes(instance: str, attempt: int) -> int:
    return attempt * ceil(START_MINUTES + _arcs(instance) / ARCS_PER_MINUTE)


def solve_mb(instance: str, time_limit: float, threads: int, attempt: int) -> int:
    tree = min(TREE_MB_PER_THREAD_MINUTE * threads * time_limit / 60, MOST_TREE_MB)
    return SOLVER_COPIES * model_mb(instance, attempt) + attempt * ceil(tree)


def solve_minutes(instance: str, time_limit: float, attempt: int) -> int:
    return model_minutes(instance, attempt) + attempt * ceil(OVERRUN * time_limit / 60)


def reading_mb(plans: int, attempt: int) -> int:
    return attempt * (BASE_MB + PLAN_MB * plans)


def reading_minutes(plans: int, attempt: int) -> int:
    return attempt * ceil(START_MINUTES + plans / PLANS_PER_MINUTE)


def _arcs(instance: str) -> int:
    # Snakemake takes the FileNotFoundError of `stat` to mean "not known yet".
    return _count_arcs(instance, Path(instance).stat().st_mtime_ns)


@lru_cache(maxsize=4096)
def _count_arcs(instance: str, modified: int) -> int:
    """An upper bound on the arcs of the time-space network, counted once for each product."""
    try:
        with open_netcdf(Path(instance)) as file:
            sizes = {name: len(dim) for name, dim in file.dimensions.items()}
            if file.problem in MODELLED_BY_CLASS and "vessel_class" in file.variables:
                sizes["vessel"] = (
                    len(set(file["vessel_class"][:].ravel()) - {""}) or sizes["vessel"]
                )
    except (InputError, AttributeError):
        return 0  # The job itself says what is wrong with the file.
    return prod(sizes.get(dim, 1) for dim in ("vessel", "port", "port", "product", "time"))
