"""Simulated seasons side by side, as a table and as a page."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from mirp_linopy.core.names import BASE
from mirp_linopy.reporting.page import write_page
from mirp_linopy.reporting.style import SERIES_COLOURS, figure, literal
from mirp_linopy.reporting.tables import Table, spaced, worded

CASE, CHOICE = ["instance", "scenario", "data"], ["policy", "horizon"]
HEADLINE = ["cost", "shortfall", "changed_calls", "missed_commitments", "steps_without_plan"]
CHARTED = HEADLINE[:3]
PANEL_HEIGHT = 300


def seasons_of(steps: pd.DataFrame) -> pd.DataFrame:
    """A row for each season, with the sums over its `steps`, which are in order."""
    steps = steps.assign(steps_without_plan=~steps.status.isin(["optimal", "feasible"]))
    by_season = steps.groupby([*CASE, *CHOICE, "sample"], sort=False)
    seasons = by_season.sum(numeric_only=True)
    last = by_season[["stock", "hire_owed"]].last()
    for column in ("cost", "hire cost"):
        seasons[column] += last.hire_owed
    seasons["closing_stock"] = last.stock
    others = seasons.drop(columns=[*HEADLINE, "closing_stock", "step", "stock", "hire_owed"])
    return seasons[[*HEADLINE, "closing_stock", *others]].reset_index()


def write_seasons(steps: pd.DataFrame, output: Path, step: int, notes: Sequence[str]) -> None:
    """`step` is the number of periods between two plans."""
    seasons = seasons_of(steps)
    several = seasons.data.nunique() > 1
    cases = {
        _title(own.iloc[0], several): {
            "table": _means(own),
            "charts": _charts(steps.groupby(CASE).get_group(case), step),
        }
        for case, own in seasons.groupby(CASE, sort=False)
    }
    shown = seasons[[*CASE[: 2 + several], *CHOICE, "sample", *HEADLINE, "closing_stock"]]
    write_page(
        "seasons.html",
        output,
        title="Rolling plans",
        step=step,
        steps=steps.step.nunique(),
        samples=steps["sample"].nunique(),
        cases=cases,
        seasons=worded(spaced(shown)),
        notes=notes,
    )


def _title(season: pd.Series, with_data: bool) -> str:
    scenario = f": {season.scenario}" * (season.scenario != BASE)
    return season.instance + scenario + f" ({season['data']})" * with_data


def _means(seasons: pd.DataFrame) -> Table:
    """Each choice meets the same samples, so its extra cost is far surer than its cost."""
    by_choice = seasons.groupby(CHOICE, sort=False)
    means = by_choice[[*HEADLINE, "closing_stock"]].mean()
    first = seasons.groupby("sample").cost.transform("first")
    extra = (seasons.cost - first).groupby([seasons[key] for key in CHOICE], sort=False)
    if len(means) > 1:
        means.insert(1, "extra_cost", extra.mean())
        if seasons["sample"].nunique() > 1:
            means.insert(2, "its standard error", extra.sem())
    return worded(spaced(means.reset_index()))


def _charts(steps: pd.DataFrame, step: int) -> dict[str, go.Figure]:
    means = steps.groupby([*CHOICE, "step"], sort=False)[CHARTED].mean()
    so_far = means.groupby(CHOICE, sort=False).cumsum().reset_index()
    return {
        f"{name.replace('_', ' ')} so far": figure(
            [
                go.Scatter(
                    name=literal(f"{policy}, horizon {horizon}"),
                    x=[0, *(own.step + 1) * step],
                    y=[0, *own[name]],
                    mode="lines+markers",
                    line={"color": SERIES_COLOURS[number % len(SERIES_COLOURS)]},
                )
                for number, ((policy, horizon), own) in enumerate(
                    so_far.groupby(CHOICE, sort=False)
                )
            ],
            PANEL_HEIGHT,
            xaxis={"title": {"text": "period"}},
            showlegend=True,
            legend={"y": -0.25, "yanchor": "top"},
            hovermode="x",
        )
        for name in CHARTED
    }
