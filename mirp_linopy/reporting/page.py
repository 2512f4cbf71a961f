"""The report: one HTML file that holds all it needs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from mirp_linopy import __version__
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.reporting.comparisons import (
    best_runs,
    compare_choices,
    compare_scenarios,
    runs_table,
)
from mirp_linopy.reporting.details import describe
from mirp_linopy.reporting.outline import loaded, outline
from mirp_linopy.reporting.papers import get_comparison
from mirp_linopy.reporting.summary import Labels, tabulate
from mirp_linopy.reporting.tables import word, worded

MOST_DETAILED = 20


def write_report(
    plans: Sequence[Plan | Path],
    output: Path,
    *,
    labels: Labels | None = None,
    paper: str | None = None,
) -> None:
    """`labels` name each plan's `instance` and `scenario`; `paper` adds that paper's table."""
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: a report is a web page. End its name in .html.")
    if not plans:
        raise InputError(f"{output}: there is no plan to report. Give at least one plan.nc.")
    outlines = [outline(plan) for plan in plans]
    summary = tabulate(plans, outlines, labels)
    best = best_runs(summary)
    detailed = (summary if len(summary) <= MOST_DETAILED else best).index[:MOST_DETAILED]
    links = {run: f"run-{run + 1}" for run in detailed}
    runs, shared = runs_table(summary, links)
    write_page(
        "report.html",
        output,
        count=len(summary),
        cases=len(best),
        statuses=summary.status.value_counts().to_dict(),
        excesses=summary.excess.dropna(),
        runs=runs,
        shared=shared,
        paper=_paper(paper, plans, summary) if paper else None,
        choices=list(compare_choices(summary)),
        scenarios=list(compare_scenarios(summary, outlines, links)),
        details={links[run]: describe(loaded(plans[run]), summary.loc[run]) for run in detailed},
    )


def write_page(template: str, output: Path, **content: Any) -> None:
    """`template` is in assets/, and extends page.html."""
    page = _template(template).stream(version=__version__, plotly=Markup(get_plotlyjs()), **content)
    with atomic_file(output) as staged:
        page.dump(str(staged), encoding="utf-8")


def _paper(paper: str, plans: Sequence[Plan | Path], summary: pd.DataFrame) -> dict[str, Any]:
    labels = summary[["instance", "scenario"]].to_dict("records")
    title, frame, remarks = get_comparison(paper)([loaded(plan) for plan in plans], labels)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[name or "" for name in frame.index.names])
    # A paper's column may mix counts and amounts, so each cell keeps its own decimals.
    table = worded(frame, dict.fromkeys(map(str, frame.columns), word))
    return {"title": title, "table": table, "remarks": remarks}


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure_json"] = _figure_json
    return environment.get_template(name)


def _figure_json(figure: go.Figure) -> Markup:
    # Without a "<", nothing in the data can end the script element that holds it.
    return Markup(to_json_plotly(figure).replace("<", "\\u003c"))
