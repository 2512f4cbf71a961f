"""Many runs of a plan, summed up as chances and expected amounts."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.operations.stress.layout import NOBODY, State
from mirp_linopy.operations.stress.runs import run_batch
from mirp_linopy.operations.stress.schedule import Schedule

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
# Batches depend on the instance alone, so that threads cannot change what is drawn or summed.
BATCH_RUNS, BATCH_CELLS = 50, 2_000_000
# The quantiles of stock come from the first runs, as many as fit in these.
FAN_RUNS, FAN_CELLS = 1_000, 30_000_000
# Over a horizon up to this, stock is noted four times in a period.
SHORT_HORIZON = 120

TANK, CALL = ("port", "product"), ("port_call",)
# fmt: off
VARIABLES = {
    "dry_chance": (TANK, "Chance that the tank falls below min_stock."),
    "shortage": (TANK, "Expected demand that it cannot meet from above min_stock."),
    "overflow_chance": (TANK, "Chance that the tank rises above max_stock."),
    "overflow": (TANK, "Expected amount that it cannot store."),
    "closing_chance": (TANK, "Chance that the tank misses its closing_stock."),
    "closing_gap": (TANK, "Expected amount by which it does."),
    "miss_chance": (("commitment",), "Chance that no call meets the commitment."),
    "lateness": (CALL, "Expected periods from the planned start to the real one."),
    "lateness_spread": (CALL, "Standard deviation of those periods."),
    "unmoved": (CALL, "Expected part of the planned quantity that is not moved."),
    "refusal_chance": (CALL, "Chance that the vessel is turned away, as for its draught."),
    "cause_chance": (CALL, "Chance that the call causes a shortfall or a missed commitment."),
    "caused_shortfall": (CALL, "Expected shortfall that the call causes."),
    "caused_misses": (CALL, "Expected number of missed commitments that the call causes."),
    "cost": (("run",), "Cost of the run. A hard limit that is passed adds nothing."),
    "shortfall": (("run",), "Shortage and overflow of all tanks, except where its price is 0."),
    "stock": (("quantile", *TANK, "moment"), "Stock is below this in that share of the runs."),
}
# fmt: on


def measure_risks(schedule: Schedule, runs: int, seed: int, threads: int) -> xr.Dataset:
    tanks, horizon = schedule.fixed["limits"].shape
    steps = 4 if horizon <= SHORT_HORIZON else 1
    cells = max(tanks, 1) * (horizon * steps + 1)
    size = int(np.clip(BATCH_CELLS // cells, 1, BATCH_RUNS))
    sign = -schedule.instance.direction.values[schedule.tanks]
    fan = np.empty((tanks, horizon * steps + 1, min(runs, FAN_RUNS, FAN_CELLS // cells + 1)), "f4")

    def batch(first: int) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        state = run_batch(schedule, min(size, runs - first), (seed, first), steps)
        own = fan[..., first : first + size]
        own[:] = state.curves[: own.shape[2]].transpose(1, 2, 0)
        outcomes = outcomes_of(schedule, state)
        outcomes["squares"] = outcomes["lateness"] ** 2
        by_run = {name: outcomes.pop(name) for name in ("cost", "shortfall")}
        return {name: values.sum(axis=0) for name, values in outcomes.items()}, by_run

    with ThreadPoolExecutor(threads) as pool:
        sums, by_run = zip(*pool.map(batch, range(0, runs, size)), strict=True)
    values = {name: sum(each[name] for each in sums) / runs for name in sums[0]}
    values |= {name: np.concatenate([each[name] for each in by_run]) for name in by_run[0]}
    values["lateness_spread"] = np.sqrt(np.maximum(values["squares"] - values["lateness"] ** 2, 0))
    fan *= sign[:, None, None]
    fan.sort()  # Far quicker than numpy's own quantiles.
    values["stock"] = fan[..., np.rint(np.multiply(QUANTILES, fan.shape[2] - 1)).astype(int)]
    return _dataset(schedule, values, np.arange(horizon * steps + 1) / steps)


def outcomes_of(schedule: Schedule, state: State) -> dict[str, np.ndarray]:
    """By run, the values that the `VARIABLES` of the same names sum up."""
    instance, levels, visits = schedule.instance, state.levels, state.visits
    sign = -instance.direction.values[schedule.tanks]
    closing = sign * instance.closing_stock.values[schedule.tanks] - levels["last"]

    def counted(amounts: np.ndarray) -> np.ndarray:
        return np.where(amounts > state.tolerance, amounts, 0.0)

    lost, excess, gap = map(counted, (levels["lost"], levels["excess"], closing))
    shortage, overflow = np.where(sign > 0, [lost, excess], [excess, lost])
    moved = state.moved.sum(axis=2)
    unmoved, misses = np.zeros((2, *visits.shape))
    np.add.at(unmoved.T, schedule.transfers.call, counted(state.transfers["quantity"] - moved).T)
    missed, causes = schedule.commitments.missed(visits, moved)
    np.add.at(misses, (np.nonzero(causes != NOBODY)[0], causes[causes != NOBODY]), 1)
    return {
        "dry_chance": shortage > 0,
        "shortage": shortage,
        "overflow_chance": overflow > 0,
        "overflow": overflow,
        "closing_chance": gap > 0,
        "closing_gap": gap,
        "miss_chance": missed,
        "lateness": visits["start"] - state.calls["start"],
        "unmoved": unmoved,
        "refusal_chance": ~visits["made"],
        "cause_chance": (visits["blame"] > state.tolerance) | (misses > 0),
        "caused_shortfall": visits["blame"],
        "caused_misses": misses,
        "cost": state.costs,
        "shortfall": (lost * state.tanks["counts"] + excess).sum(axis=1),
    }


def _dataset(schedule: Schedule, values: dict[str, Any], moments: np.ndarray) -> xr.Dataset:
    """Where a port has no tank for a product, the values are NaN."""
    instance, calls, variables = schedule.instance, schedule.calls, {}
    for name, (dims, meaning) in VARIABLES.items():
        data = values[name]
        if "port" in dims:
            data = np.full((*instance.direction.shape, *data.shape[1:]), np.nan, data.dtype)
            data[schedule.tanks] = values[name]
            data = np.moveaxis(data, -1, 0) if name == "stock" else data
        variables[name] = dims, data, {"long_name": meaning}
    coords = {
        **{dim: instance[dim].values for dim in (*TANK, "commitment")},
        "quantile": list(QUANTILES),
        "moment": moments,
        "call_vessel": (CALL, instance.vessel.values[calls.vessel]),
        "call_port": (CALL, instance.port.values[calls.port]),
        "call_start": (CALL, calls.start.to_numpy()),
    }
    return xr.Dataset(variables, coords)
