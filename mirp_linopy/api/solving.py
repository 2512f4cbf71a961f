"""The verb that finds a plan."""

from functools import partial
from typing import TYPE_CHECKING

from mirp_linopy.api.given import AnyCalls, AnyInstance, File, as_path, plan_source, spare
from mirp_linopy.api.instances import load
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import with_distances
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.settings import DEFAULT_SECONDS, Settings, available_threads
from mirp_linopy.core.spreads import with_spreads
from mirp_linopy.formats.atomic import require_writable

if TYPE_CHECKING:
    from mirp_linopy.problems.contract import Build
    from mirp_linopy.solving.supervision import OnProgress


def solve(
    instance: AnyInstance,
    output: File | None = None,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float = DEFAULT_SECONDS,
    threads: int | None = None,
    seed: int = 0,
    gap: float = 0.0,
    iterations: int | None = None,
    start: AnyCalls | None = None,
    model_file: File | None = None,
    log: File | None = None,
    on_progress: "OnProgress | None" = None,
    extend: "Build | None" = None,
    steady: bool = False,
    freeze: float | None = None,
    change_cost: float | None = None,
    robust: bool = False,
    premium: float | None = None,
    leg_spread: float | None = None,
    delay_spread: float | None = None,
    rate_spread: float | None = None,
) -> Plan:
    """Find the best plan within `time_limit` seconds. Ctrl-C or SIGTERM ends with the best so far.

    output: a .nc file, which also gets the best plan as the solve goes. A plan that is there
        already is kept if this solve is stopped before it has one.
    threads: by default, all cores.
    gap: stop once the plan is proven within this share of the optimum.
    iterations: a budget of search moves, under which a seed always gives the same plan.
    start: a plan to continue from. Where the problem can repair plans, it need not fit the
        instance any more, and its `pinned` calls keep their vessel, port, start and quantities.
    model_file: the exported model of this instance and formulation, to save writing it again.
        A file of other data is refused.
    log: a file for the solver's output.
    on_progress: called with the seconds used, the best objective and the best bound.
    extend: called with the linopy model and the instance, to add constraints, variables or costs.
        The plan, its status and its bound are then those of the extended model.
    steady: find the plan that is cheapest with `change_cost` for each call of `start` that is
        dropped, added, given to another vessel or moved by more than a period. That term is the
        plan's `run["change_term"]`, and is in neither the objective nor the bound.
    freeze: keep the vessel, port and order of the calls of `start` in the first so many periods.
    change_cost: by default, the instance's field of that name.
    robust: trade cost against the expected shortfall that `stress` finds under the instance's
        spreads. The plan's `run` then has `expected_shortfall`, `plain_shortfall` and
        `plain_objective`.
    premium: the most that a robust plan may cost more than a plain one; by default 0.03, for 3 %.
    leg_spread: for a robust solve, as in `stress`.
    delay_spread: likewise.
    rate_spread: likewise.
    """
    from mirp_linopy.formats.starts import read_start
    from mirp_linopy.solving import supervision

    threads = available_threads() if threads is None else threads
    limits = (time_limit, threads, seed, gap, iterations)
    aims = (steady, freeze, change_cost, robust, premium)
    settings = Settings(formulation, method, solver, *limits, *aims)
    loaded = with_distances(load(instance, horizon=horizon, problem=problem))
    spreads = {"leg_spread": leg_spread, "delay_spread": delay_spread, "rate_spread": rate_spread}
    if given := [name for name, spread in spreads.items() if spread is not None]:
        if not robust:
            raise InputError(f"{given[0]} matters only in a robust solve. Add robust (--robust).")
        loaded = with_spreads(loaded, spreads)
    earlier = None if start is None else read_start(loaded, plan_source(start), formulation)
    if output is not None:
        if as_path(output).suffix.lower() != ".nc":
            raise InputError(
                f"{output}: a solve writes netCDF. End it in .nc, then `mirp convert`."
            )
        spare(instance, output)
        if (
            steady or freeze or robust
        ):  # A plain solve may go on in the file that it continues from.
            spare(start, output)
        require_writable(as_path(output))
    for other in (instance, start, model_file, output) if log is not None else ():
        spare(other, as_path(log))
    files = {"output": output, "model_file": model_file, "log": log}
    paths = {name: None if file is None else as_path(file) for name, file in files.items()}
    if robust:
        from mirp_linopy.operations.robust import RobustSolve, require_robust

        require_robust(loaded, extended=extend is not None)
        ordinary = partial(supervision.solve, log=paths["log"])
        return RobustSolve(ordinary, loaded, settings, earlier, paths["output"], on_progress).run()
    return supervision.solve(
        loaded, settings, start=earlier, extend=extend, on_progress=on_progress, **paths
    )
