"""One solve from start to end: which methods run, in what order, and for how long."""

import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy import __version__
from mirp_linopy.core.errors import InputError, SolverError
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.settings import Settings
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.registry import require_solver
from mirp_linopy.problems import report_ignored
from mirp_linopy.solving import diagnosis
from mirp_linopy.solving.attempt import Attempt, OnProgress
from mirp_linopy.solving.mip import bound_by_lp, solve_mip
from mirp_linopy.solving.proving import TIGHTEST, Prover
from mirp_linopy.solving.waiting import Abandoned

SECONDS_BETWEEN_TICKS = 0.25
# The share of the time that a problem's own heuristic may take before the solver starts.
STARTING_SHARE = 0.25
QUICKLY_RELAXED_NONZEROS = 30_000


def solve(
    instance: xr.Dataset,
    settings: Settings,
    start: pd.DataFrame | None = None,
    model_file: Path | None = None,
    log: Path | None = None,
    on_progress: OnProgress | None = None,
    save: Callable[[Plan], None] | None = None,
) -> Plan:
    """`save` is given the best plan from time to time, before the solve has finished."""
    require_solver(settings.solver)
    with _log_file(log) as log_file:
        attempt = Attempt(instance, settings, log_file, on_progress, save)
        attempt.notes += report_ignored(instance)
        attempt.facts |= _provenance(attempt)
        with _stopped_by_signals(attempt), _ticking(attempt):
            if start is not None and not attempt.offer(start).feasible:
                attempt.notes.append("The starting plan is not feasible.")
            try:
                _run_methods(attempt, model_file)
            except Exception as error:
                if save and attempt.has_plan:
                    attempt.save_now()
                    if isinstance(error, SolverError):
                        raise SolverError(*error.lines, "The best plan so far is saved.") from error
                raise
        return attempt.plan(finished=not attempt.facts.get("interrupted"))


def _run_methods(attempt: Attempt, model_file: Path | None) -> None:
    method = attempt.settings.method
    if not attempt.has_plan:
        diagnosis.rule_out(attempt)
    with suppress(Abandoned):
        searched = method != "mip" and _searched(attempt, model_file)
        if not searched and not attempt.impossible:
            if method == "mip":
                solve_mip(attempt, attempt.seconds_left, model_file)
            else:
                _start_then_solve(attempt, model_file)
    if attempt.settings.iterations and "moves" not in attempt.facts:
        attempt.notes.append(
            "iterations had no effect: it is for the search of MIRPLib's problems."
        )
    if not attempt.has_plan:
        diagnosis.explain(attempt)


def _searched(attempt: Attempt, model_file: Path | None) -> bool:
    """Solve split-cargo or full-cargo their own way. False if the general way must do it."""
    if attempt.problem.name not in TIGHTEST:
        return False
    from mirp_linopy.solving.searching import prepare_search, search  # numba loads slowly.

    searchers = prepare_search(attempt)
    if not isinstance(searchers, str):
        search(attempt, searchers, model_file)
    elif not (attempt.stop.is_set() or attempt.impossible):
        if attempt.settings.method == "search":
            raise InputError(f"{attempt.instance.attrs['name']}: {searchers} Use the method auto.")
        attempt.notes.append(f"{searchers} The solver ({attempt.settings.solver}) works alone.")
        if attempt.settings.solver != "highs":
            return False
        Prover(attempt).branch(attempt.seconds_left, attempt.settings.threads)
    return True


def _start_then_solve(attempt: Attempt, model_file: Path | None) -> None:
    settings, heuristic = attempt.settings, attempt.problem.starting_plan
    if settings.method == "search" and heuristic is None:
        raise InputError(f"{attempt.problem.name} has no search. Use the method auto or mip.")
    if warm_up := attempt.problem.warm_up:
        attempt.as_start_up(lambda: warm_up(attempt.full))
    if heuristic and attempt.seconds_left:
        share = 1 if settings.method == "search" else STARTING_SHARE
        seconds = share * attempt.seconds_left
        calls = heuristic(attempt.full, seconds, settings.threads, settings.seed, attempt.stop)
        if calls is not None:
            attempt.offer(calls)
    if settings.method == "auto" and attempt.seconds_left:
        program, smaller = attempt.program, attempt.problem.relaxation
        if smaller and program.matrix.nnz > QUICKLY_RELAXED_NONZEROS:
            program = Program.of(attempt.full, attempt.formulation, smaller)
        bound_by_lp(attempt, program, STARTING_SHARE * attempt.seconds_left)
    if settings.method == "auto" and attempt.seconds_left and not attempt.impossible:
        solve_mip(attempt, attempt.seconds_left, model_file, attempt.stop_or_give_up)


def _provenance(attempt: Attempt) -> dict[str, object]:
    libraries = {name: version(name) for name in ("highspy", "linopy", "numba", "numpy")}
    return asdict(attempt.settings) | {
        "formulation": attempt.formulation,
        "instance_hash": fingerprint(attempt.instance),
        "versions": {"mirp-linopy": __version__, **libraries},
    }


@contextmanager
def _log_file(log: Path | None) -> Iterator[Path]:
    """`log`, or a temporary file that stays only if it may explain an error."""
    if log:
        try:
            log.parent.mkdir(parents=True, exist_ok=True)
            log.open("ab").close()
        except OSError as error:
            raise InputError(
                f"{log}: cannot be written ({error.strerror}). Name another log."
            ) from error
        yield log
        return
    with tempfile.NamedTemporaryFile(prefix="mirp-solver-", suffix=".log", delete=False) as file:
        temporary = Path(file.name)
    try:
        yield temporary
    except InputError:
        temporary.unlink()
        raise
    temporary.unlink()


@contextmanager
def _stopped_by_signals(attempt: Attempt) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        attempt.facts["interrupted"] = True
        attempt.stop.set()

    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, interrupt) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _ticking(attempt: Attempt) -> Iterator[None]:
    done = threading.Event()

    def tick() -> None:
        while not done.wait(SECONDS_BETWEEN_TICKS):
            try:
                attempt.tick()
            except InputError as error:  # A full disk must not end the solve: it may clear.
                attempt.facts["save_error"] = str(error)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
