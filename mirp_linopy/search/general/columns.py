"""An instance's variables as columns of the kernel's records."""

from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER


def scaled(values: Any, unit: float = 1.0) -> np.ndarray:
    """Rounded to 36 bits, so that the user's units leave no trace. Infinity becomes NEVER."""
    fraction, exponent = np.frexp(np.clip(np.asarray(values, float) / unit, -NEVER, NEVER))
    return np.ldexp(np.round(fraction * 2.0**36) / 2.0**36, exponent)


def positions(labels: xr.DataArray, names: xr.DataArray, blank: int = -1) -> np.ndarray:
    places = {label: place for place, label in enumerate(labels.values)}
    found = [places.get(name, blank) for name in names.values.ravel()]
    return np.array(found, int).reshape(names.shape)
