"""The arrays that the dynamic programmes read and write. Quantities are in levels of the grid.

Every operation is of one *kind*: a whole cargo of some size, or a part of any cargo.
A port and a vessel trade an operation at a price for its kind, and a part also by the level.
"""

from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.compiling import inlined


class Kinds(NamedTuple):
    """By (port, kind, period). The first `wholes` are whole cargoes."""

    least: np.ndarray
    most: np.ndarray  # Below `least` where the kind is not possible.
    wholes: int


class Ports(NamedTuple):
    """By (port, period). A port's *relief* is all that vessels and the spot market have moved."""

    least_relief: np.ndarray  # With a column more, for the start.
    most_relief: np.ndarray
    berths: np.ndarray
    spot_limit: np.ndarray
    spot_price: np.ndarray


class Classes(NamedTuple):
    """What sister vessels share. The fields up to `whole_cost` are by class first."""

    arrival: np.ndarray  # (port, period, to_port); the horizon where there is no leg.
    leg_cost: np.ndarray  # (port, to_port)
    cargo: np.ndarray  # The capacity, rounded down and up.
    largest_part: np.ndarray
    whole_kind: np.ndarray
    whole_cost: np.ndarray  # (port, period): the revenue of a whole cargo, as a cost.
    part_cost: np.ndarray  # (port, period), for each level.
    attempt_cost: np.ndarray  # By period.
    finish_cost: np.ndarray  # By period.
    lane: np.ndarray  # (port, to_port): a number for each pair of ports that a leg joins.
    crossing: np.ndarray  # (port, to_port): whether the leg changes the role.


class Vessels(NamedTuple):
    group: np.ndarray  # The class.
    port: np.ndarray
    period: np.ndarray
    due: np.ndarray  # What it must move before it leaves its first region, rounded down and up.
    fee: np.ndarray
    optional: np.ndarray


class Activities(NamedTuple):
    """A number for each thing that can have a price, and so a place in a flat array."""

    operation: np.ndarray  # (port, kind, period); a vessel counts 1, and a port -1.
    quantity: np.ndarray  # Likewise.
    spot: np.ndarray  # By port.
    call: np.ndarray  # (class, port, period)
    voyage: np.ndarray  # (class, lane, period of departure)


class Schedules(NamedTuple):
    """The cheapest schedule of each block, as the rows of a sparse matrix over the activities."""

    value: np.ndarray  # With the prices.
    starts: np.ndarray
    activity: np.ndarray
    amount: np.ndarray


@inlined
def begin(schedules: Schedules, block: int) -> None:
    schedules.starts[block + 1] = schedules.starts[block]


@inlined
def record(schedules: Schedules, block: int, activity: int, amount: float) -> None:
    at = schedules.starts[block + 1]
    schedules.activity[at], schedules.amount[at] = activity, amount
    schedules.starts[block + 1] = at + 1
