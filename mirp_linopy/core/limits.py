"""The largest inputs accepted: well above real use, and checked before memory is spent."""

from collections.abc import Hashable, Mapping
from math import prod

from mirp_linopy.core.errors import InputError

MOST_BYTES = 100_000_000
MOST_LABELS = {
    "time": 5_000,
    "port": 200,
    "vessel": 500,
    "product": 50,
    "compartment": 50,
    "call": 500,
    "mode": 20,
    "commitment": 2_000,
}
MOST_CELLS = 200_000_000


def require_size(source: str, sizes: Mapping[Hashable, int]) -> None:
    """Refuse dimensions past the limits, singly or as a network of vessels, legs and periods."""
    for dim, most in MOST_LABELS.items():
        if sizes.get(dim, 0) > most:
            what = "periods of horizon" if dim == "time" else f"{dim}s"
            raise InputError(
                f"{source}: {sizes[dim]:,} {what} are more than the limit of {most:,}. "
                "Split the instance, or plan in longer periods."
            )
    cells = prod(sizes.get(dim, 1) for dim in ("vessel", "port", "port", "time"))
    if cells > MOST_CELLS:
        raise InputError(
            f"{source}: vessels x ports x ports x periods is {cells:,}, more than the limit of "
            f"{MOST_CELLS:,}. Shorten the horizon, or split the instance."
        )
