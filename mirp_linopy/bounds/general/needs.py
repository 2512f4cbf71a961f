"""The least that any plan must do at the ports, by arithmetic."""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.bounds.general.data import TIME_ALLOWANCE, Data

# Counting stops here, which leaves the count valid.
MOST_COUNTED = 500


def whole_loads(
    need: xr.DataArray, load: xr.DataArray | float, margin: float
) -> tuple[xr.DataArray, xr.DataArray]:
    """The `count` of loads that cover `need`, and the least `rest` that one load fewer leaves.

    If load * n + lost >= need for a whole n, then n + lost / rest >= count.
    """
    each = np.maximum(load, margin)
    count = -((margin - need) // each).clip(max=0)
    return count, need - margin / 2 - (count - 1) * each


def fewest_calls(data: Data) -> xr.DataArray:
    """By port: the calls that it needs if each comes as late as it may, and fills every hard tank.

    By induction, no plan's n-th call starts later, and no plan's first n calls move more.
    """
    tanks, groups, horizon = data.tanks, data.groups, data.tanks.sizes["time"]
    handling = data.instance.setup_time * groups.holds + groups.largest / groups.pump_rate
    work = ((groups.entry_time + handling.sum("product")) * groups.allowed).max("group").values
    largest = groups.largest.max("group").values
    due = (tanks.due * ~tanks.soft).values
    reserve = (tanks.opening + tanks.given - tanks.floor.min("time") + data.tolerance).values
    room = (tanks.ceiling.max("time") - tanks.opening + data.tolerance).values
    used = np.pad(tanks.rate.values.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    moments, counts = np.arange(horizon + 1), np.zeros(len(work))
    for port in np.flatnonzero((due > 0).any(axis=1)):
        moved = dict.fromkeys(np.flatnonzero(due[port] > 0), 0.0)
        while counts[port] < MOST_COUNTED and any(q < due[port, k] for k, q in moved.items()):
            latest = min(
                np.interp(reserve[port, k] + q, used[port, k], moments) for k, q in moved.items()
            )
            for k, q in moved.items():
                fits = room[port, k] + np.interp(latest + work[port], moments, used[port, k])
                moved[k] = min(q + largest[port, k], fits)
            counts[port] += 1
    return data.instance.max_visits.copy(data=counts)


def booked(data: Data) -> tuple[xr.DataArray, xr.DataArray]:
    """The calls at each port, and the cargo at each tank, that the commitments ask for.

    One call may meet several commitments, but not two whose times do not overlap.
    """
    instance = data.instance
    fields = ["commitment_port", "commitment_product", "earliest", "deadline", "least"]
    rows = instance[fields].to_dataframe().sort_values("deadline")
    calls, cargo = xr.zeros_like(instance.max_visits, float), xr.zeros_like(data.tanks.due)
    for port, here in rows.groupby("commitment_port"):
        calls.loc[port] = len(_apart(here))
        for product, own in here[here.commitment_product != ""].groupby("commitment_product"):
            least = own.least - data.tolerance
            cargo.loc[port, product] = max(0, least.max(), least[_apart(own)].sum())
    return calls, cargo


def _apart(commitments: pd.DataFrame) -> list[str]:
    """As many commitments as can be whose times do not overlap. They come in order of deadline."""
    chosen, free_from = [], -np.inf
    for row in commitments.itertuples():
        if row.earliest > free_from:
            chosen.append(row.Index)
            free_from = row.deadline + TIME_ALLOWANCE
    return chosen
