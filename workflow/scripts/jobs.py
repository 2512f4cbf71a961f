"""One function for each rule: `jobs.py NAME REQUEST --threads=N --log=FILE`.

A function takes what it wants of these, by name: the rule's settings, its named inputs and outputs,
its first `output`, all its `outputs`, its `threads` and its `log`.

This is a command and not a `script:`, which Snakemake cannot start from a Python whose path has a
space. Each function imports what it needs, as most jobs take less time than loading linopy.
"""

import argparse
import inspect
import json
import logging
import os
import sys
from functools import cache
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mirp_linopy as mirp
from mirp_linopy.core.startup import collect_garbage_less
from mirp_linopy.formats.atomic import atomic_file, move
from mirp_linopy.study.extension import load_extension
from mirp_linopy.study.requests import load_request

if TYPE_CHECKING:
    import xarray as xr

FAILED, BAD_INPUT = 1, 2
# Snakemake limits OpenMP and BLAS by itself.
THREAD_POOLS = ("NUMBA_NUM_THREADS", "POLARS_MAX_THREADS")

Labels = list[dict[str, str]]
Described = dict[str, str] | None
logger = logging.getLogger("job")


def fetch_mirplib(output: Path, archive: str) -> None:
    from mirp_linopy.study.library import fetch

    fetch(archive, output)


def make_instance(output: Path, **recipe: Any) -> None:
    mirp.convert(_instance(**recipe), output)


def write_model(
    instance: Path, output: Path, formulation: str | None, extension: Described
) -> None:
    size = mirp.export(instance, output, formulation=formulation, extend=load_extension(extension))
    logger.info("%s", size)


def solve_run(
    instance: Path,
    output: Path,
    run: dict[str, Any],
    extension: Described,
    threads: int,
    log: Path,
    model: Path | None,
    start: Path | None,
) -> None:
    from mirp_linopy.study.plans import continued, saved_plan

    # Snakemake deletes the outputs of a job that fails, so the plan grows in another file.
    side = output.with_name("unfinished.nc")
    loaded = mirp.load(instance)
    # A saved plan cannot take the place of a start, from which changes are counted.
    plan = saved = None if start else saved_plan(side, loaded, run, extended=extension is not None)
    if plan is None or not plan.run["finished"]:
        if saved:
            logger.info("Continuing from %s, at objective %g.", side, saved.objective)
        given: dict[str, Any] = run | {"threads": threads, "extend": load_extension(extension)}
        plan = mirp.solve(loaded, side, start=start or saved, model_file=model, log=log, **given)
        plan = continued(saved, plan) if saved else plan
        # Without a plan, the solve may have kept what another run left there.
        if plan.run["finished"] or plan.feasible:
            mirp.convert(plan, side)
    if not plan.run["finished"]:
        raise mirp.SolverError(f"{output}: the solve was interrupted. Run again to continue it.")
    move(side, output)
    logger.info("%s: objective %g, bound %g", plan.status, plan.objective, plan.bound)


def check_plans(instance: Path, plans: list[Path], output: Path) -> None:
    import pandas as pd

    from mirp_linopy.problems.extension import ADDED_COST

    loaded, rows = mirp.load(instance), []
    for path in plans:
        plan = mirp.load_plan(path)
        row = {"run": path.parent.relative_to(output.parent).as_posix(), "status": plan.status}
        if plan.feasible and plan.verdict:
            verdict = mirp.check(loaded, plan.calls)
            cost = verdict.objective + plan.verdict.costs.get(ADDED_COST, 0)
            same_cost = isclose(cost, plan.objective, rel_tol=1e-9, abs_tol=1e-6)
            if not (verdict.feasible and same_cost):
                raise mirp.InputError(
                    f"{path}: is not a plan of {instance} at the cost that it states. "
                    "Delete it to solve again.",
                    *map(str, verdict.violations),
                )
        rows.append(row | {"objective": plan.objective})
    with atomic_file(output) as staged:
        pd.DataFrame(rows).to_csv(staged, index=False, lineterminator="\n")


def keep_best(plans: list[Path], output: Path) -> None:
    from mirp_linopy.formats.netcdf import read_plan, write_plan
    from mirp_linopy.study.plans import best_plan

    write_plan(best_plan([read_plan(path) for path in plans]), output)


def summary(plans: list[Path], outputs: list[Path], labels: Labels) -> None:
    from mirp_linopy.reporting.summary import summarise, write_summary

    table = summarise(plans, labels)
    for output in outputs:
        write_summary(table, output)


def report(
    plans: list[Path], output: Path, table: Path | None, labels: Labels, paper: str | None
) -> None:
    from mirp_linopy.reporting import write_report
    from mirp_linopy.reporting.papers import get_comparison
    from mirp_linopy.reporting.summary import write_summary

    write_report(plans, output, labels=labels, paper=paper)
    if paper and table:
        _, frame, _ = get_comparison(paper)([mirp.load_plan(path) for path in plans], labels)
        write_summary(frame, table)


def advance_plan(plan: Path, instance: Path, rest: Path, **when: Any) -> None:
    for note in mirp.advance(plan, instance, rest=rest, **when).notes:
        logger.warning("%s: %s", instance, note)


def plan_step(
    instance: Path,
    before: Path | None,
    output: Path,
    periods: int,
    horizon: int,
    run: dict[str, Any],
    extension: Described,
    threads: int,
    log: Path,
) -> None:
    from mirp_linopy.operations.rolling import plan_ahead

    def solve(window: "xr.Dataset", start: "mirp.Plan | None", first_try: bool) -> "mirp.Plan":
        given: dict[str, Any] = run | {"threads": threads, "extend": load_extension(extension)}
        given |= {} if start else {"steady": False, "change_cost": None}
        given |= {} if start and first_try else {"freeze": None}
        given |= {} if first_try else {"robust": False, "premium": None}
        plan = mirp.solve(window, start=start, log=log, **given)
        if not plan.run["finished"]:
            raise mirp.SolverError(f"{output}: the solve was interrupted. Run again.")
        return plan

    plan = plan_ahead(_season(instance, before, periods), horizon, solve)
    mirp.convert(plan, output)
    logger.info("%s: objective %g", plan.status, plan.objective)


def carry_out_step(
    instance: Path,
    before: Path | None,
    plan: Path,
    rest: Path,
    outcome: Path,
    periods: int,
    step: int,
    length: int,
    steps: int,
    seed: int,
) -> None:
    from mirp_linopy.formats.netcdf import read_instance
    from mirp_linopy.operations.rolling import carry_out, sampled_rates

    rates = sampled_rates(read_instance(instance), steps * length, seed)
    rates = rates.isel(time=slice(step * length, (step + 1) * length))
    season = _season(instance, before, periods)
    later, figures = carry_out(season, mirp.load_plan(plan), rates, seed, step + 1)
    mirp.convert(later, rest)
    with atomic_file(outcome) as staged:
        staged.write_text(json.dumps(figures | {"assumed": later.notes}, indent=1), "utf-8")


def _season(instance: Path, before: Path | None, periods: int) -> "mirp.Plan":
    from mirp_linopy.formats.netcdf import read_instance
    from mirp_linopy.operations.rolling import begin_season

    return mirp.load_plan(before) if before else begin_season(read_instance(instance), periods)


def rolling(outcomes: list[Path], page: Path, table: Path, labels: Labels, length: int) -> None:
    import pandas as pd

    from mirp_linopy.formats.results import sheet_of, write_sheets
    from mirp_linopy.reporting.seasons import seasons_of, write_seasons

    rows = [own | json.loads(path.read_bytes()) for own, path in zip(labels, outcomes, strict=True)]
    notes = [f"{row['instance']}: {note}" for row in rows for note in row.pop("assumed")]
    steps = pd.DataFrame(rows)
    write_sheets([sheet_of("seasons", seasons_of(steps))], table)
    write_seasons(steps, page, length, list(dict.fromkeys(notes)))


def stress_plan(plan: Path, outputs: list[Path], threads: int, **settings: Any) -> None:
    from mirp_linopy.api.stressing import stress_to

    stress_to(plan, outputs, threads=threads, **settings)


def stress(risks: list[Path], output: Path, labels: Labels) -> None:
    import pandas as pd

    from mirp_linopy.formats.netcdf import read_dataset
    from mirp_linopy.formats.results import sheet_of, write_sheets
    from mirp_linopy.formats.risks import key_figures

    rows = [own | key_figures(read_dataset(path)) for own, path in zip(labels, risks, strict=True)]
    write_sheets([sheet_of("risks", pd.DataFrame(rows))], output)


def compare_plans(old: Path, new: Path, outputs: list[Path]) -> None:
    for output in outputs:
        mirp.compare(old, new, output)


def try_out(trials: list[dict[str, Any]], solvers: list[str], solving_here: bool) -> None:
    """Raise one error with all that would stop a job from starting. Nothing is written."""
    from mirp_linopy.milp.registry import require_solver
    from mirp_linopy.operations.advance import require_state
    from mirp_linopy.operations.robust import require_robust
    from mirp_linopy.operations.stress import require_spreads
    from mirp_linopy.problems import problem_of

    faults: list[str] = []
    for trial in trials:
        try:
            problem = problem_of(instance := _instance(**trial["recipe"]))
            if trial["advanced"]:
                require_state(instance, instance.attrs["name"])
            if trial["stressed"]:
                require_spreads(instance, "stress")
            if trial["robust"]:
                require_robust(instance, extended=trial["extension"] is not None)
            load_extension(trial["extension"])
            for formulation in trial["formulations"]:
                problem.formulation_name(formulation)
            for run in trial["runs"]:
                _try_start(instance, Path(trial["start"]), run, trial["extension"])
        except mirp.InputError as error:
            faults += [f"{trial['place']}: {line}" for line in error.lines]
    for solver in solvers:
        try:
            require_solver(solver)
        except mirp.InputError as error:
            faults += error.lines
        except mirp.SolverError as error:  # A cluster's nodes may have what this machine lacks.
            faults += error.lines if solving_here else ()
    if faults:
        raise mirp.InputError(*dict.fromkeys(faults))


def _try_start(
    instance: "xr.Dataset", start: Path, run: dict[str, Any], extension: Described
) -> None:
    from mirp_linopy.core.instance import with_distances
    from mirp_linopy.core.settings import Settings
    from mirp_linopy.formats.starts import read_start
    from mirp_linopy.problems import problem_of
    from mirp_linopy.solving.recipes import RECIPES
    from mirp_linopy.solving.replanning.starting import make_promises

    instance, problem = with_distances(instance), problem_of(instance)
    earlier = read_start(instance, start, run["formulation"])
    full, recipe = problem.complete(instance), RECIPES[problem.name]
    make_promises(full, Settings(**run), recipe, earlier, extension is not None)


def _instance(
    scenario: str, changes: list[dict[str, Any]], horizon: int | None, **source: Any
) -> "xr.Dataset":
    from mirp_linopy.study.config import Change
    from mirp_linopy.study.scenarios import apply_scenario

    steps = [Change.model_validate(change) for change in changes]
    return apply_scenario(_base_instance(json.dumps(source)), scenario, steps, horizon)


@cache
def _base_instance(source: str) -> "xr.Dataset":
    given = json.loads(source)
    if "generate" in given:
        return mirp.generate(**given["generate"])
    return mirp.load(given["path"], problem=given["problem"])


JOBS = {
    function.__name__: function
    for function in (
        *(fetch_mirplib, make_instance, write_model, solve_run),
        *(check_plans, keep_best, summary, report, try_out),
        *(advance_plan, plan_step, carry_out_step, rolling),
        *(stress_plan, stress, compare_plans),
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("request", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path)
    options = parser.parse_args()
    os.environ.update(dict.fromkeys(THREAD_POOLS, str(options.threads)))
    function: Any = JOBS[options.job]
    wanted = inspect.signature(function).parameters
    try:
        _start_logging(options.log)
        files, settings = load_request(options.request)
        offered = files | {"threads": options.threads, "log": options.log}
        function(**{name: offered[name] for name in offered.keys() & wanted}, **settings)
    except (mirp.MirpError, OSError) as error:
        logger.error("%s", error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return FAILED
    except Exception:
        logger.exception("%s failed.", options.job)
        return FAILED
    return 0


def _start_logging(log: Path | None) -> None:
    """Errors go to the terminal, and everything to `log`, to which solvers also append."""
    logging.raiseExceptions = False  # A full disk must not hide the message that says so.
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING if log else logging.ERROR)
    logging.basicConfig(format="%(message)s", handlers=[terminal])
    logger.setLevel(logging.INFO)
    if log:
        logging.getLogger().addHandler(logging.FileHandler(log, encoding="utf-8"))


if __name__ == "__main__":
    collect_garbage_less()
    sys.exit(main())
