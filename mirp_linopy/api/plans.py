"""The verbs that read, check and write plans."""

from dataclasses import replace
from os import PathLike

from mirp_linopy.api.given import (
    AnyCalls,
    AnyInstance,
    AnyPlan,
    File,
    as_path,
    as_plan,
    plan_source,
    spare,
)
from mirp_linopy.api.instances import load
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import with_distances
from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.formats.instances import write_instance
from mirp_linopy.problems import report_ignored


def load_plan(path: File) -> Plan:
    """Read a stored `Plan`.

    path: a plan.nc.
    """
    return as_plan(path)


def check(
    instance: AnyInstance,
    plan: AnyCalls,
    output: File | None = None,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> Verdict:
    """Replay a plan under the instance's rules, to find its cost and what it breaks.

    plan: a `Plan` or a plan.nc; port calls as .csv, .xlsx, a DataFrame or a list of dicts; or a
        solver's solution file.
    horizon: by default, the plan's if it states one, and otherwise the instance's.
    formulation: the model that a solver's solution belongs to; by default, told from its names.
    output: a .nc file for the plan with this verdict.
    """
    from mirp_linopy.formats.plans import checked_plan, stated_horizon

    source = plan_source(plan)
    loaded = load(
        instance, horizon=stated_horizon(source) if horizon is None else horizon, problem=problem
    )
    report_ignored(loaded)
    checked = checked_plan(with_distances(loaded), source, formulation)
    if output is not None:
        spare(instance, output)
        spare(plan, output)
        convert(checked, output)
    assert checked.verdict
    return replace(checked.verdict, plan=checked)


def convert(
    source: AnyInstance | AnyPlan,
    target: File,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    format: str | None = None,
) -> None:
    """Write an instance or a plan in the format of `target`'s suffix.

    source: an instance, a `Plan`, a plan.nc, or the `Verdict` from `check`.
    target: for an instance, .nc, .xlsx, .yaml or a folder. For a plan, .nc, .csv, .xlsx, or .sol
        in the names of `formulation`.
    format: what a folder is to hold: "tables" (the default) or "mirplib".
    """
    from mirp_linopy.formats.plans import is_plan_file, write_plan

    spare(source, target)
    if isinstance(source, str | PathLike) and is_plan_file(as_path(source)):
        source = load_plan(source)
    if isinstance(source, Plan | Verdict):
        _refuse_options(target, "a plan", horizon=horizon, problem=problem, format=format)
        write_plan(as_plan(source), as_path(target), formulation)
    else:
        _refuse_options(target, "an instance", formulation=formulation)
        write_instance(load(source, horizon=horizon, problem=problem), as_path(target), format)


def _refuse_options(target: File, content: str, **options: object) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{target}: {given[0]} does not apply to {content}. Leave it out.")
