"""A plan as arrays over its calls, which are in order of vessel and then of time."""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems.general.holds import holds_of
from mirp_linopy.problems.general.parcels import NOISE
from mirp_linopy.problems.general.sailing import sailing_terms
from mirp_linopy.problems.general.tolerances import CARGO_TOLERANCE, LADEN_MARGIN

LOADS = ("setting_out", "entering", "leaving")
AT_CALLS = (
    *("capacity", "heel", "boil_off", "start_time", "hire_rate", "has_compartments", "max_load"),
    *("entry_time", "exit_time", "berth_cost", "berth_gap", "direction", "price", "setup_time"),
    *("pump_rate", "min_quantity", "max_quantity", "hire_paid_until"),
)


def read_plan(instance: xr.Dataset, calls: pd.DataFrame) -> xr.Dataset:
    """The fields `AT_CALLS` and `holds_of` at each call's vessel and port, and these.

    vessel, port: positions. is_first, is_last: among the vessel's calls.
    start, departure, moved (by compartment and product), quantity (by product): as planned.
    setting_up: the periods of set-up, by product.
    may_hold: whether a compartment may leave with a product.
    sails, laden: whether there is a leg into the call, and its state.
    setting_out, entering, leaving: the load as that leg begins, as it ends, and after the call.
    has_mode, sailing, sailing_cost: of the leg into the call, by mode.
    margin: how much a laden leg must carry beyond the heel.
    """
    plan = _calls(instance, calls)
    at = {"vessel": plan.vessel.variable, "port": plan.port.variable}
    data = instance[list(AT_CALLS)].assign(holds_of(instance)).isel(at).drop_vars(at)
    plan = plan.assign(data).assign(quantity=plan.moved.sum("compartment"))
    plan["setting_up"] = (plan.moved > 0).sum("compartment") * plan.setup_time
    plan["may_hold"] = _may_hold(plan)
    return _with_legs(instance, plan).transpose("call", "compartment", "product", "mode")


def _calls(instance: xr.Dataset, calls: pd.DataFrame) -> xr.Dataset:
    dims = ("vessel", "port", "product", "compartment", "mode")
    rows = calls.assign(**{dim: instance.indexes[dim].get_indexer(calls[dim]) for dim in dims})
    rows["middle"] = rows.start + rows.departure
    by_call = rows.groupby(["vessel", "middle", "start", "departure", "port"])
    stays, rows["call"] = by_call["mode"].max().reset_index(), by_call.ngroup()
    work = rows[rows.quantity > NOISE * float(instance.capacity.max())]
    moved = np.zeros((len(stays), instance.sizes["compartment"], instance.sizes["product"]))
    np.add.at(moved, (work.call, work.compartment.clip(lower=0), work["product"]), work.quantity)
    stays = stays.assign(
        is_first=stays.vessel != stays.vessel.shift(1),
        is_last=stays.vessel != stays.vessel.shift(-1),
    ).rename(columns={"mode": "given_mode"})
    plan = xr.Dataset.from_dataframe(stays.rename_axis("call"))
    plan = plan.assign_coords({dim: instance.indexes[dim] for dim in ("compartment", "product")})
    return plan.assign(moved=(("call", "compartment", "product"), moved))


def _may_hold(plan: xr.Dataset) -> xr.DataArray:
    """A compartment is kept for the product that it last took, or began with."""
    loaded = plan.moved * (plan.direction > 0)
    taken = loaded.where(loaded.any("product"), plan.hold_cargo * plan.is_first)
    changes = plan.call.where(taken.any("product") | plan.is_first, 0).transpose("call", ...)
    latest = changes.copy(data=np.maximum.accumulate(changes.values))
    product = taken.argmax("product").isel(call=latest.variable).drop_vars("call")
    position = plan["product"].copy(data=np.arange(plan.sizes["product"]))
    return (plan.hold_capacity > 0) & ((product == position) | ~plan.has_compartments)


def _with_legs(instance: xr.Dataset, plan: xr.Dataset) -> xr.Dataset:
    legs, largest = sailing_terms(instance), float(instance.capacity.max())
    vessel, port, is_first = plan.vessel.values, plan.port.values, plan.is_first.values
    home = instance.indexes["port"].get_indexer(instance.start_port.values)[vessel]
    origin = np.where(is_first, np.where(home < 0, port, home), np.roll(port, 1))
    length = legs.length.values[vessel, origin, port]
    has_mode = instance.has_mode.values[vessel]
    given = np.arange(instance.sizes["mode"]) == plan.given_mode.values[:, None]
    mode = (1 * has_mode + (has_mode & given)).argmax(axis=1)
    boiled = plan.boil_off.values * length * legs.pace.values[vessel, mode, 1]
    gained = (plan.quantity * plan.direction).sum("product").values
    opening, heel = plan.hold_cargo.sum(["compartment", "product"]).values, plan.heel.values
    loads, laden = np.zeros((3, len(port))), np.zeros(len(port), bool)
    for call in range(len(port)):
        aboard = opening[call] if is_first[call] else loads[2, call - 1]
        laden[call] = aboard > heel[call] + CARGO_TOLERANCE * largest
        entering = aboard - laden[call] * boiled[call]
        loads[:, call] = aboard, entering, entering + gained[call]
    # A call without a leg into it has no mode to choose.
    has_mode &= (length > 0)[:, None] | (np.arange(has_mode.shape[1]) == mode[:, None])
    by_mode, state = ("call", "mode"), laden.astype(int)
    return plan.assign_coords(mode=instance.indexes["mode"]).assign(
        {name: ("call", load) for name, load in zip(LOADS, loads, strict=True)}
        | {
            "laden": ("call", laden),
            "sails": ("call", length > 0),
            "has_mode": (by_mode, has_mode),
            "sailing": (by_mode, length[:, None] * legs.pace.values[vessel, :, state]),
            "sailing_cost": (by_mode, length[:, None] * legs.unit_cost.values[vessel, :, state]),
            "margin": LADEN_MARGIN * largest,
        }
    )
