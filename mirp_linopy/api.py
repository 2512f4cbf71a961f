"""The verbs. Wherever one takes an instance, a path in any instance format will do."""

import inspect
from collections.abc import Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.instance import with_distances, with_horizon
from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.core.settings import DEFAULT_SECONDS, Settings, available_threads
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.atomic import require_writable
from mirp_linopy.formats.instances import read_instance, write_instance
from mirp_linopy.problems import get_problem, problem_of, report_ignored, validate

if TYPE_CHECKING:
    import linopy
    from plotly.graph_objects import Figure

    from mirp_linopy.solving.attempt import OnProgress

File = str | PathLike[str]


def load(
    instance: xr.Dataset | File, *, horizon: int | None = None, problem: str | None = None
) -> xr.Dataset:
    """Read and validate an instance, cut to `horizon` periods and taken as `problem` if given."""
    if isinstance(instance, xr.Dataset):
        loaded = instance.assign_attrs(problem=problem) if problem else instance
        validate(loaded)
    else:
        loaded = read_instance(Path(instance), problem)
    return with_horizon(loaded, horizon)


def load_plan(path: File) -> Plan:
    """Read a plan.nc."""
    return netcdf.read_plan(Path(path))


def generate(problem: str, seed: int = 0, output: File | None = None, **sizes: Any) -> xr.Dataset:
    """A random instance that has a plan. The same seed and sizes give the same data."""
    generator = get_problem(problem).generate
    known = [name for name in inspect.signature(generator).parameters if name != "seed"]
    for name in sizes.keys() - known:
        raise InputError(f'"{name}" is not a size of {problem}. {suggest(name, known)}')
    Settings(seed=seed)
    instance = load(generator(seed=seed, **sizes))
    if output is not None:
        write_instance(instance, Path(output))
    return instance


def build(
    instance: xr.Dataset | File,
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
    instance: xr.Dataset | File,
    output: File,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> dict[str, int]:
    """Write the model as .mps or .lp, with .gz if wanted. Returns its size."""
    from mirp_linopy.formats.model_file import model_suffix, write_model
    from mirp_linopy.formats.program import Program

    model_suffix(Path(output))
    loaded = load(instance, horizon=horizon, problem=problem)
    report_ignored(loaded)
    rules = problem_of(loaded)
    program = Program.of(rules.complete(loaded), rules.formulation_name(formulation))
    write_model(program, Path(output))
    return program.size()


def solve(
    instance: xr.Dataset | File,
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
    start: Plan | File | None = None,
    model_file: File | None = None,
    log: File | None = None,
    on_progress: "OnProgress | None" = None,
) -> Plan:
    """Find the best plan within `time_limit` seconds. Ctrl-C or SIGTERM ends with the best so far.

    output: a .nc file, which also gets the best plan as the solve goes.
    threads: by default, all cores.
    gap: stop once the plan is proven within this share of the optimum.
    iterations: a budget of search moves, under which a seed always gives the same plan. It is
        for split-cargo and full-cargo.
    start: a plan to continue from.
    model_file: the exported model of this instance and formulation, to save writing it again.
    log: a file for the solver's output.
    on_progress: called with the seconds used, the best objective and the best bound.
    """
    from mirp_linopy.solving import strategy

    threads = available_threads() if threads is None else threads
    settings = Settings(formulation, method, solver, time_limit, threads, seed, gap, iterations)
    loaded = with_distances(load(instance, horizon=horizon, problem=problem))
    calls = None if start is None else _calls(loaded, start, formulation)
    save = None
    if output is not None:
        if Path(output).suffix.lower() != ".nc":
            raise InputError(
                f"{output}: a solve writes netCDF. End it in .nc, then `mirp convert`."
            )
        _spare(instance, output)
        require_writable(Path(output))
        save = partial(netcdf.write_plan, path=Path(output))
    model_path, log_path = (None if path is None else Path(path) for path in (model_file, log))
    plan = strategy.solve(loaded, settings, calls, model_path, log_path, on_progress, save)
    if save:
        save(plan)
    return plan


def check(
    instance: xr.Dataset | File,
    plan: Plan | pd.DataFrame | File,
    output: File | None = None,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> Verdict:
    """Replay a plan: a plan.nc, port calls (.csv, .xlsx or a DataFrame) or a solver's solution.

    horizon: by default, the plan's if it states one, and otherwise the instance's.
    formulation: the model that a solver's solution belongs to; by default, told from its names.
    output: a .nc file for the plan with this verdict.
    """
    from mirp_linopy.formats.plans import checked_plan, stated_horizon

    source = plan if isinstance(plan, Plan | pd.DataFrame) else Path(plan)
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
    return checked.verdict


def convert(
    source: xr.Dataset | Plan | File,
    target: File,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    format: str | None = None,
) -> None:
    """Write an instance or a plan in the format of `target`'s suffix.

    Instances: .nc, .xlsx, .yaml, or a folder whose `format` is "tables" (default) or "mirplib".
    Plans: .nc, .csv, .xlsx, or .sol in the names of `formulation`.
    """
    from mirp_linopy.formats.plans import is_plan_file, write_plan

    _spare(source, target)
    if not isinstance(source, xr.Dataset | Plan) and is_plan_file(Path(source)):
        source = load_plan(source)
    if isinstance(source, Plan):
        _refuse_options(target, "a plan", horizon=horizon, problem=problem, format=format)
        write_plan(source, Path(target), formulation)
    else:
        _refuse_options(target, "an instance", formulation=formulation)
        write_instance(load(source, horizon=horizon, problem=problem), Path(target), format)


def report(plans: Plan | File | Iterable[Plan | File], output: File) -> None:
    """Write one self-contained HTML page about one plan or many."""
    from mirp_linopy.reporting import write_report

    given = [plans] if isinstance(plans, Plan | str | PathLike) else list(plans)
    write_report([plan if isinstance(plan, Plan) else Path(plan) for plan in given], Path(output))


def figures(plan: Plan | File) -> dict[str, "Figure"]:
    """The report's plotly figures of a plan, by name."""
    from mirp_linopy.reporting import plan_figures

    return plan_figures(plan if isinstance(plan, Plan) else load_plan(plan))


def init(folder: File = ".", *, problem: str | None = None) -> list[Path]:
    """Make a workspace for Snakemake, with a filled-in template of `problem`. Returns its files."""
    from mirp_linopy.study import create_workspace

    return create_workspace(Path(folder), problem)


def _calls(instance: xr.Dataset, plan: Plan | File, formulation: str | None) -> pd.DataFrame:
    from mirp_linopy.formats.plans import checked_plan

    return checked_plan(instance, plan if isinstance(plan, Plan) else Path(plan), formulation).calls


def _spare(source: object, target: File) -> None:
    if isinstance(source, str | PathLike) and Path(source).resolve() == Path(target).resolve():
        raise InputError(f"{target}: is also the input, which would be lost. Name another file.")


def _refuse_options(target: File, content: str, **options: object) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{target}: {given[0]} does not apply to {content}. Leave it out.")
