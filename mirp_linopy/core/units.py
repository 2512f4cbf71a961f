"""The sizes of an instance's amounts, for tolerances that must not depend on its units."""

import numpy as np
import xarray as xr

from mirp_linopy.core.fields import FIELDS


def cargo_scale(instance: xr.Dataset) -> float:
    """The most that a vessel carries of one product."""
    if "compartment_capacity" not in instance:
        return _largest(instance.get("capacity", 0)) or 1.0
    compartments = instance.compartment_capacity
    holds = compartments.sum("compartment") if "compartment" in compartments.dims else compartments
    return max(_largest(holds), _largest(instance.get("capacity", 0))) or 1.0


def money_scale(instance: xr.Dataset) -> float:
    """The least amount that is paid for anything: for a leg, a call, a period or a whole cargo."""
    amounts = []
    for name, values in instance.data_vars.items():
        if (unit := FIELDS[str(name)].unit if name in FIELDS else "").startswith("money"):
            count = cargo_scale(instance) if "per unit" in unit else 1
            amounts += [count * size for size in np.unique(_sizes(values))[:1]]
    return float(min(amounts, default=1.0))


def _largest(values: xr.DataArray | float) -> float:
    return float(_sizes(values).max(initial=0))


def _sizes(values: xr.DataArray | float) -> np.ndarray:
    sizes = np.abs(np.asarray(values, float))
    return sizes[np.isfinite(sizes) & (sizes > 0)]
