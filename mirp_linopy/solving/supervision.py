"""A solve from start to end: signals, progress, and a plan that is saved whatever happens."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

import xarray as xr

from mirp_linopy.core.errors import InputError, SolverError
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.core.interrupts import on_interrupt
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.provenance import provenance
from mirp_linopy.core.settings import Settings
from mirp_linopy.core.start import Start
from mirp_linopy.core.waiting import Abandoned
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.atomic import require_writable
from mirp_linopy.formats.model_check import require_same_model
from mirp_linopy.milp.registry import require_solver
from mirp_linopy.problems import report_ignored
from mirp_linopy.problems.contract import Build
from mirp_linopy.solving.pipeline import run_stages
from mirp_linopy.solving.run_log import open_log
from mirp_linopy.solving.task import Task

# Called with the seconds used, the best objective and the best bound (NaN where there is none).
OnProgress = Callable[[float, float, float], None]

SECONDS_BETWEEN_TICKS = 0.25
SECONDS_BETWEEN_SAVES = 10.0


def solve(
    instance: xr.Dataset,
    settings: Settings,
    *,
    output: Path | None = None,
    start: Start | None = None,
    extend: Build | None = None,
    model_file: Path | None = None,
    log: Path | None = None,
    on_progress: OnProgress | None = None,
) -> Plan:
    require_solver(settings.solver)
    with open_log(log) as run_log:
        task = Task.of(instance, settings, run_log, extend, model_file, start)
        run_log.notes += report_ignored(instance)
        run_log.facts |= _opening_facts(task, instance)
        # The handlers stay until the last save is done, so a second Ctrl-C cannot cut it short.
        with on_interrupt(lambda _: task.budget.interrupt()):
            try:
                with _ticking(task, output, on_progress):
                    run_stages(_with_checked_model_file(task))
            except Exception as error:
                if output and task.incumbent.has_plan:
                    netcdf.write_plan(task.incumbent.plan(run_log, finished=False), output)
                    if isinstance(error, SolverError):
                        raise SolverError(*error.lines, "The best plan so far is saved.") from error
                raise
            run_log.facts |= {"interrupted": True} if task.budget.interrupted else {}
            plan = task.incumbent.plan(run_log, finished=not task.budget.interrupted)
            return _save(plan, output) if output else plan


def _opening_facts(task: Task, instance: xr.Dataset) -> dict[str, object]:
    return asdict(task.settings) | {
        "formulation": None,  # Until a stage has used one.
        "formulation_asked": task.settings.formulation,
        "instance_hash": fingerprint(instance),
        **({"extension": task.extension.name} if task.extension else {}),
        **provenance(),
    }


def _with_checked_model_file(task: Task) -> Task:
    """No solver gets a file that is only equivalent to the model, or that was not checked."""
    if not (path := task.model_file):
        return task
    with suppress(Abandoned):
        if task.budget.off_the_clock(
            lambda: require_same_model(task.build(task.formulation), path)
        ):
            return task
    return replace(task, model_file=None)


def _save(plan: Plan, output: Path) -> Plan:
    if plan.status == "no-plan" and _is_worth_keeping(output, plan):
        note = f"{output} is kept as it was, as this solve has found no plan to replace it."
        return replace(plan, notes=(*plan.notes, note), run={**plan.run, "output_kept": True})
    netcdf.write_plan(plan, output)
    return plan


def _is_worth_keeping(output: Path, plan: Plan) -> bool:
    """Any feasible plan if the solve was stopped; otherwise only one for the same data."""
    try:
        old = netcdf.read_plan(output)
    except InputError:
        return False
    same = fingerprint(old.instance) == plan.run["instance_hash"]
    return old.feasible and (same or not plan.run["finished"])


def _save_interim(task: Task, output: Path) -> None:
    require_writable(output)  # If it is open elsewhere, each save would leave a copy beside it.
    netcdf.write_plan(task.incumbent.plan(task.log, finished=False), output)


@contextmanager
def _ticking(task: Task, output: Path | None, on_progress: OnProgress | None) -> Iterator[None]:
    """Show the progress, and save the best plan now and then."""
    done, incumbent, budget = threading.Event(), task.incumbent, task.budget

    def tick() -> None:
        saved_at, saved_steps = 0.0, 0
        while not done.wait(SECONDS_BETWEEN_TICKS):
            if on_progress:
                on_progress(budget.seconds, incumbent.objective, incumbent.bound)
            due = budget.seconds - saved_at > SECONDS_BETWEEN_SAVES
            if output and due and incumbent.has_plan and len(incumbent.progress) > saved_steps:
                saved_at, saved_steps = budget.seconds, len(incumbent.progress)
                try:
                    _save_interim(task, output)
                except InputError as error:  # A full disk must not end the solve: it may clear.
                    task.log.facts["save_error"] = str(error)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
