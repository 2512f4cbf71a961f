"""Why an instance has no plan, in the planner's terms."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from math import inf, nan

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.core.waiting import Abandoned
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.branching import branch
from mirp_linopy.solving.diagnosis.arithmetic import Arithmetic
from mirp_linopy.solving.diagnosis.balance import negligible
from mirp_linopy.solving.diagnosis.nearest import offer_nearest_plan
from mirp_linopy.solving.diagnosis.wording import Wording, amount
from mirp_linopy.solving.task import Task

PROVEN = "Proven impossible: "
MOST_LISTED = 8
# With less of the time limit left, another model is not worth building.
LEAST_SHARE_LEFT = 0.05
SIDES = {"shortage": "below its minimum", "overflow": "above its maximum"}


def screen(task: Task) -> None:
    """Quick arithmetic, before any model is built, that may prove that no plan exists."""
    problem = problem_of(task.full)
    if problem.limits is None:
        return
    arithmetic = Arithmetic(task.full, problem.limits(task.full), problem.discrete)
    if reasons := list(arithmetic.reasons()):
        task.incumbent.rule_out()
        task.log.notes += _shortened([PROVEN + reason for reason in reasons])


def explain(task: Task, blamed: bool = False) -> None:
    """With the time left, find the plan nearest to feasible, and say what it lacks.

    blamed: whether a pinned or frozen call has been named as the cause.
    """
    incumbent, notes, unavoidable = task.incumbent, task.log.notes, nan
    with suppress(Abandoned):
        # The elastic model shifts the stocks, which would change what the user's constraints say.
        if task.recipe.elastic and not task.extension and _has_time(task):
            unavoidable = offer_nearest_plan(task)
        if incumbent.has_plan and _has_time(task) and not task.holds_calls:
            branch(task)
    if incumbent.has_plan:
        return
    exact = task.is_exact(task.tightest)
    model_has_no_plan = unavoidable > negligible(task.full)
    if exact and model_has_no_plan:
        incumbent.rule_out()
    if not (blamed or any(note.startswith(PROVEN) for note in notes)):
        notes.append(_conclusion(task, model_has_no_plan))
    if task.log.facts.get("plan_without_extension"):
        notes.append("There is a plan without the added constraints.")
    elif exact and unavoidable == inf:
        notes.append(
            "Even with unlimited tanks there is no plan, so look beyond the stock limits: at "
            "berths, limits on quantities and visits, and what each vessel must do by the horizon."
        )
    elif incumbent.verdict is None and unavoidable != inf and not task.extension:
        notes.append("No nearest plan was found in the time left.")
    if incumbent.verdict:
        say = Wording(task.full, problem_of(task.full).discrete)
        notes += _nearest_plan(incumbent.verdict, unavoidable if exact else nan, say)


def _has_time(task: Task) -> bool:
    return task.budget.seconds_left > LEAST_SHARE_LEFT * task.budget.time_limit


def _conclusion(task: Task, model_has_no_plan: bool) -> str:
    if task.incumbent.infeasible:
        added = " and the added constraints" if task.extension else ""
        return f"{PROVEN}the solver has shown that no plan keeps every rule{added}."
    if model_has_no_plan or task.log.facts.get("solver_status") == "infeasible":
        return (
            f"No plan found: the formulation {task.formulation} has none, but it can miss "
            "plans, so one may exist. Try another formulation."
        )
    if task.budget.interrupted:
        return "No plan found before the solve was stopped. One may exist."
    other = "" if task.settings.method == "auto" else ", or the method auto"
    return f"No plan found in time. One may exist: try a longer time limit{other}."


def _nearest_plan(verdict: Verdict, unavoidable: float, say: Wording) -> Iterator[str]:
    stretches: dict[tuple[str, str, str], list[Violation]] = defaultdict(list)
    breaches = [violation for violation in verdict.violations if violation.rule in SIDES]
    for breach in sorted(breaches, key=lambda breach: -breach.amount):
        stretches[breach.port, breach.product, breach.rule].append(breach)
    heading = "The nearest plan found is NOT feasible."
    if breaches:
        worst = max(breach.amount for breach in breaches)
        heading += f" Its worst shortage or overflow is {amount(worst)}"
        if worst >= unavoidable >= 0.99 * worst:
            heading += ", the least possible to within 1 %"
        elif worst >= unavoidable >= 0.01 * worst:
            heading += f"; at least {amount(unavoidable)} is unavoidable"
        heading += "."
    others = [violation for violation in verdict.violations if violation.rule not in SIDES]
    if others:
        heading += f" It breaks these rules: {', '.join(sorted({v.rule for v in others}))}."
    yield heading
    yield from _shortened([f"In it, {say.violation(other)}." for other in others])
    yield from _shortened(
        [
            f"In it, the {say.tank(port, product)} is up to {amount(own[0].amount)} {SIDES[rule]}, "
            f"{f'{len(own)} times ' if len(own) > 1 else ''}"
            f"from {say.time(min(breach.time for breach in own))}."
            for (port, product, rule), own in stretches.items()
        ]
    )


def _shortened(notes: list[str]) -> list[str]:
    if len(notes) <= MOST_LISTED:
        return notes
    return [*notes[: MOST_LISTED - 1], f"Likewise for {len(notes) - MOST_LISTED + 1} more."]
