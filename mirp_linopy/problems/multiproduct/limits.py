"""Limits that follow from the data. They are the model's big-M values."""

import xarray as xr

OPERATION = ("vessel", "port", "product", "time")


def due_and_room(instance: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """The least and the most that vessels move at each tank, in all, by the end of each period."""
    direction = instance.direction
    untouched = instance.opening_stock + direction * instance.rate.cumsum("time")
    to_full = direction * (untouched - instance.max_stock).where(direction != 0, 0)
    to_empty = direction * (untouched - instance.min_stock)
    return to_full.where(direction > 0, to_empty), to_empty.where(direction > 0, to_full)


def largest_quantities(instance: xr.Dataset) -> xr.DataArray:
    """The most that each operation can move; 0 where there can be none."""
    loads = instance.direction > 0
    due, room = due_and_room(instance)
    tank = room - due.shift(time=1, fill_value=0).clip(min=0)
    draft = instance.max_cargo_out.where(loads, instance.max_cargo_in)
    most = draft.clip(max=instance.capacity).clip(max=instance.max_quantity.clip(max=tank))
    most = most.where(instance.allowed & (instance.start_time <= instance.time), 0).clip(min=0)
    earlier, later = loadable_and_dischargeable(instance, most)
    most = most.clip(max=later.where(loads, earlier))
    # Rounding in the sums above must not forbid an operation of exactly the least quantity.
    noise = 1e-9 * float(instance.capacity.max())
    possible = (most > noise) & (most >= instance.min_quantity - noise)
    return most.clip(min=instance.min_quantity).where(possible, 0).transpose(*OPERATION)


def loadable_and_dischargeable(
    instance: xr.Dataset, most: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray]:
    """The most that each vessel can load before each period, and discharge after it."""
    loaded, discharged = (most.where(instance.direction == sign, 0).max("port") for sign in (1, -1))
    backwards = discharged.isel(time=slice(None, None, -1)).cumsum("time").sortby("time")
    return loaded.cumsum("time").shift(time=1, fill_value=0), backwards.shift(time=-1, fill_value=0)
