"""For each vessel, every choice of its compartments that differs in their sizes."""

from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.general.layout import COMPARTMENT, COVER

MOST_COVERS = 1024  # Of one vessel. Beyond it, similar compartments count as the smaller.


class Stowage(NamedTuple):
    compartments: np.ndarray
    covers: np.ndarray
    by_vessel: dict[str, np.ndarray]  # Fields of the table of vessels.
    order: np.ndarray  # The instance's positions of `compartments`.


def compartment_tables(capacities: np.ndarray, dedicated_to: np.ndarray) -> Stowage:
    counts = (capacities > 0).sum(axis=1)
    order = np.argsort(-capacities, axis=1, kind="stable")[:, : counts.max()]
    table = np.zeros(order.shape, COMPARTMENT)
    table["capacity"] = np.take_along_axis(capacities, order, axis=1)
    table["dedicated_to"] = np.take_along_axis(dedicated_to, order, axis=1)
    covers, guards = zip(*map(_covers, table), strict=True)
    ends = np.cumsum([len(each) for each in covers])
    by_vessel = {
        "compartments": counts,
        "covers_from": np.append(0, ends[:-1]),
        "covers_to": ends - 1,
        "guards": np.array(guards),
    }
    return Stowage(table, np.concatenate(covers), by_vessel, order)


def _covers(compartments: np.ndarray) -> tuple[np.ndarray, int]:
    """Also gives the compartments their fields. Returns the covers and the guard bits."""
    free = np.flatnonzero((compartments["capacity"] > 0) & (compartments["dedicated_to"] < 0))
    sizes = _few_sizes(compartments["capacity"][free])
    compartments["size"][free] = sizes
    options, guards, unit = [], 0, 1
    for size, count in zip(*np.unique(sizes, return_counts=True), strict=True):
        guard = unit << int(count).bit_length()
        compartments["unit"][free[sizes == size]] = unit
        compartments["field"][free[sizes == size]] = guard - unit
        options.append([(taken * size, taken * unit) for taken in range(count + 1)])
        guards, unit = guards | guard, guard << 1
    covers = [(sum(c for c, _ in each), sum(u for _, u in each)) for each in product(*options)]
    return np.array([*sorted(covers), (NEVER, 0)], COVER), guards


def _few_sizes(sizes: np.ndarray) -> np.ndarray:
    while True:
        distinct, counts = np.unique(sizes, return_counts=True)
        if prod((counts + 1).tolist()) <= MOST_COVERS or len(distinct) == 1:
            return sizes
        merged = (np.diff(distinct) * counts[1:]).argmin()
        sizes = np.where(sizes == distinct[merged + 1], distinct[merged], sizes)
