"""The most that a fleet can do: at its top speed, with every compartment that takes a product."""

from functools import partial

import numpy as np
import xarray as xr

from mirp_linopy.problems.general.legs import leg_table
from mirp_linopy.problems.general.tanks import pumped_by, pumping_under_way
from mirp_linopy.problems.limits import HOLD, Limits


def limits(instance: xr.Dataset) -> Limits:
    takes = (instance.dedicated_to == "") | (instance.dedicated_to == instance["product"])
    room = (instance.compartment_capacity * takes).sum("compartment")
    capacity = room.where(instance.has_compartments, np.inf).clip(max=instance.capacity)
    soft = instance.shortage_cost.notnull() | instance.overflow_cost.notnull()
    return Limits(
        capacity=capacity.transpose(*HOLD).values,
        cargo=instance.opening_cargo.transpose(*HOLD).values,
        legs=np.fmin.reduce(leg_table(instance)["time"].values, axis=(1, 2)),
        may_work=instance.allowed.values,
        relief=np.where(soft.values, np.inf, 0)[..., None],
        conserves_cargo=not instance.boil_off.any(),
        under_way=partial(pumped_by, instance),
        turns=tuple(pumping_under_way(instance)[["begins", "ends"]].to_numpy().flat),
    )
