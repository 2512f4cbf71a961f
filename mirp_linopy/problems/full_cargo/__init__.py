"""MIRPLib Group 2: every call moves one full cargo, and vessels flow by class."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mirp_linopy.core.instance import field_values
from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.contract import Formulation, Problem
from mirp_linopy.problems.full_cargo import class_flow
from mirp_linopy.problems.full_cargo.checker import check
from mirp_linopy.problems.full_cargo.generator import generate
from mirp_linopy.problems.shared import mirplib


def faults(instance: xr.Dataset) -> Iterator[Fault]:
    yield from mirplib.faults(instance, mirplib.ocean_legs(instance))
    due = instance.capacity * (instance.direction.values[mirplib.start_ports(instance)] < 0)
    yield from faults_where(
        instance.opening_cargo != due,
        "opening_cargo",
        "must be {due:g}: a vessel reaches a loading port empty and a discharging port full.",
        due=due,
    )
    classes = class_flow.classes(instance)
    first_sister = np.unique(classes, return_index=True)[1][classes]
    for field in mirplib.SISTER_FIELDS:
        kinds = mirplib.alike(instance, field)
        differs = xr.DataArray(kinds != kinds[first_sister], {"vessel": instance.vessel})
        yield from faults_where(
            differs,
            "vessel_class",
            f"is shared with a vessel whose {field} differs. Give it a class of its own.",
        )


def kept_anyway(instance: xr.Dataset) -> Iterator[str]:
    """The limits on an operation that every full cargo meets, as in all of MIRPLib's Group 2."""
    if field_values(instance, "min_quantity").max() <= instance.capacity.min():
        yield "min_quantity"
    if field_values(instance, "max_quantity").min() >= instance.capacity.max():
        yield "max_quantity"


PROBLEM = Problem(
    name="full-cargo",
    summary="One product; each call loads or discharges a whole vessel (MIRPLib Group 2)",
    fields=mirplib.FIELDS,
    call_columns=mirplib.CALL_COLUMNS,
    formulations={
        "class-flow": Formulation(class_flow.build, class_flow.decode, class_flow.encode)
    },
    check=check,
    generate=generate,
    faults=faults,
    kept_anyway=kept_anyway,
    limits=mirplib.limits,
)
