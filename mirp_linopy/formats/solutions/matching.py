"""From the names and values in a file to a solution of one of an instance's models."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.mirplib.spelling import SPELLINGS
from mirp_linopy.formats.model_file import order_in_lp
from mirp_linopy.formats.names import from_lp
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.solutions.completion import leeway, may_be_completed
from mirp_linopy.formats.solutions.listing import CUT_SHORT, Listing
from mirp_linopy.problems import problem_of

FRACTION = 1e-3
OTHER_MODEL = "Give the instance, --horizon and --formulation that the model was exported with."


def by_column(listing: Listing, columns: Sequence[str]) -> tuple[np.ndarray, dict[str, float]]:
    """The value of each column, NaN if it is not listed; and what is listed but is no column."""
    names = from_lp(pl.Series(list(listing.values)))
    listed = dict(zip(names, listing.values.values(), strict=True))
    return np.array([listed.pop(column, np.nan) for column in columns]), listed


def match(
    listing: Listing, instance: xr.Dataset, formulation: str | None
) -> tuple[Program, np.ndarray]:
    """The model that the file is for, and its values there, NaN where it lists none."""
    closest = None
    for program in programs_of(instance, formulation):
        for values, strangers in _readings(listing, program):
            missing = int(np.isnan(values).sum()) * listing.dense
            misfit = len(strangers), missing, broken_rule(program, values) is not None
            if not any(misfit):
                return program, values
            if closest is None or misfit < closest[0]:
                closest = misfit, program, values, strangers
    if closest is None or not listing.named:
        raise listing.fault(
            f"has no names, and its values do not fit this model in order. {OTHER_MODEL} "
            "Or have glpsol write names, with -o in place of -w."
        )
    (_, missing, _), program, values, strangers = closest
    if strangers and strangers[0] in program.row_names:  # CBC may list the rows first.
        raise listing.fault(CUT_SHORT)
    if strangers:
        raise listing.fault(
            f"is for another model: {_title(program)} lacks {len(strangers):,} of its columns, "
            f"such as {strangers[0][:80]}. {_other_horizon(strangers, program) or OTHER_MODEL}"
        )
    if missing:
        example = program.column_names[int(np.isnan(values).argmax())]
        raise listing.fault(
            f"is cut short or for another model: it lacks {missing:,} columns of "
            f"{_title(program)}, such as {example}. Copy it again. {OTHER_MODEL}"
        )
    return program, values


def require_whole_solution(listing: Listing, program: Program, values: np.ndarray) -> None:
    """Refuse what is cut short, is of a relaxation, or has another instance's data."""
    solution = np.nan_to_num(values)
    if not listing.closed and broken_rule(program, values):
        certain = values
        if listing.last_in_doubt:
            last = from_lp(pl.Series([next(reversed(listing.values))]))[0]
            certain = np.where((program.column_names == last).to_numpy(), np.nan, values)
        if may_be_completed(program, certain):
            raise listing.fault(CUT_SHORT)
    fractional = program.integer & (np.abs(solution - np.rint(solution)) > FRACTION)
    if fractional.any():
        at = int(fractional.argmax())
        raise listing.fault(
            f"{program.column_names[at]} is {solution[at]:g}, and must be whole. "
            "Solve the model itself, not its LP relaxation."
        )
    given = ~program.integer & (program.lower == program.upper)
    if (differs := given & (np.abs(values - program.lower) > leeway(values))).any():
        at = int(differs.argmax())
        raise listing.fault(
            f"is for another model: {program.column_names[at]} is {solution[at]:g}, and "
            f"{_title(program)} fixes it at {program.lower[at]:g}. {OTHER_MODEL}"
        )
    cost, doubt = (
        program.cost @ solution,
        np.abs(program.cost) @ (leeway(solution) * (solution != 0)),
    )
    if abs(cost - listing.objective) > doubt + leeway(cost):
        raise listing.fault(
            f"is for another model, or was changed: it states an objective of "
            f"{listing.objective:.8g}, and its values cost {cost:.8g} in {_title(program)}. "
            f"{OTHER_MODEL}"
        )


def broken_rule(program: Program, values: np.ndarray) -> str | None:
    """A row or a column's bound that `values` (NaN: 0) miss by more than rounding explains."""
    solution = np.nan_to_num(values)
    activity, doubt = program.matrix @ solution, abs(program.matrix) @ leeway(solution)
    rows = np.maximum(program.row_lower - activity, activity - program.row_upper) > doubt
    if rows.any():
        return f"row {program.row_names[int(rows.argmax())]}"
    bounds = np.maximum(program.lower - solution, solution - program.upper) > leeway(solution)
    return f"a bound of {program.column_names[int(bounds.argmax())]}" if bounds.any() else None


def programs_of(instance: xr.Dataset, formulation: str | None) -> Iterator[Program]:
    problem = problem_of(instance)
    names = [problem.formulation_name(formulation)] if formulation else problem.formulations
    refusals = []
    for name in names:
        try:
            yield Program.of(instance, name)
        except InputError as refusal:  # Not every formulation takes every instance.
            refusals.append(refusal)
    if len(refusals) == len(names):
        raise refusals[0]


def _readings(listing: Listing, program: Program) -> Iterator[tuple[np.ndarray, list[str]]]:
    """Each way to lay the file's values on the columns, with the names that are left over."""
    if listing.named:
        values, others = by_column(listing, program.column_names.to_list())
        # MIRPLib's own files have further columns, fixed at zero.
        official = (program.instance.attrs["problem"], program.name) in SPELLINGS
        yield values, [name for name, value in others.items() if value or not official]
    elif len(listing.values) == len(program.cost):
        in_order = np.array(list(listing.values.values()))
        yield in_order, []
        yield in_order[order_in_lp(program).argsort()], []


def _other_horizon(strangers: list[str], program: Program) -> str:
    """The arcs to the sink tell the horizon."""
    sink = re.compile(rf"\),\(-{program.instance.sizes['port'] + 1},([0-9]{{1,9}})\)")
    ends = next(filter(None, map(sink.search, strangers)), None)
    if ends and int(ends[1]) != int(program.instance.horizon):
        return f"It seems to be for {ends[1]} periods: add --horizon {ends[1]}."
    return ""


def _title(program: Program) -> str:
    instance = program.instance
    return f"{instance.attrs['name']} ({program.name}, {int(instance.horizon)} periods)"
