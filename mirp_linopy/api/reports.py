"""The verbs that show plans."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from mirp_linopy.api.given import AnyPlan, File, as_path, as_plan, plan_or_path

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def report(plans: AnyPlan | Iterable[AnyPlan], output: File) -> None:
    """Write one self-contained HTML page about one plan or many.

    plans: each a `Plan`, a plan.nc, or the `Verdict` from `check`, so a broken plan can be seen.
    """
    from mirp_linopy.reporting import write_report

    several = isinstance(plans, Iterable) and not isinstance(plans, str | Mapping | pd.DataFrame)
    given: Any = plans if several else [plans]
    write_report(list(map(plan_or_path, given)), as_path(output))


def figures(plan: AnyPlan) -> dict[str, "Figure"]:
    """The report's plotly figures, by name.

    plan: a `Plan`, a plan.nc, or the `Verdict` from `check`.
    """
    from mirp_linopy.reporting import plan_figures

    return plan_figures(as_plan(plan))
