"""Sets of ports that lie close together. Any sets would be valid; these are likely to bind."""

import numpy as np
import xarray as xr
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from mirp_linopy.bounds.general.data import Data

# With more ports, the neighbourhoods of all sizes have too many legs across their borders.
MOST_FOR_NEIGHBOURHOODS = 30


def regions(data: Data) -> xr.DataArray:
    """Whether each port lies in each `region`: the clusters of ports, and each port's nearest."""
    legs = data.legs
    hours = (legs.length * legs.fastest).where(legs.exists, np.inf).min("group").values
    apart = np.minimum(hours, hours.T)
    apart = np.nan_to_num(apart, posinf=apart[np.isfinite(apart)].sum())
    np.fill_diagonal(apart, 0)
    found = [*_clusters(apart)]
    if len(apart) <= MOST_FOR_NEIGHBOURHOODS:
        found += [row <= radius for row in apart for radius in row]
    # A loading port covers the needs of all round it, so each set also counts without those.
    loads = (data.instance.direction > 0).any("product").values
    inside = np.unique(np.vstack([found, np.array(found) & ~loads]), axis=0)
    coords = {"region": np.arange(len(inside)), "port": legs.indexes["port"]}
    return xr.DataArray(inside, coords, list(coords))


def _clusters(apart: np.ndarray) -> list[np.ndarray]:
    found = []
    for method in ("single", "average", "complete"):
        clusters = list(np.eye(len(apart), dtype=bool))
        merges = linkage(squareform(apart), method) if len(apart) > 1 else []
        for first, second, *_ in merges:
            clusters.append(clusters[int(first)] | clusters[int(second)])
        found += clusters
    return found
