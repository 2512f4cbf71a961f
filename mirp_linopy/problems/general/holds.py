"""Vessels with and without compartments in one way, for models and bounds."""

import numpy as np
import xarray as xr


def holds_of(instance: xr.Dataset) -> xr.Dataset:
    """`hold_capacity` and opening `hold_cargo`, by vessel, compartment and product.

    A vessel without compartments has the first as its one hold, which takes any mix.
    """
    first = instance.compartment.copy(data=np.arange(instance.sizes["compartment"]) == 0)
    takes = (instance.dedicated_to == "") | (instance.dedicated_to == instance["product"])
    stowed = instance.compartment_cargo * (instance.compartment_product == instance["product"])
    divided, capacity = instance.has_compartments, instance.compartment_capacity * takes
    return xr.Dataset(
        {
            "hold_capacity": xr.where(divided, capacity, instance.capacity * first),
            "hold_cargo": xr.where(divided, stowed, instance.opening_cargo * first),
        }
    ).transpose("vessel", "compartment", "product")
