"""How plans and verdicts print: a few lines of text, or tables in a notebook."""

from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from math import isfinite
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from mirp_linopy.core.plan import Plan, Verdict

MOST_LINES = 10
WIDEST_LINE = 160
MOST_ROWS = 20

# A label and its text.
Fact = tuple[str, str]


def plan_text(plan: "Plan") -> str:
    return _text(_plan_title(plan), _plan_facts(plan), _violations(plan.verdict), plan.notes)


def verdict_text(verdict: "Verdict") -> str:
    return _text(_verdict_title(verdict), _verdict_facts(verdict), _violations(verdict), ())


def plan_html(plan: "Plan") -> str:
    facts = [*_plan_facts(plan), *(("note", note) for note in plan.notes)]
    return _html(_plan_title(plan), facts, _violation_table(plan.verdict), plan.calls)


def verdict_html(verdict: "Verdict") -> str:
    facts = [(name, number(cost)) for name, cost in verdict.costs.items()]
    return _html(_verdict_title(verdict), [_total(verdict), *facts], _violation_table(verdict))


def number(value: float, sign: str = "") -> str:
    """Up to two decimals, or three digits of a small value; nothing for an unknown one."""
    if not isfinite(value):
        return ""
    if abs(value) < 1e-6:  # Solvers' noise.
        return "0"
    if abs(value) < 1:
        return f"{value:{sign}.3g}"
    return f"{value:{sign},.2f}".removesuffix(".00")


def percent(share: float, sign: str = "") -> str:
    return f"{round(share, 4) + 0.0:{sign},.2%}" if isfinite(share) else ""


def _plan_title(plan: "Plan") -> str:
    name, problem = (plan.instance.attrs.get(key) for key in ("name", "problem"))
    return f"Plan for {name} ({problem}, {int(plan.instance.horizon)} periods)"


def _verdict_title(verdict: "Verdict") -> str:
    count = len(verdict.violations)
    outcome = f"not feasible, {count} violation{'s' * (count > 1)}" if count else "feasible"
    return f"Verdict: {outcome}"


def _plan_facts(plan: "Plan") -> list[Fact]:
    facts = {"status": plan.status, "objective": number(plan.objective)}
    if isfinite(plan.bound):
        facts["bound"] = number(plan.bound) + f" (gap {percent(plan.gap)})" * isfinite(plan.gap)
    if plan.feasible and plan.verdict:
        facts["costs"] = _costs(plan.verdict)
    if not plan.calls.empty:
        # A call has a row for each product or compartment.
        keys = plan.calls.columns.intersection(["vessel", "port", "period", "start"])
        used, fleet = plan.calls.vessel.nunique(), plan.instance.sizes["vessel"]
        facts["calls"] = f"{len(plan.calls.drop_duplicates(keys))}, by {used} of {fleet} vessels"
    return [(label, text) for label, text in facts.items() if text]


def _verdict_facts(verdict: "Verdict") -> list[Fact]:
    return [_total(verdict), ("costs", _costs(verdict))]


def _total(verdict: "Verdict") -> Fact:
    return "objective", number(verdict.objective) or "unknown"


def _costs(verdict: "Verdict") -> str:
    costs = {name: number(cost) for name, cost in verdict.costs.items()}
    return "; ".join(f"{name} {cost}" for name, cost in costs.items() if cost != "0") or "none"


def _violations(verdict: "Verdict | None") -> list[str]:
    return list(map(str, verdict.violations)) if verdict else []


def _violation_table(verdict: "Verdict | None") -> pd.DataFrame:
    frame = pd.DataFrame(map(asdict, verdict.violations if verdict else ()))
    return frame.loc[:, (frame.notna() & (frame != "")).any()]


def _text(title: str, facts: list[Fact], broken: Sequence[str], notes: Sequence[str]) -> str:
    facts = [*facts, *(("note", note) for note in notes), *(("broken", rule) for rule in broken)]
    if len(facts) >= MOST_LINES:
        shown = MOST_LINES - 2
        facts = [*facts[:shown], ("", f"... and {len(facts) - shown} more")]
    lines = [_one_line(title), *(f"  {label:<11}{_one_line(text)}" for label, text in facts)]
    return "\n".join(
        line if len(line) <= WIDEST_LINE else line[: WIDEST_LINE - 3] + "..." for line in lines
    )


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _html(title: str, facts: list[Fact], *frames: pd.DataFrame) -> str:
    rows = "".join(
        f'<tr><th>{escape(label)}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for label, text in facts
    )
    tables = "".join(
        frame.to_html(
            index=False,
            max_rows=MOST_ROWS,
            show_dimensions="truncate",
            na_rep="",
            float_format=number,
            border=0,
        )
        for frame in frames
        if not frame.empty
    )
    # The classes stop a notebook from reading "$" in a name as the start of a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong>'
        f"<table>{rows}</table>{tables}</div>"
    )
