"""The limits that ports and commitments put on each call of a plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems.general.tolerances import TIME_TOLERANCE


def opening_hours(instance: xr.Dataset, plan: xr.Dataset, name: str) -> tuple[np.ndarray, ...]:
    """The two ends of the unbroken opening hours in which each call's moment `name` lies."""
    periods, is_open = instance.time.values, instance.berths.values > 0
    opens, closes = periods + instance.window_opens.values, periods + instance.window_closes.values
    joined = is_open[:, :-1] & is_open[:, 1:] & (closes[:, :-1] >= opens[:, 1:])
    begins = np.where(np.pad(joined, ((0, 0), (1, 0))), -np.inf, opens)
    ends = np.where(np.pad(joined, ((0, 0), (0, 1))), np.inf, closes)
    begins = np.maximum.accumulate(begins, axis=1)
    ends = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]

    port, moment = plan.port.values, plan[name].values
    # On a boundary, it may belong to the period on either side.
    near = [moment - TIME_TOLERANCE, moment + TIME_TOLERANCE]
    sides = np.floor(near).clip(0, periods[-1]).astype(int)
    outside = np.maximum(opens[port, sides] - moment, moment - closes[port, sides])
    period = np.choose(np.where(is_open[port, sides], outside, np.inf).argmin(axis=0), sides)
    return begins[port, period], ends[port, period]


def berth_queues(instance: xr.Dataset, plan: xr.Dataset) -> pd.DataFrame:
    """Each holder of a berth with the next: `call` and `next_call`, or -1 for fixed times.

    Those are of a berth that is out of use, or held at time 0. `ends` is when the first holder lets
    go, and `next_begins` when the second takes over.
    """
    holders = pd.DataFrame(
        {"begins": plan.start, "ends": plan.departure + plan.berth_gap, "call": plan.call}
    )
    pairs: list[tuple[int, float, int, float]] = []
    for port, here in holders.groupby(plan.port.values):
        held = [(-1.0, until, -1) for until in instance.berth_held_until.values[:, port] if until]
        own = [*held, *here.itertuples(index=False)]
        pairs += _successions(own, instance.berths.values[port].clip(max=len(own)))
    return pd.DataFrame(pairs, columns=["call", "ends", "next_call", "next_begins"])


def _successions(calls: list[Any], berths: np.ndarray) -> Iterator[tuple[int, float, int, float]]:
    """Each holder, given as begins, ends and call, takes the berth that has been free longest."""
    unused = np.repeat(np.arange(len(berths)), np.where(berths > 0, berths.max() - berths, 0))
    holders: list[Any] = [*calls, *((t, t + 1.0, -1) for t in unused)]
    last = [(-np.inf, -1)] * berths.max()
    # A call that takes no time goes first, even if it starts a hair later.
    holders.sort(key=lambda held: held[0] + min(held[0] + 2 * TIME_TOLERANCE, held[1]))
    for begins, ends, call in holders:
        free_from, before = last.pop(last.index(min(last)))
        if free_from > -np.inf and max(before, call) >= 0:
            yield before, free_from, call, begins
        last.append((max(ends, free_from) if max(before, call) < 0 else ends, call))


def commitment_limits(instance: xr.Dataset, plan: xr.Dataset) -> xr.Dataset:
    """By call, the limits of the commitments that it meets. Each goes to the call that fits best.

    They are earliest, deadline, stay and empty, and by product least and most.
    """
    named = instance.commitment_product == instance["product"]
    moved = (plan.quantity * named).sum("product")
    heaviest = np.maximum(plan.entering, plan.leaving)
    late = np.maximum(instance.earliest - plan.start, plan.start - instance.deadline)
    short = instance.stay - (plan.departure - plan.start)
    off = np.maximum(instance.least - moved, moved - instance.most).clip(min=0)
    off = off + (heaviest - plan.heel).clip(min=0) * instance["empty"]
    misfit = late.clip(min=0) + short.clip(min=0) + off / plan.capacity
    vessel, port = (instance[dim].values[plan[dim]] for dim in ("vessel", "port"))
    wanted = instance.commitment_vessel
    may_meet = (wanted == "") | (wanted == plan.call.copy(data=vessel))
    may_meet = may_meet & (instance.commitment_port == plan.call.copy(data=port))
    meets = misfit.where(may_meet, np.inf).argmin("call", skipna=False) == plan.call

    def tightest(limit: xr.DataArray, reduce: np.ufunc, none: float) -> xr.DataArray:
        return limit.where(meets, none).reduce(reduce.reduce, "commitment", initial=none)

    return xr.Dataset(
        {
            "earliest": tightest(instance.earliest, np.maximum, 0),
            "deadline": tightest(instance.deadline * 1.0, np.minimum, np.inf),
            "stay": tightest(instance.stay, np.maximum, 0),
            "empty": tightest(instance["empty"] * 1, np.maximum, 0) > 0,
            "least": tightest(instance.least * named, np.maximum, 0),
            "most": tightest(instance.most.where(named, np.inf), np.minimum, np.inf),
        }
    )
