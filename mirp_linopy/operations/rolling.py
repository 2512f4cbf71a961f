"""The steps of a simulated season: look ahead, plan, and carry the plan out under chance.

Between steps, a `Plan` holds the rest of the season: the instance from now on, with the rates that
are forecast, and the calls that were planned and have not begun.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.changes import calls_of, count_changed, match_calls
from mirp_linopy.core.instance import field_values, with_distances, without_commitments
from mirp_linopy.core.plan import Plan, table
from mirp_linopy.core.state import State
from mirp_linopy.operations.advance import moved_on, require_state
from mirp_linopy.operations.lengthening import lengthened
from mirp_linopy.operations.stress import sample_run
from mirp_linopy.problems import problem_of
from mirp_linopy.problems.general import state_at
from mirp_linopy.problems.general.columns import COLUMNS
from mirp_linopy.problems.general.legs import leg_table
from mirp_linopy.problems.general.sailing import first_arrivals, sailing_terms

LOSSES = {"shortage_cost": -1, "overflow_cost": 1}
# Where no plan keeps the hard limits, a shipload beyond them costs this many of the dearest trips.
TRIPS_FOR_A_SHIPLOAD = 100
# Calls that are overdue are promised for time 0, this far apart to keep their order.
OVERDUE_SPACING = 1e-3

# Takes an instance, a start plan or None, and whether this is the first try.
Solve = Callable[[xr.Dataset, Plan | None, bool], Plan]


def begin_season(instance: xr.Dataset, periods: int) -> Plan:
    """The season before its first plan, with data for at least `periods`."""
    require_state(instance, instance.attrs["name"])
    given = int(instance.horizon)
    if "commitment" in instance.dims:
        instance = instance.assign(latest=field_values(instance, "latest").clip(max=given - 1))
    season, assumed = lengthened(with_distances(instance), max(periods, given))
    return Plan(season, "no-plan", table(COLUMNS, []), None, notes=assumed, run={"planned_for": 0})


def plan_ahead(season: Plan, horizon: int, solve: Solve) -> Plan:
    """A plan for the next `horizon` periods. If there is none, the one with least shortfall."""
    window, start = _window(season.instance, horizon), _promised(season)
    plan = solve(window, start, True)
    if plan.feasible:
        return plan
    problem = problem_of(window)
    full = problem.complete(window)
    priced = window.assign(_loss_costs(full, _shortfall_price(full)))
    eased = solve(_without_hopeless(priced, full), start, False)
    calls = season.calls if eased.verdict is None else eased.calls
    verdict = problem.check(full, calls)
    note = "These calls come from a second solve, with a price on shortfall and no frozen calls."
    status = "feasible" if verdict.feasible else plan.status
    return replace(plan, status=status, calls=calls, verdict=verdict, notes=(*plan.notes, note))


def sampled_rates(instance: xr.Dataset, periods: int, seed: int) -> xr.DataArray:
    """What is really made and used in a season, which depends on no plan and no horizon."""
    season = _first_periods(begin_season(instance, periods).instance, periods)
    return sample_run(season, table(COLUMNS, []), seed).rate


def carry_out(
    season: Plan, plan: Plan, rates: xr.DataArray, *key: int
) -> tuple[Plan, dict[str, Any]]:
    """The season after the periods of `rates`, and what they brought. `key` seeds the delays."""
    instance, step = season.instance, rates.sizes["time"]
    rate = field_values(instance, "rate").broadcast_like(instance.time)
    rate = rates.assign_coords(time=np.arange(step)).reindex(time=instance.time).fillna(rate)
    real = instance.assign(rate=rate, rate_spread=0.0)
    full = problem_of(real).complete(real)
    made = _as_made(sample_run(real, plan.calls, *key).calls, full)
    state = state_at(full.assign(_loss_costs(full, 0.0)), made, step)
    later = moved_on(instance, state, step)
    missed = np.zeros(0, bool)
    if "commitment" in later.dims:
        missed = np.broadcast_to(later.latest < 0, later.sizes["commitment"])
        later = without_commitments(later, xr.DataArray(missed))
    start = _promised(season)
    changes = match_calls(start.instance, start.calls, plan.instance, plan.calls) if start else []
    outcome = {
        "status": plan.status,
        "cost": sum(state.spent.values()),
        **_shortfall(full, made, step),
        "missed_commitments": int(missed.sum()),
        "changed_calls": count_changed(changes),
        "calls": len(calls_of(made[~state.to_come])),
        **_left_over(full, state),
        **{f"{component} cost": cost for component, cost in state.spent.items()},
    }
    rest = _not_begun(plan.calls, made[~state.to_come], step)
    run = {"planned_for": int(plan.instance.horizon) - step}
    return Plan(later, "no-plan", rest, None, notes=season.notes, run=run), outcome


def _first_periods(instance: xr.Dataset, horizon: int) -> xr.Dataset:
    return instance.isel(time=slice(horizon)).assign(horizon=float(horizon))


def _window(instance: xr.Dataset, horizon: int) -> xr.Dataset:
    """With the commitments that cannot wait for a later plan, as far as they can still be met."""
    window = _first_periods(instance, horizon)
    if "commitment" not in window.dims:
        return window
    latest, earliest, stay = (field_values(window, n) for n in ("latest", "earliest", "stay"))
    spent = (window.commitment_port == window.port) & (field_values(window, "max_visits") < 1)
    left_out = (latest >= horizon) | (earliest.clip(min=0) + stay > horizon) | spent.any("port")
    return without_commitments(window, left_out)


def _promised(season: Plan) -> Plan | None:
    """What is left of the last plan, over the periods that it covered."""
    if not (periods := season.run["planned_for"]):
        return None
    return replace(season, instance=_window(season.instance, periods))


def _loss_costs(full: xr.Dataset, price: float) -> dict[str, xr.DataArray]:
    """With `price` on each limit that may be soft and is hard."""
    return {n: full[n].fillna(price).where(full.direction == at) for n, at in LOSSES.items()}


def _without_hopeless(window: xr.Dataset, full: xr.Dataset) -> xr.Dataset:
    """Without the commitments that no vessel can reach in time."""
    if "commitment" not in window.dims:
        return window
    named = (full.commitment_vessel == "") | (full.commitment_vessel == full.vessel)
    in_time = first_arrivals(full, sailing_terms(full)) <= full.deadline
    possible = in_time & named & (full.commitment_port == full.port)
    return without_commitments(window, ~possible.any(["vessel", "port"]))


def _shortfall_price(full: xr.Dataset) -> float:
    legs = leg_table(full)
    one_way = (legs.cost + legs["time"].variable * full.hire_rate.max()).max() + full.port_fee.max()
    trip = float(2 * one_way + full.hire_cost.max())
    return TRIPS_FOR_A_SHIPLOAD * max(trip, 1.0) / float(full.capacity.max())


def _as_made(calls: pd.DataFrame, full: xr.Dataset) -> pd.DataFrame:
    """A run's calls, with the columns by which a replay follows their real times."""
    stay = ["vessel", "start", "departure"]
    stays = calls.drop_duplicates(stay).sort_values(stay)
    left = stays.groupby("vessel").departure.shift()
    left = left.fillna(stays.vessel.map(full.start_time.to_series()).astype(float))
    sailed = stays[stay].assign(sailed=stays.arrival - left)
    return calls.merge(sailed, on=stay).rename(columns={"delay": "held_up"})


def _shortfall(full: xr.Dataset, made: pd.DataFrame, step: int) -> dict[str, float]:
    """In units. As in `stress`, a loss that has a price of 0 is none."""
    counted = {n: (full[n] != 0).where(full.direction == at) for n, at in LOSSES.items()}
    lost = state_at(full.assign(counted), made, step).spent
    amounts = {name: lost[name] for name in ("shortage", "overflow")}
    return {"shortfall": sum(amounts.values()), **amounts}


def _left_over(full: xr.Dataset, state: State) -> dict[str, float]:
    """What a season that ends here leaves to the next, and the hire that it still owes."""
    fields, nothing = state.fields, xr.zeros_like(full.start_time)
    at_terminals = (fields["start_port"] == full.port) & (full.direction < 0)
    ashore = fields["opening_stock"].where(full.direction.variable < 0).sum()
    ashore += (at_terminals * fields["to_pump"]).sum().item()
    afloat = fields["opening_cargo"].sum() + fields["compartment_cargo"].sum()
    unused = ~full.optional & fields["hire_paid_until"].isnull()
    owed = full.hire_cost.where(unused, nothing).sum()
    return {"stock": float(ashore + afloat), "hire_owed": float(owed)}


def _not_begun(planned: pd.DataFrame, begun: pd.DataFrame, step: int) -> pd.DataFrame:
    """Each vessel's planned calls after the last that it has begun, on the next step's clock."""
    rest = planned.assign(start=planned.start - step, departure=planned.departure - step)
    stays, kept = calls_of(rest), []
    for vessel in dict.fromkeys(planned.vessel):
        own = (call for call in stays if call.vessel == vessel)
        for made in calls_of(begun[begun.vessel == vessel]):
            # This skips any call at which the vessel was turned away.
            next((call for call in own if call.port == made.port), None)
        for turn, call in enumerate(own):
            if call.start < 0:
                rest.loc[rest.index[call.rows], ["start", "departure"]] = turn * OVERDUE_SPACING
            kept += call.rows
    return rest.iloc[sorted(kept)].reset_index(drop=True)
