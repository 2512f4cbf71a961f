"""Why an instance has no plan, in the planner's terms."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from math import inf, nan

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.solving.attempt import Attempt
from mirp_linopy.solving.diagnosis.arithmetic import Arithmetic
from mirp_linopy.solving.diagnosis.limits import negligible
from mirp_linopy.solving.diagnosis.nearest import offer_nearest_plan
from mirp_linopy.solving.diagnosis.wording import Wording, amount
from mirp_linopy.solving.mip import solve_mip
from mirp_linopy.solving.waiting import Abandoned

PROVEN = "Proven impossible: "
MOST_LISTED = 8
# With less of the time limit left, another model is not worth building.
LEAST_SHARE_LEFT = 0.05
SIDES = {"shortage": "below its minimum", "overflow": "above its maximum"}


def rule_out(attempt: Attempt) -> None:
    """Quick arithmetic, before any model is built, that may prove that no plan exists."""
    if reasons := list(Arithmetic(attempt.full, attempt.problem.discrete).reasons()):
        attempt.impossible = True
        attempt.notes += _shortened([PROVEN + reason for reason in reasons])


def explain(attempt: Attempt) -> None:
    """With the time left, find the plan nearest to feasible, and say what it lacks."""
    unavoidable = nan
    with suppress(Abandoned):
        if _has_time(attempt):
            unavoidable = offer_nearest_plan(attempt)
        if attempt.has_plan and _has_time(attempt):
            solve_mip(attempt, attempt.seconds_left)
    if attempt.has_plan:
        return
    exact = attempt.problem.formulations[attempt.formulation].exact
    model_has_no_plan = unavoidable > negligible(attempt.full)
    attempt.impossible |= exact and model_has_no_plan
    if not any(note.startswith(PROVEN) for note in attempt.notes):
        attempt.notes.append(_conclusion(attempt, model_has_no_plan))
    if exact and unavoidable == inf:
        attempt.notes.append(
            "Even with unlimited tanks there is no plan, so look beyond the stock limits: at "
            "berths, limits on quantities and visits, and what each vessel must do by the horizon."
        )
    elif attempt.verdict is None and unavoidable != inf:
        attempt.notes.append("No nearest plan was found in the time left.")
    if attempt.verdict:
        say = Wording(attempt.full, attempt.problem.discrete)
        attempt.notes += _nearest_plan(attempt.verdict, unavoidable if exact else nan, say)


def _has_time(attempt: Attempt) -> bool:
    return attempt.seconds_left > LEAST_SHARE_LEFT * attempt.settings.time_limit


def _conclusion(attempt: Attempt, model_has_no_plan: bool) -> str:
    if attempt.impossible:
        return PROVEN + "the solver has shown that no plan keeps every rule."
    if model_has_no_plan or attempt.facts.get("solver_status") == "infeasible":
        return (
            f"No plan found: the formulation {attempt.formulation} has none, but it can miss "
            "plans, so one may exist. Try another formulation."
        )
    if attempt.facts.get("interrupted"):
        return "No plan found before the solve was stopped. One may exist."
    other = "" if attempt.settings.method == "auto" else ", or the method auto"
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
    if others := sorted({violation.rule for violation in verdict.violations} - SIDES.keys()):
        heading += f" It breaks these rules: {', '.join(others)}."
    yield heading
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
