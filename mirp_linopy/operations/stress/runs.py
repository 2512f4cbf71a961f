"""What chance does to a plan: the random draws, and a batch of runs under them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.operations.stress import kernel, layout
from mirp_linopy.operations.stress.layout import State
from mirp_linopy.operations.stress.schedule import Schedule, make_schedule
from mirp_linopy.problems import problem_of
from mirp_linopy.problems.general.columns import COLUMNS

# The correlation between a tank's rates at two moments falls by a factor of e in this time.
MEMORY_HOURS = 7 * 24


@dataclass(frozen=True)
class Run:
    """One way in which a plan may go.

    calls: in a plan's columns, with each call's `arrival` off the port, and the `delay` between
        its start and its work. Those turned away are left out, and some may pass the horizon.
    rate: by port, product and time.
    """

    calls: pd.DataFrame
    rate: xr.DataArray
    cost: float


def run_batch(schedule: Schedule, runs: int, key: tuple[int, ...], steps: int = 1) -> State:
    """The same `key` gives the same draws, and the same rates whatever the plan."""
    fixed, instance, calls = schedule.fixed, schedule.instance, schedule.calls
    legs, delays, rates = np.random.default_rng(key).spawn(3)
    visits = np.zeros((runs, len(calls)), layout.VISIT)
    leg_spread = instance.leg_spread.values[calls.vessel]
    visits["leg_factor"] = _factors(legs.standard_normal((runs, len(calls))), leg_spread)
    mean_delay = instance.delay_spread.values[calls.port] / float(instance.period_hours)
    visits["delay"] = delays.standard_exponential(visits.shape) * mean_delay
    tanks, horizon = fixed["limits"].shape
    state = State(
        **fixed | {name: fixed[name].copy() for name in ("moorings", "pumpings")},
        voyages=np.zeros(len(fixed["vessels"]), layout.VOYAGE),
        ports=fixed["opening_ports"].copy(),
        cargo=fixed["opening_cargo"].copy(),
        trial=np.zeros(1, layout.LEVEL),
        rates=_rates(schedule, rates.standard_normal((runs, tanks, horizon))),
        visits=visits,
        levels=np.zeros((runs, tanks), layout.LEVEL),
        moved=np.zeros((runs, len(fixed["transfers"]), instance.sizes["compartment"])),
        curves=np.zeros((runs, tanks, horizon * steps + 1)),
        costs=np.zeros(runs),
        steps=steps,
    )
    compile_kernel(kernel.replay, state)(state)
    return state


def sample_run(instance: xr.Dataset, calls: pd.DataFrame, *key: int) -> Run:
    """`instance` is a stored one, and `key` is a seed, with any further numbers."""
    full = problem_of(instance).complete(instance)
    schedule = make_schedule(full, calls)
    state = run_batch(schedule, 1, key)
    rate = full.rate.copy(data=np.array(full.rate))
    rate.values[schedule.tanks] = state.rates[0]
    return Run(calls_made(schedule, state, 0), rate, float(state.costs[0]))


def calls_made(schedule: Schedule, state: State, run: int) -> pd.DataFrame:
    instance, rows = schedule.instance, []
    vessels, ports, products, holds = (instance[dim].values for dim in COLUMNS[:4])
    holds = np.where(instance.has_compartments.values[:, None], holds, "")
    modes = np.where(instance.has_speeds.values[:, None], instance["mode"].values, "")
    planned = schedule.calls.itertuples()
    for call, span, visit in zip(planned, state.calls, state.visits[run], strict=True):
        own = slice(span["first"], span["end"])
        moved, product = state.moved[run, own], products[state.transfers["product"][own]]
        parcels = [
            (product[row], holds[call.vessel, hold], moved[row, hold])
            for row, hold in np.argwhere(moved > 0)
        ]
        where, stay = (vessels[call.vessel], ports[call.port]), (visit["start"], visit["departure"])
        rest = modes[call.vessel, call.mode], visit["arrival"], visit["delay"]
        rows += [
            (*where, name, hold, *stay, quantity, *rest)
            for name, hold, quantity in parcels or [("", "", 0.0)]
            if visit["made"]
        ]
    return table((*COLUMNS, "arrival", "delay"), rows)


def memory(instance: xr.Dataset) -> float:
    """The correlation between the deviations of a tank's rate in successive periods."""
    return float(np.exp(-instance.period_hours / MEMORY_HOURS))


def _rates(schedule: Schedule, deviations: np.ndarray) -> np.ndarray:
    """`deviations` are independent, by run, tank and period, and are given their memory here."""
    instance = schedule.instance
    kept = memory(instance)
    deviations[..., 1:] *= np.sqrt(1 - kept**2)
    for period in range(1, deviations.shape[2]):
        deviations[..., period] += kept * deviations[..., period - 1]
    factors = _factors(deviations, instance.rate_spread.values[schedule.tanks][:, None])
    return np.ascontiguousarray(factors * instance.rate.values[schedule.tanks])


def _factors(deviations: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Lognormal, with mean 1 and standard deviation `spread`."""
    variance = np.log1p(spread**2)
    return np.exp(np.sqrt(variance) * deviations - variance / 2)
