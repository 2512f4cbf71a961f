"""MIRPLib Group 1: a cargo may be split over several ports and periods within a region."""

from collections.abc import Iterator

import xarray as xr

from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.contract import Formulation, Problem, reads
from mirp_linopy.problems.shared import mirplib
from mirp_linopy.problems.split_cargo import calls, formulations
from mirp_linopy.problems.split_cargo.checker import check
from mirp_linopy.problems.split_cargo.generator import generate


def faults(instance: xr.Dataset) -> Iterator[Fault]:
    same_region = instance.region == mirplib.at_destination(instance.region)
    mixed = same_region & (instance.direction < mirplib.at_destination(instance.direction))
    yield from faults_where(
        mixed.any("to_port"), "region", "also has a loading port. Give the two roles two regions."
    )
    yield from mirplib.faults(instance, mirplib.ocean_and_coastal_legs(instance))


PROBLEM = Problem(
    name="split-cargo",
    summary="One product; full vessels between regions, split cargoes within (MIRPLib Group 1)",
    fields=mirplib.FIELDS
    | reads(
        "optional",
        "attempt_cost",
        min_quantity=mirplib.IN_TIME,
        max_quantity=mirplib.IN_TIME,
        price=mirplib.IN_TIME,
        spot_limit=mirplib.IN_TIME,
        spot_total_limit=("port",),
    ),
    call_columns=mirplib.CALL_COLUMNS,
    formulations={
        "arc-flow": Formulation(formulations.arc_flow, calls.decode, calls.encode),
        "cargo-flow": Formulation(formulations.cargo_flow, calls.decode, calls.encode),
    },
    check=check,
    generate=generate,
    faults=faults,
    limits=mirplib.limits,
)
