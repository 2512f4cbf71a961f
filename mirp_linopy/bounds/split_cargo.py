"""A relaxation whose size grows with the classes of vessels, not with the fleet."""

import linopy
import xarray as xr

from mirp_linopy.problems.shared import mirplib
from mirp_linopy.problems.split_cargo.formulations import add_routes_and_stock, carry_cargo


def merged_cargo_flow(model: linopy.Model, instance: xr.Dataset) -> None:
    """`cargo_flow` summed over sister vessels: a relaxation, as sisters may then swap cargo."""
    groups = mirplib.alike(instance, *mirplib.SISTER_FIELDS)
    fleet = add_routes_and_stock(model, instance, groups)
    # Sisters that start together share a source arc, which may bring as much as any of them has.
    starts = instance[["opening_cargo", "start_time"]].to_dataframe()
    starts = starts.assign(group=groups, port=mirplib.start_ports(instance))
    cargoes = starts[starts.start_time < int(instance.horizon)].groupby(
        ["group", "port", "start_time"]
    )
    carry_cargo(
        model, fleet, cargoes.opening_cargo.min().values, cargoes.opening_cargo.max().values
    )
