"""The verbs, and the arguments that they share.

instance: a path in any instance format, a dict of tables, a Dataset, or a `Plan` for its instance.
horizon: use only this many periods. Data that never varies in time also extends to more.
problem: the rules that apply. By default, those that the instance names.
formulation: one of the problem's models, from its page. By default, its first.
output: the file to write. It appears whole or not at all.
seed: the seed of the random numbers.
method: "search" for the heuristic alone, "mip" for the solver alone, or "auto" for both.
solver: "highs", "scip", "cbc", "glpk", "gurobi", "cplex", or a command template.
time_limit: the most seconds that a solve may take, on the clock.
"""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.instance import with_distances, with_horizon
from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.core.plan import Violation as Violation
from mirp_linopy.core.settings import DEFAULT_SECONDS, Settings, available_threads
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.atomic import require_writable
from mirp_linopy.formats.datasets import conform_instance
from mirp_linopy.formats.instances import read_instance, write_instance
from mirp_linopy.formats.tables.frames import frames_of, instance_from
from mirp_linopy.problems import get_problem, problem_of, report_ignored

if TYPE_CHECKING:
    import linopy
    from plotly.graph_objects import Figure

    from mirp_linopy.problems.contract import Build
    from mirp_linopy.solving.supervision import OnProgress

File = str | PathLike[str]
AnyInstance = xr.Dataset | Mapping[str, Any] | Plan | File
AnyPlan = Plan | Verdict | File
AnyCalls: TypeAlias = AnyPlan | pd.DataFrame | Iterable[Mapping[str, Any]] | Mapping[str, Any]


def load(
    instance: AnyInstance, *, horizon: int | None = None, problem: str | None = None
) -> xr.Dataset:
    """Read and validate an instance, and give it as an `xarray.Dataset`."""
    if isinstance(instance, Plan):
        instance = instance.instance
    if isinstance(instance, xr.Dataset):
        loaded = conform_instance(instance, problem)
    elif isinstance(instance, Mapping):
        loaded = instance_from(instance, problem)
    elif isinstance(instance, str | PathLike):
        loaded = read_instance(Path(instance), problem)
    else:
        raise InputError(
            f"A value of type {type(instance).__name__} is not an instance. Give a path, a dict "
            "of tables, or what `load` or `instance` returns."
        )
    return with_horizon(loaded, horizon)


def tables(instance: AnyInstance) -> dict[str, pd.DataFrame]:
    """The tables of the instance's workbook, by name. They are copies, for `instance` to read."""
    return frames_of(load(instance))


def instance(given: Mapping[str, Any] | None = None, /, **tables: Any) -> xr.Dataset:
    """An instance from tables, validated as a file is. It is the inverse of `tables`.

    tables: each table under its name, such as `ports=`: a DataFrame, a list with a dict for each
        row, or a dict with a list for each column. Any other keyword is a setting, such as
        `problem=` or `horizon=`, and replaces that row of the table `settings`.
    given: the same as one dict, which the keywords override.
    """
    if isinstance(given, xr.Dataset) or not isinstance(given, Mapping | None):
        raise InputError("`instance` takes tables by name, as ports=... `load` takes the rest.")
    return instance_from({**(given or {}), **tables})


def load_plan(path: File) -> Plan:
    """Read a stored `Plan`.

    path: a plan.nc.
    """
    return _plan(path)


def generate(problem: str, seed: int = 0, output: File | None = None, **sizes: Any) -> xr.Dataset:
    """A random instance that has a plan. The same seed and sizes give the same data.

    sizes: the generator's sizes, such as `vessels=5`. Each problem's page lists its own.
    """
    generator = get_problem(str(problem)).generate
    known = [name for name in inspect.signature(generator).parameters if name != "seed"]
    for name in sizes.keys() - known:
        raise InputError(f'"{name}" is not a size of {problem}. {suggest(name, known)}')
    Settings(seed=seed)
    instance = load(generator(seed=seed, **sizes))
    if output is not None:
        write_instance(instance, _path(output))
    return instance


def build(
    instance: AnyInstance,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> "linopy.Model":
    """The linopy model, to inspect or to extend."""
    from mirp_linopy.problems.contract import build_model

    loaded = load(instance, horizon=horizon, problem=problem)
    report_ignored(loaded)
    rules = problem_of(loaded)
    chosen = rules.formulations[rules.formulation_name(formulation)]
    return build_model(chosen.build, rules.complete(loaded))


def export(
    instance: AnyInstance,
    output: File,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    extend: "Build | None" = None,
) -> dict[str, int]:
    """Write the model as .mps or .lp, with .gz if wanted. Returns its size.

    extend: as for `solve`.
    """
    from mirp_linopy.formats.model_file import model_suffix, write_model
    from mirp_linopy.formats.program import Program
    from mirp_linopy.problems.extension import Extension

    model_suffix(_path(output))
    loaded = load(instance, horizon=horizon, problem=problem)
    report_ignored(loaded)
    rules = problem_of(loaded)
    name = rules.formulation_name(formulation)
    extended = None if extend is None else Extension(extend).after(rules.formulations[name].build)
    program = Program.of(rules.complete(loaded), name, extended)
    write_model(program, _path(output))
    return program.size()


def solve(
    instance: AnyInstance,
    output: File | None = None,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float = DEFAULT_SECONDS,
    threads: int | None = None,
    seed: int = 0,
    gap: float = 0.0,
    iterations: int | None = None,
    start: AnyCalls | None = None,
    model_file: File | None = None,
    log: File | None = None,
    on_progress: "OnProgress | None" = None,
    extend: "Build | None" = None,
) -> Plan:
    """Find the best plan within `time_limit` seconds. Ctrl-C or SIGTERM ends with the best so far.

    output: a .nc file, which also gets the best plan as the solve goes. A plan that is there
        already is kept if this solve is stopped before it has one.
    threads: by default, all cores.
    gap: stop once the plan is proven within this share of the optimum.
    iterations: a budget of search moves, under which a seed always gives the same plan.
    start: a plan to continue from.
    model_file: the exported model of this instance and formulation, to save writing it again.
        A file of other data is refused.
    log: a file for the solver's output.
    on_progress: called with the seconds used, the best objective and the best bound.
    extend: called with the linopy model and the instance, to add constraints, variables or costs.
        The plan, its status and its bound are then those of the extended model.
    """
    from mirp_linopy.solving import supervision

    threads = available_threads() if threads is None else threads
    settings = Settings(formulation, method, solver, time_limit, threads, seed, gap, iterations)
    loaded = with_distances(load(instance, horizon=horizon, problem=problem))
    calls = None if start is None else _calls(loaded, start, formulation)
    if output is not None:
        if _path(output).suffix.lower() != ".nc":
            raise InputError(
                f"{output}: a solve writes netCDF. End it in .nc, then `mirp convert`."
            )
        _spare(instance, output)
        require_writable(_path(output))
    files = {"output": output, "model_file": model_file, "log": log}
    paths = {name: None if file is None else _path(file) for name, file in files.items()}
    return supervision.solve(
        loaded, settings, start=calls, extend=extend, on_progress=on_progress, **paths
    )


def plan_from(
    instance: AnyInstance,
    model: "linopy.Model",
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> Plan:
    """The checked plan of a model from `build` that you have solved yourself.

    Its objective is the checker's. It has no bound, as the model may have been changed at will.

    model: the solved `linopy.Model`.
    horizon: as given to `build`.
    problem: as given to `build`.
    formulation: by default, told from the model.
    """
    from mirp_linopy.formats.plans import checked_plan
    from mirp_linopy.formats.solutions.solved_model import read_model

    loaded = with_distances(load(instance, horizon=horizon, problem=problem))
    calls, name = read_model(model, problem_of(loaded).complete(loaded), formulation)
    plan = checked_plan(loaded, calls)
    return replace(plan, run={**plan.run, "formulation": name})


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

    source = _plan_source(plan)
    loaded = load(
        instance, horizon=stated_horizon(source) if horizon is None else horizon, problem=problem
    )
    report_ignored(loaded)
    checked = checked_plan(with_distances(loaded), source, formulation)
    if output is not None:
        _spare(instance, output)
        _spare(plan, output)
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

    _spare(source, target)
    if isinstance(source, str | PathLike) and is_plan_file(Path(source)):
        source = load_plan(source)
    if isinstance(source, Plan | Verdict):
        _refuse_options(target, "a plan", horizon=horizon, problem=problem, format=format)
        write_plan(_plan(source), _path(target), formulation)
    else:
        _refuse_options(target, "an instance", formulation=formulation)
        write_instance(load(source, horizon=horizon, problem=problem), _path(target), format)


def report(plans: AnyPlan | Iterable[AnyPlan], output: File) -> None:
    """Write one self-contained HTML page about one plan or many.

    plans: each a `Plan`, a plan.nc, or the `Verdict` from `check`, so a broken plan can be seen.
    """
    from mirp_linopy.reporting import write_report

    several = isinstance(plans, Iterable) and not isinstance(plans, str | Mapping | pd.DataFrame)
    given: Any = plans if several else [plans]
    write_report(list(map(_plan_or_path, given)), _path(output))


def figures(plan: AnyPlan) -> dict[str, "Figure"]:
    """The report's plotly figures, by name.

    plan: a `Plan`, a plan.nc, or the `Verdict` from `check`.
    """
    from mirp_linopy.reporting import plan_figures

    return plan_figures(_plan(plan))


def init(folder: File = ".", *, problem: str | None = None) -> list[Path]:
    """Make a workspace for Snakemake, and return its files.

    folder: where to make it. No file is overwritten.
    problem: write a filled-in workbook of this problem in place of the examples.
    """
    from mirp_linopy.study import create_workspace

    return create_workspace(_path(folder), problem)


def _calls(instance: xr.Dataset, plan: AnyCalls, formulation: str | None) -> pd.DataFrame:
    from mirp_linopy.formats.plans import checked_plan

    return checked_plan(instance, _plan_source(plan), formulation).calls


def _path(given: object) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(
            f"A value of type {type(given).__name__} is not a path. Give one, as text."
        )
    return Path(given)


def _plan_source(given: AnyCalls) -> Any:
    """A plan, its path, or port calls as they were given."""
    return _plan_or_path(given) if isinstance(given, Plan | Verdict | str | PathLike) else given


def _plan_or_path(given: object) -> Plan | Path:
    if isinstance(given, str | PathLike):
        return Path(given)
    if isinstance(given, Verdict) and given.plan is None:
        raise InputError("This verdict belongs to a plan. Give that plan, or what `check` returns.")
    if isinstance(plan := given.plan if isinstance(given, Verdict) else given, Plan):
        return plan
    raise InputError(
        f"A value of type {type(given).__name__} is not a plan. Give what `solve` or `check` "
        "returns, or the path of a plan.nc."
    )


def _plan(given: object) -> Plan:
    plan = _plan_or_path(given)
    return plan if isinstance(plan, Plan) else netcdf.read_plan(plan)


def _spare(source: object, target: File) -> None:
    if isinstance(source, str | PathLike) and Path(source).resolve() == _path(target).resolve():
        raise InputError(f"{target}: is also the input, which would be lost. Name another file.")


def _refuse_options(target: File, content: str, **options: object) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{target}: {given[0]} does not apply to {content}. Leave it out.")
