"""The search for the plan that breaks its stock limits least, and keeps every other rule."""

from dataclasses import replace
from math import inf, nan

import numpy as np

from mirp_linopy.core.plan import Verdict, table
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.highs import solve_program
from mirp_linopy.milp.job import Outcome
from mirp_linopy.solving.attempt import Attempt, Condition
from mirp_linopy.solving.diagnosis.elastic import WEIGHT_OF_MEAN, Elastic, widened
from mirp_linopy.solving.diagnosis.limits import negligible
from mirp_linopy.solving.proving import TIGHTEST

STOCK_RULES = ("shortage", "overflow")
GAP = 0.005
# A solve ends when it has gained less than this share for a tenth of the time limit, within bounds.
LEAST_GAIN = 0.01
PATIENCE_SHARE, PATIENCE_SECONDS = 0.1, (5.0, 30.0)
HEURISTIC_TRIES, HEURISTIC_SHARE, HEURISTIC_SECONDS = 5, 0.05, 2.0


def offer_nearest_plan(attempt: Attempt) -> float:
    """Offer the plan with the least worst shortage or overflow, then least in total, then cheapest.

    Returns the worst amount that the formulation cannot avoid: inf if no amount would do, and NaN
    if that is unknown.
    """
    if not _keeps_other_rules(attempt.verdict):
        _offer_quick_plans(attempt)
    if attempt.has_plan or not attempt.seconds_left:
        return nan
    formulation = TIGHTEST.get(attempt.problem.name, attempt.formulation)
    elastic = attempt.in_time(lambda: Elastic.of(attempt.full, formulation))
    program, small = replace(elastic.program, cost=elastic.peak), negligible(attempt.full)
    start = None
    if _keeps_other_rules(attempt.verdict):
        decided = np.full(len(program.cost), nan)
        decided[: len(elastic.plain.cost)] = elastic.plain.encode(attempt.calls)
        start = _with_integers(attempt, program, decided, attempt.seconds_left / 4)
    # Without a proof, this solve may yet find a plan or the proof, and so gets nearly all the time.
    share, enough = (0.6, -inf) if attempt.impossible else (0.85, small)
    outcome = _improve(attempt, program, start, share, enough)
    if outcome.status == "infeasible":
        return inf if start is None else nan
    solution = start if outcome.solution is None else outcome.solution
    if solution is not None:
        short = solution[-1] > small
        _offer(attempt, elastic, _tidied(attempt, elastic, solution) if short else solution)
    return outcome.bound / (1 + WEIGHT_OF_MEAN)


def _keeps_other_rules(verdict: Verdict | None) -> bool:
    return verdict is not None and all(v.rule in STOCK_RULES for v in verdict.violations)


def _worst(verdict: Verdict) -> float:
    return max((v.amount for v in verdict.violations if v.rule in STOCK_RULES), default=0.0)


def _offer_quick_plans(attempt: Attempt) -> None:
    """Doing nothing, and what the problem's heuristic finds as the tanks' widening is bisected."""
    nothing = table(attempt.problem.call_columns, [])
    idle = attempt.problem.check(attempt.full, nothing)
    if _keeps_other_rules(idle):
        attempt.offer(nothing)
    heuristic, settings = attempt.problem.starting_plan, attempt.settings
    if heuristic is None or settings.method == "mip":
        return
    failed, reached = 0.0, _worst(idle)
    for _ in range(HEURISTIC_TRIES):
        seconds = min(HEURISTIC_SHARE * attempt.seconds_left, HEURISTIC_SECONDS)
        if reached <= failed or not seconds:
            return
        width = (failed + reached) / 2
        wide = widened(attempt.full, width)
        calls = heuristic(wide, seconds, settings.threads, settings.seed, attempt.stop)
        verdict = None if calls is None else attempt.offer(calls)
        if verdict and _keeps_other_rules(verdict) and _worst(verdict) < reached:
            reached = _worst(verdict)
        else:
            failed = width


def _improve(
    attempt: Attempt, program: Program, start: np.ndarray | None, share: float, enough: float = -inf
) -> Outcome:
    """Solve for a `share` of the time left, or until the gains dry up with a bound of `enough`."""
    patience = np.clip(PATIENCE_SHARE * attempt.settings.time_limit, *PATIENCE_SECONDS)
    best, proven, gained_at = nan, -inf, inf

    def on_update(solution: np.ndarray | None, bound: float) -> None:
        nonlocal best, proven, gained_at
        proven = np.fmax(proven, bound)
        if solution is not None and not program.cost @ solution >= best - LEAST_GAIN * abs(best):
            best, gained_at = program.cost @ solution, attempt.seconds

    def stalled() -> bool:
        return proven >= enough and attempt.seconds > gained_at + patience

    on_update(start, nan)
    return solve_program(
        program,
        share * attempt.seconds_left,
        attempt.log,
        Condition(lambda: attempt.stop.is_set() or stalled()),
        threads=attempt.settings.threads,
        gap=GAP,
        seed=attempt.settings.seed,
        start=start,
        on_update=on_update,
    )


def _tidied(attempt: Attempt, elastic: Elastic, solution: np.ndarray) -> np.ndarray:
    """Rid `solution` of slack that it can do without, and then of needless cost."""
    program = elastic.program
    # Each step keeps what the one before has reached: first the worst slack, then every slack.
    for goal, held in ((elastic.total, -1), (program.cost, len(elastic.plain.cost))):
        upper = np.r_[program.upper[:held], solution[held:].clip(min=0)]
        better = _improve(attempt, replace(program, cost=goal, upper=upper), solution, 0.5).solution
        solution = solution if better is None else better
    return solution


def _with_integers(
    attempt: Attempt, program: Program, values: np.ndarray, seconds: float
) -> np.ndarray | None:
    held = program.fixed(np.where(program.integer, np.rint(values), nan))
    return solve_program(held, seconds, attempt.log, attempt.stop).solution


def _offer(attempt: Attempt, elastic: Elastic, solution: np.ndarray) -> None:
    """Offer the calls of `solution`, mended by an LP if it is too inexact for the checker."""
    columns = len(elastic.plain.cost)
    verdict = attempt.offer(elastic.plain.decode(solution[:columns]))
    short = solution[-1] > negligible(attempt.full)
    if verdict.feasible or (short and _keeps_other_rules(verdict)):
        return
    program = replace(elastic.program, cost=elastic.peak)
    if (mended := _with_integers(attempt, program, solution, attempt.seconds_left)) is not None:
        attempt.offer(elastic.plain.decode(mended[:columns]))
