"""Commitments that contradict themselves or the instance. One fault each, the plainest."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.core.validation import Fault

# The field at fault, and what is wrong with it.
Finding = tuple[str, str]
Row = dict[Hashable, Any]


def commitment_faults(instance: xr.Dataset) -> Iterator[Fault]:
    about = [name for name, values in instance.items() if values.dims == ("commitment",)]
    rows = instance[about].to_dataframe().to_dict("index") if instance.sizes["commitment"] else {}
    for name, row in rows.items():
        found = (f for find in (_place, _times, _quantities) for f in find(instance, row))
        if finding := next(found, None):
            yield Fault(finding[0], {"commitment": name}, finding[1])


def _candidates(instance: xr.Dataset, row: Row) -> np.ndarray:
    """Whether each vessel is one that the row accepts, and may enter its port."""
    named = (instance.vessel.values == row["commitment_vessel"]) | (not row["commitment_vessel"])
    return named & instance.allowed.sel(port=row["commitment_port"]).values


def _place(instance: xr.Dataset, row: Row) -> Iterator[Finding]:
    port, vessel = row["commitment_port"], row["commitment_vessel"]
    if not port:
        yield "commitment_port", "is missing. Name the port of the call."
    elif not _candidates(instance, row).any():
        who = f'vessel "{vessel}" is not' if vessel else "no vessel is"
        yield "commitment_port", f'is "{port}", where {who} allowed. Change it, or lift the bar.'
    elif instance.max_visits.sel(port=port) < 1:
        yield "commitment_port", f'is "{port}", whose max_visits is 0. Change one of them.'


def _times(instance: xr.Dataset, row: Row) -> Iterator[Finding]:
    earliest, latest, horizon = row["earliest"], row["latest"], instance.sizes["time"]
    if latest < 0:
        yield "latest", f"is period {latest:g}, before the plan begins. Remove the commitment."
    if latest != np.floor(latest):
        yield "latest", f"is {latest:g}. Give a whole period or a date: all of that period counts."
    if earliest >= latest + 1:
        yield "latest", f"is period {latest:g}, which ends by earliest ({earliest:g}). Swap them."
    if earliest >= horizon:
        mend = "Remove the commitment, or lengthen the horizon."
        yield "earliest", f"is period {earliest:g}, past the horizon of {horizon}. {mend}"
    if earliest + row["stay"] > horizon:
        ends = f"which from earliest ({earliest:g}) outlasts the horizon of {horizon}"
        yield "stay", f"is {row['stay']:g}, {ends}. Shorten it, or lengthen the horizon."


def _quantities(instance: xr.Dataset, row: Row) -> Iterator[Finding]:
    port, product = row["commitment_port"], row["commitment_product"]
    least, most = row["least"], row["most"]
    if not product:
        if least > 0 or most < np.inf:
            yield "commitment_product", "is missing. Name the product of least and most."
        return
    tank = instance[["direction", "min_quantity", "max_quantity"]].sel(port=port, product=product)
    if not tank.direction:
        mend = "Change it, or give the tank a role."
        yield "commitment_product", f'is "{product}", which "{port}" does not handle. {mend}'
    vessels = _candidates(instance, row)
    limits = {
        "most": most,
        "the tank's max_quantity": float(tank.max_quantity),
        "the capacity of any vessel that may call": instance.capacity.values[vessels].max(),
        "the port's max_load": instance.max_load.sel(port=port).values[vessels].max(),
        "the heel, yet empty is yes": instance.heel.values[vessels].max()
        if row["empty"]
        else np.inf,
    }
    for name, limit in limits.items():
        if least > limit:
            yield "least", f"is {least:g}, above {name} ({limit:g}). Lower it."
    if least > 0 and most < tank.min_quantity:
        smallest = float(tank.min_quantity)
        yield "most", f"is {most:g}, below the tank's min_quantity ({smallest:g}). Raise it."
