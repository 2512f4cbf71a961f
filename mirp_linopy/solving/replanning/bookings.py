"""Calls that a solve must keep, as commitments, which every model and search already meets."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr


class Booking(NamedTuple):
    """With `cargo`, the call moves just that of each product."""

    vessel: str
    port: str
    earliest: float
    deadline: float
    cargo: Mapping[str, float] | None = None


def with_bookings(full: xr.Dataset, bookings: Sequence[Booking]) -> xr.Dataset:
    """The completed instance with more commitments. No bound or proof may rest on it."""
    if not bookings:
        return full
    rows = pd.DataFrame([row for booking in bookings for row in _commitments(full, booking)])
    added = xr.Dataset.from_dataframe(rows.rename_axis("commitment"))
    # No name in a table begins with a space.
    added = added.assign_coords(commitment=[f" kept {row}" for row in rows.index])
    own = full[[name for name, values in full.items() if "commitment" in values.dims]]
    both = xr.concat([own, added[list(own)]], "commitment")
    return full.drop_dims("commitment").assign(both)


def _commitments(full: xr.Dataset, booking: Booking) -> Iterator[dict[str, Any]]:
    deadline = min(booking.deadline, float(full.horizon))
    terms = {
        **{"commitment_vessel": booking.vessel, "commitment_port": booking.port},
        **{"earliest": max(booking.earliest, 0.0), "latest": deadline - 1, "deadline": deadline},
        **{"commitment_product": "", "least": 0.0, "most": inf, "stay": 0.0, "empty": False},
    }
    handled = full["product"].values[full.direction.sel(port=booking.port).values != 0]
    if booking.cargo is None or not len(handled):
        yield terms
        return
    for product in handled:
        quantity = booking.cargo.get(product, 0.0)
        yield terms | {"commitment_product": product, "least": quantity, "most": quantity}
