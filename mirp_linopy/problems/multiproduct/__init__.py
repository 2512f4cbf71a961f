"""Maulana, Hanum and Bakhtiar (2019): hired vessels carry several products as part cargoes."""

from collections.abc import Iterator

import xarray as xr

from mirp_linopy.core.fields.common import LEG
from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.contract import Formulation, Problem, reads
from mirp_linopy.problems.limits import Limits, berth_throughput, given_legs
from mirp_linopy.problems.multiproduct import calls, formulation
from mirp_linopy.problems.multiproduct.checker import check
from mirp_linopy.problems.multiproduct.generator import generate
from mirp_linopy.problems.shared import network
from mirp_linopy.problems.shared.mirplib import CALL_COLUMNS


def faults(instance: xr.Dataset) -> Iterator[Fault]:
    legs, has_tank = formulation.legs(instance), instance.direction != 0
    yield from faults_where(
        ~has_tank & (instance.rate.max("time") > 0),
        "role",
        "is not given, yet there is a rate. Use loading or discharging, or remove the rate.",
    )
    yield from faults_where(
        has_tank & (instance.max_stock.max("time") <= 0),
        "max_stock",
        "is missing or 0. Give the tank's capacity, or the role none.",
    )
    yield from faults_where(
        instance.capacity.sum("product") <= 0,
        "capacity",
        "is 0 for every product. Raise it, or remove the vessel.",
    )
    yield from network.start_faults(instance)
    yield from faults_where(
        (legs & (instance.overage_rate > 0)).any("vessel") & instance.flat_rate.isnull(),
        "flat_rate",
        "is missing. Give it, or set overage_rate to 0.",
    )
    yield from network.leg_faults(instance, legs)


def fleet_limits(instance: xr.Dataset) -> Limits:
    capacity = instance.capacity.values
    legs, may_work = given_legs(instance), instance.allowed.values
    return Limits(capacity, 0 * capacity, legs, may_work, throughput=berth_throughput(instance))


PROBLEM = Problem(
    name="multiproduct",
    summary="Several products as part cargoes on hired vessels, with draft limits (Maulana et al.)",
    fields=reads(
        *("role", "berths", "port_fee", "max_visits", "max_operations", "price"),
        *("rate", "opening_stock", "min_stock", "max_stock", "min_quantity", "max_quantity"),
        *("capacity", "start_port", "start_time", "optional", "allowed"),
        *("cost_per_km", "travel_cost", "hire_cost", "demurrage"),
        *("part_cargo", "worldscale", "overage_rate", "flat_rate", "max_cargo_in", "max_cargo_out"),
        travel_time=LEG,
    ),
    call_columns=CALL_COLUMNS,
    formulations={"arc-flow": Formulation(formulation.arc_flow, calls.decode, calls.encode)},
    check=check,
    generate=generate,
    faults=faults,
    may_omit=("start_port", "role"),
    limits=fleet_limits,
)
