"""The verb that sets two plans side by side."""

import pandas as pd

from mirp_linopy.api.given import AnyPlan, File, checked_output, plan_with_calls


def compare(old: AnyPlan, new: AnyPlan, output: File | None = None) -> pd.DataFrame:
    """A row for each call in the time that two plans share, with its `change`.

    old: a `Plan`, a plan.nc, or the `Verdict` from `check`.
    new: likewise. All times are given in its periods.
    output: a .csv for those rows, a .xlsx that adds the change in each cost, or a .html that also
        overlays the schedules.
    """
    from mirp_linopy.formats.results import write_sheets
    from mirp_linopy.operations.compare import changed_calls, changed_costs, comparison_sheets

    path = checked_output(output, (".csv", ".xlsx", ".html"), old, new)
    plans = plan_with_calls(old), plan_with_calls(new)
    calls = changed_calls(*plans)
    if path and path.suffix.lower() == ".html":
        from mirp_linopy.reporting.changes import write_changes

        write_changes(*plans, calls, changed_costs(*plans), path)
    elif path:
        write_sheets(comparison_sheets(calls, changed_costs(*plans)), path)
    return calls
