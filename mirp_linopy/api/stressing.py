"""The verb that shows how fragile a plan is."""

from dataclasses import replace
from pathlib import Path

import xarray as xr

from mirp_linopy.api.given import AnyPlan, File, checked_output, plan_with_calls
from mirp_linopy.core.settings import DEFAULT_RUNS, available_threads
from mirp_linopy.core.spreads import with_spreads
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
    path = checked_output(output, (".csv", ".nc", ".html"), plan)
    threads = available_threads() if threads is None else threads
    spreads = {"leg_spread": leg_spread, "delay_spread": delay_spread, "rate_spread": rate_spread}
    return stress_to(plan, [path] if path else [], runs, seed, threads, **spreads)


def stress_to(
    plan: AnyPlan, paths: list[Path], runs: int, seed: int, threads: int, **spreads: float | None
) -> xr.Dataset:
    from mirp_linopy.formats.results import write_sheets
    from mirp_linopy.formats.risks import risk_sheet
    from mirp_linopy.operations.stress import stress_plan

    given = plan_with_calls(plan)
    given = replace(given, instance=with_spreads(given.instance, spreads))
    risks = stress_plan(given, runs, seed, threads)
    for path in paths:
        if path.suffix.lower() == ".nc":
            netcdf.write_dataset(risks, path, "stress result")
        elif path.suffix.lower() == ".csv":
            write_sheets([risk_sheet(risks, given.instance)], path)
        else:
            from mirp_linopy.reporting.risks import write_risks

            write_risks(given, risks, path)
    return risks
