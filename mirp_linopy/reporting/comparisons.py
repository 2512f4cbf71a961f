"""What a batch shows: its runs, and how formulations, methods, solvers and scenarios compare."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mirp_linopy.core.names import BASE
from mirp_linopy.core.printing import number, percent
from mirp_linopy.reporting.outline import Outline
from mirp_linopy.reporting.style import BLUE, figure, literal, named_rows
from mirp_linopy.reporting.summary import CASE
from mirp_linopy.reporting.tables import (
    Format,
    Table,
    signed,
    signed_percent,
    spaced,
    without_blank_columns,
    worded,
)

CHOICES = ("formulation", "method", "solver")
# What matters most comes first, as a narrow page shows only the left of the table.
RUN_COLUMNS = (
    *("instance", "scenario", "horizon", "status", "objective", "bound", "gap", "record"),
    *("excess", "seconds", *CHOICES, "seed", "problem", "published_bound", "voyages"),
    *("lowest_stock", "first_plan_seconds", "record_seconds", "record_source"),
)
STATUS_ORDER = {"optimal": 0, "feasible": 1, "infeasible": 2, "no-plan": 3}
FORMATS: dict[str, Format] = {
    **dict.fromkeys(("gap", "mean gap", "mean above best", "worst above best"), percent),
    **dict.fromkeys(("excess", "cost change %"), signed_percent),
    **dict.fromkeys(("cost change", "voyages change", "stock change"), signed),
    **dict.fromkeys(("seconds", "first plan seconds", "mean seconds"), "{:,.1f}".format),
    **dict.fromkeys(("objective", "bound", "cost", "record", "published bound"), "{:,.2f}".format),
    "seed": str,
}


@dataclass(frozen=True)
class ChoiceComparison:
    choice: str
    table: Table
    figure: go.Figure | None


@dataclass(frozen=True)
class ScenarioComparison:
    title: str
    table: Table
    lowest_stocks: Table


def best_runs(summary: pd.DataFrame) -> pd.DataFrame:
    """The best run of each case, with the cases in the order of the summary."""
    ranked = summary.assign(
        case=summary.groupby(CASE, sort=False).ngroup(), rank=summary.status.map(STATUS_ORDER)
    ).sort_values(["case", "objective", "rank"], kind="stable")
    return summary.loc[ranked.drop_duplicates("case").index]


def runs_table(summary: pd.DataFrame, links: dict[int, str]) -> tuple[Table, dict[str, str]]:
    """All runs, and apart from them the settings that they share."""
    shown = without_blank_columns(summary)
    settings = shown.columns.intersection(["scenario", "problem", "horizon", *CHOICES, "seed"])
    shared = {
        name: str(shown[name].iloc[0])
        for name in settings
        if shown[name].nunique(dropna=False) == 1
    }
    ordered = shown[[name for name in RUN_COLUMNS if name in shown and name not in shared]]
    return worded(spaced(ordered), FORMATS, links), shared


def compare_choices(summary: pd.DataFrame) -> Iterator[ChoiceComparison]:
    """Each choice, over the runs that have a rival differing in that choice alone."""
    best = summary.groupby(CASE).objective.transform("min")
    runs = summary.assign(above=(summary.objective - best) / best.abs().clip(lower=1e-9))
    for choice in CHOICES:
        named = runs[runs[choice] != ""]
        alike = [*CASE, *(other for other in CHOICES if other != choice)]
        rivals = named[named.groupby(alike)[choice].transform("nunique") > 1]
        if rivals.empty:
            continue
        table = rivals.groupby(["problem", choice], sort=False, as_index=False).agg(
            runs=("status", "size"),
            with_a_plan=("objective", "count"),
            optimal=("status", lambda status: (status == "optimal").sum()),
            mean_above_best=("above", "mean"),
            worst_above_best=("above", "max"),
            mean_gap=("gap", "mean"),
            mean_seconds=("seconds", "mean"),
        )
        solved = rivals.dropna(subset="above")
        spread = None if solved.empty else _spread_figure(solved, choice)
        yield ChoiceComparison(choice, worded(spaced(table), FORMATS), spread)


def compare_scenarios(
    summary: pd.DataFrame, outlines: Sequence[Outline], links: dict[int, str]
) -> Iterator[ScenarioComparison]:
    """The best run of each scenario beside that of its base, for each instance and horizon."""
    best = best_runs(summary)
    for (instance, horizon), runs in best.groupby(["instance", "horizon"], sort=False):
        if len(runs) < 2 or BASE not in runs.scenario.values:
            continue
        runs = runs.sort_values("scenario", key=lambda names: names != BASE, kind="stable")
        figures = runs[["objective", "voyages", "lowest_stock"]].astype(float)
        change = (figures - figures.iloc[0]).iloc[1:]
        table = pd.DataFrame(
            {
                "scenario": runs.scenario,
                "status": runs.status,
                "cost": runs.objective,
                "cost change": change.objective,
                "cost change %": change.objective / abs(runs.objective.iloc[0]),
                "gap": runs.gap,
                "voyages": runs.voyages,
                "voyages change": change.voyages,
                "lowest stock": runs.lowest_stock,
                "stock change": change.lowest_stock,
            },
            runs.index,
        )
        own_links = {row: links[run] for row, run in enumerate(runs.index) if run in links}
        yield ScenarioComparison(
            f"{instance}, {horizon} periods",
            worded(table, FORMATS, own_links),
            _lowest_stocks(list(runs.scenario), [outlines[run] for run in runs.index]),
        )


def _lowest_stocks(scenarios: list[str], outlines: list[Outline]) -> Table:
    """A row for each tank and a column for each scenario, the first of which is the base."""
    tanks = list(dict.fromkeys(tank for facts in outlines for tank in facts.lowest_stocks))
    one_product = len({product for _, product in tanks}) == 1
    rows = []
    for tank in tanks:
        base, *others = (facts.lowest_stocks.get(tank, np.nan) for facts in outlines)
        cells = [
            number(level) + (f" ({signed(level - base)})" if abs(level - base) > 1e-6 else "")
            for level in others
        ]
        rows.append((tank[0] if one_product else ", ".join(tank), number(base), *cells))
    return Table(["tank", *scenarios], [False] + [True] * len(scenarios), rows, {})


def _spread_figure(runs: pd.DataFrame, choice: str) -> go.Figure:
    rows, names = pd.factorize(runs[choice])
    details = [
        f"{literal(run.instance)}, {literal(run.scenario)}, {run.horizon} periods<br>"
        f"{number(run.objective)}: {percent(run.above)} above the best"
        for run in runs.itertuples()
    ]
    dots = go.Scatter(
        x=runs.above,
        y=rows + np.random.default_rng(0).uniform(-0.2, 0.2, len(rows)),
        mode="markers",
        marker={"color": BLUE, "size": 8, "opacity": 0.6},
        hovertext=details,
        hoverinfo="text",
    )
    widest = max(runs.above.max(), 0.01)
    xaxis = {
        "title": {"text": "above the best run of the same case"},
        "tickformat": ".2~%",
        "range": [-0.03 * widest, 1.03 * widest],
    }
    return figure([dots], 70 + 40 * len(names), xaxis=xaxis, yaxis=named_rows(names))
