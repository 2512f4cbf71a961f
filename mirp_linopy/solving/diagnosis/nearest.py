"""The search for the plan that breaks its stock limits least, and keeps every other rule."""

from dataclasses import replace
from math import inf, nan

import numpy as np

from mirp_linopy.core.plan import Verdict, table
from mirp_linopy.core.waiting import Condition
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.job import Outcome
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.diagnosis.balance import negligible
from mirp_linopy.solving.diagnosis.elastic import WEIGHT_OF_MEAN, Elastic, widened
from mirp_linopy.solving.searching import quick_plan
from mirp_linopy.solving.solutions import solve_aside, with_integers
from mirp_linopy.solving.task import Task

STOCK_RULES = ("shortage", "overflow")
GAP = 0.005
# A solve ends when it has gained less than this share for a tenth of the time limit, within bounds.
LEAST_GAIN = 0.01
PATIENCE_SHARE, PATIENCE_SECONDS = 0.1, (5.0, 30.0)
HEURISTIC_TRIES, HEURISTIC_SHARE, HEURISTIC_SECONDS = 5, 0.05, 2.0


def offer_nearest_plan(task: Task) -> float:
    """Offer the plan with the least worst shortage or overflow, then least in total, then cheapest.

    Returns the worst amount that the formulation cannot avoid: inf if no amount would do, and NaN
    if that is unknown.
    """
    if not _keeps_other_rules(task.incumbent.verdict):
        _offer_quick_plans(task)
    if task.incumbent.has_plan or not task.budget.seconds_left:
        return nan
    elastic = task.budget.in_time(lambda: Elastic.of(task.full, task.tightest))
    task.log.facts["formulation"] = task.log.facts.get("formulation") or task.tightest
    program, small = replace(elastic.program, cost=elastic.peak), negligible(task.full)
    start = None
    if _keeps_other_rules(task.incumbent.verdict):
        decided = np.full(len(program.cost), nan)
        decided[: len(elastic.plain.cost)] = elastic.plain.encode(task.incumbent.calls)
        start = with_integers(task, program, decided, task.budget.seconds_left / 4)
    # Without a proof, this solve may yet find a plan or the proof, and so gets nearly all the time.
    share, enough = (0.6, -inf) if task.incumbent.infeasible else (0.85, small)
    outcome = _improve(task, program, start, share, enough)
    if outcome.status == "infeasible":
        return inf if start is None else nan
    solution = start if outcome.solution is None else outcome.solution
    if solution is not None:
        short = solution[-1] > small
        _offer(task, elastic, _tidied(task, elastic, solution) if short else solution)
    return outcome.bound / (1 + WEIGHT_OF_MEAN)


def _keeps_other_rules(verdict: Verdict | None) -> bool:
    return verdict is not None and all(v.rule in STOCK_RULES for v in verdict.violations)


def _worst(verdict: Verdict) -> float:
    return max((v.amount for v in verdict.violations if v.rule in STOCK_RULES), default=0.0)


def _offer_quick_plans(task: Task) -> None:
    """Doing nothing, and what the search finds as the tanks' widening is bisected."""
    problem = problem_of(task.full)
    nothing = table(problem.call_columns, [])
    idle = problem.check(task.full, nothing)
    if _keeps_other_rules(idle):
        task.incumbent.offer(nothing)
    if task.settings.method == "mip":
        return
    failed, reached = 0.0, _worst(idle)
    for _ in range(HEURISTIC_TRIES):
        seconds = min(HEURISTIC_SHARE * task.budget.seconds_left, HEURISTIC_SECONDS)
        if reached <= failed or not seconds:
            return
        width = (failed + reached) / 2
        calls = quick_plan(task, widened(task.full, width), seconds)
        verdict = None if calls is None else task.incumbent.offer(calls)
        if verdict and _keeps_other_rules(verdict) and _worst(verdict) < reached:
            reached = _worst(verdict)
        else:
            failed = width


def _improve(
    task: Task, program: Program, start: np.ndarray | None, share: float, enough: float = -inf
) -> Outcome:
    """Solve for a `share` of the time left, or until the gains dry up with a bound of `enough`."""
    patience = np.clip(PATIENCE_SHARE * task.budget.time_limit, *PATIENCE_SECONDS)
    best, proven, gained_at = nan, -inf, inf

    def on_update(solution: np.ndarray | None, bound: float) -> None:
        nonlocal best, proven, gained_at
        proven = np.fmax(proven, bound)
        if solution is not None and not program.cost @ solution >= best - LEAST_GAIN * abs(best):
            best, gained_at = program.cost @ solution, task.budget.seconds

    def stalled() -> bool:
        return proven >= enough and task.budget.seconds > gained_at + patience

    on_update(start, nan)
    job = task.job(
        program,
        share * task.budget.seconds_left,
        stop=Condition(lambda: task.budget.stop.is_set() or stalled()),
        threads=task.settings.threads,
        gap=GAP,
        seed=task.settings.seed,
        start=start,
    )
    return solve_aside(task, job, on_update)


def _tidied(task: Task, elastic: Elastic, solution: np.ndarray) -> np.ndarray:
    """Rid `solution` of slack that it can do without, and then of needless cost."""
    program = elastic.program
    # Each step keeps what the one before has reached: first the worst slack, then every slack.
    for goal, held in ((elastic.total, -1), (program.cost, len(elastic.plain.cost))):
        upper = np.r_[program.upper[:held], solution[held:].clip(min=0)]
        better = _improve(task, replace(program, cost=goal, upper=upper), solution, 0.5).solution
        solution = solution if better is None else better
    return solution


def _offer(task: Task, elastic: Elastic, solution: np.ndarray) -> None:
    """Offer the calls of `solution`, mended by an LP if it is too inexact for the checker."""
    columns = len(elastic.plain.cost)
    verdict = task.incumbent.offer(elastic.plain.decode(solution[:columns]))
    short = solution[-1] > negligible(task.full)
    if verdict.feasible or (short and _keeps_other_rules(verdict)):
        return
    program = replace(elastic.program, cost=elastic.peak)
    if (mended := with_integers(task, program, solution)) is not None:
        task.incumbent.offer(elastic.plain.decode(mended[:columns]))
