"""The verb that shows how fragile a plan is."""

from dataclasses import replace

import xarray as xr

from mirp_linopy.api.given import AnyPlan, File, checked_output, plan_with_calls
from mirp_linopy.core.settings import DEFAULT_RUNS, available_threads
from mirp_linopy.formats import netcdf


def stress(
    plan: AnyPlan,
    output: File | None = None,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    threads: int | None = None,
    leg_spread: float | None = None,
    delay_spread: float | None = None,
    rate_spread: float | None = None,
) -> xr.Dataset:
    """Replay a plan under random leg times, port delays and rates, and give its risks.

    plan: a `Plan`, a plan.nc, or the `Verdict` from `check`.
    output: a .csv, .nc or .html file.
    runs: how often to replay it.
    threads: by default, all cores. The result is the same for any number.
    leg_spread: in place of the instance's field, for all vessels.
    delay_spread: likewise for all ports, in hours.
    rate_spread: likewise for all tanks.
    """
    from mirp_linopy.operations.stress import stress_plan, with_spreads

    path = checked_output(output, (".csv", ".nc", ".html"), plan)
    given = plan_with_calls(plan)
    spreads = {"leg_spread": leg_spread, "delay_spread": delay_spread, "rate_spread": rate_spread}
    given = replace(given, instance=with_spreads(given.instance, spreads))
    risks = stress_plan(given, runs, seed, available_threads() if threads is None else threads)
    if path and path.suffix.lower() == ".nc":
        netcdf.write_dataset(risks, path, "stress result")
    elif path and path.suffix.lower() == ".csv":
        from mirp_linopy.formats.results import write_sheets
        from mirp_linopy.formats.risks import risk_sheet

        write_sheets([risk_sheet(risks, given.instance)], path)
    elif path:
        from mirp_linopy.reporting.risks import write_risks

        write_risks(given, risks, path)
    return risks
