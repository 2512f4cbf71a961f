"""The registry of problems."""

import logging
import re
from importlib import import_module
from typing import TYPE_CHECKING

import xarray as xr

from mirp_linopy.core.causes import with_causes
from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.registry import PROBLEMS
from mirp_linopy.core.validation import (
    Fault,
    Locate,
    field_faults,
    ignored_fields,
    relation_faults,
    sea_faults,
    without_faulty_values,
)

if TYPE_CHECKING:
    from mirp_linopy.problems.contract import Problem

logger = logging.getLogger(__name__)


def get_problem(name: str) -> "Problem":
    """Imported on first use, as linopy loads slowly."""
    if name not in PROBLEMS:
        raise InputError(f'"{name}" is not a problem. {suggest(name, PROBLEMS)}')
    return import_module(f"{__name__}.{name.replace('-', '_')}").PROBLEM


def problem_of(instance: xr.Dataset) -> "Problem":
    return get_problem(instance.attrs["problem"])


def validate(instance: xr.Dataset, locate: Locate | None = None) -> None:
    """Raise one error with all the faults of `instance`, each at the place that `locate` gives."""
    problem = problem_of(instance)
    require_size(instance.attrs["name"], instance.sizes)
    faults = list(field_faults(instance, problem.fields, problem.may_omit, problem.signed))
    sound = problem.fields.keys() - {fault.field for fault in faults}
    labels_are_sound = all(fault.field in FIELDS for fault in faults)
    rest = without_faulty_values(instance, faults) if labels_are_sound else None
    later = [] if rest is None else _rule_faults(rest, problem)
    # A rule's fault that speaks of a faulty field may only follow from it.
    unsound = {fault.field for fault in faults}
    faults += relation_faults(instance, sound) if labels_are_sound else ()
    told = [(fault.field, fault.at.get("port")) for fault in faults]
    later = [fault for fault in later if (fault.field, fault.at.get("port", "")) not in told]
    faults += [f for f in later if not unsound & {f.field, *re.findall(r"\w+", f.message)}]
    if faults:
        place = locate or (lambda fault: instance.attrs["name"])
        raise InputError(*dict.fromkeys(f"{place(fault)}: {fault}" for fault in faults))


def _rule_faults(instance: xr.Dataset, problem: "Problem") -> list[Fault]:
    if faults := list(sea_faults(instance)):
        return faults
    full = problem.complete(instance)
    return with_causes(problem.faults(full), full)


def report_ignored(instance: xr.Dataset) -> tuple[str, ...]:
    """Warn of the fields that the instance's problem does not read, and return the warning."""
    problem = problem_of(instance)
    if not (ignored := ignored_fields(instance, [*problem.fields, *problem.kept_anyway(instance)])):
        return ()
    note = f"{problem.name} has no rule for {', '.join(ignored)}: kept, but without effect."
    logger.warning("%s: %s", instance.attrs["name"], note)
    return (note,)
