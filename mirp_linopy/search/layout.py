"""The arrays that the kernel works on.

A route is a start marker, port calls, and an end marker. A *visit* is a run of calls in one region,
which together move a whole cargo. Stock is held as a *level* that the rate raises and vessels
lower: the stock itself at a loading port, and minus the stock at a discharging port.
"""

from typing import NamedTuple

import numpy as np

NEVER = 1e30  # The cost of what is not allowed. Finite, as the kernel uses fast math.


def record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# With P ports, a start marker's port is P + the start port, and the end marker's is 2 P.
CALL = record(port=np.int32, period=np.int32, quantity=np.float64)
LINK = record(cost=np.float64, periods=np.int64)  # From one call to the next.
PORT = record(
    direction=np.int64,  # 0 for the markers.
    least=np.float64,
    most=np.float64,
    opening=np.float64,
    spot_total_limit=np.float64,
    region_from=np.int64,  # The ports of its region, as a range of `Scene.by_region`.
    region_to=np.int64,
)
VESSEL = record(
    kind=np.int64,  # Shared by vessels that can take over each other's routes unchanged.
    capacity=np.float64,
    first_direction=np.int64,
    first_due=np.float64,  # What its first visit must move.
    idle_cost=np.float64,
    sisters_from=np.int64,  # The vessels of its kind, as a range of `Scene.by_kind`.
    sisters_to=np.int64,
)
# One port in one period.
NODE = record(
    rate=np.float64,
    low=np.float64,
    high=np.float64,
    spot_limit=np.float64,
    spot_price=np.float64,
    moved=np.float64,
    lazy=np.float64,  # The closing level with as little spot trade so far as possible,
    eager=np.float64,  # and with as much.
    spot=np.float64,
    excess=np.float64,
    revenue=np.float64,
    kept_moved=np.float64,  # `moved`, before the move on trial.
    berths=np.int32,
    working=np.int32,
    caller=np.int64,  # A vessel that called here lately.
)
TANK = record(
    spot=np.float64,
    spot_cost=np.float64,
    excess=np.float64,
    first=np.int64,  # The periods that the move on trial changes.
    last=np.int64,
)
# The new route of `vessel`: its calls before `first`, the draft's up to `end`, and then those of
# `source` from `resume` on. The draft also holds the call on either side.
DRAFT = record(
    vessel=np.int64, first=np.int64, end=np.int64, source=np.int64, resume=np.int64, anchor=np.int64
)
ENTRY = record(port=np.int32, period=np.int32, sign=np.int32, leg=np.int32)
TOTALS = record(
    cost=np.float64,
    crowding=np.int64,  # Vessels beyond the berths, or in convoy.
    entries=np.int64,
    changed=np.int64,
    dice=np.uint64,
    weight=np.float64,  # On a unit of excess.
    spot_share=np.float64,  # The part of the spot cost that counts when a move is judged.
)


class Scene(NamedTuple):
    """The instance, read-only."""

    ports: np.ndarray
    vessels: np.ndarray
    links: np.ndarray  # By kind, port and next port.
    by_region: np.ndarray  # Loading ports first.
    by_kind: np.ndarray
    port_count: int
    loading_ports: int
    horizon: int
    splits: bool  # Whether a visit may have several calls. If not, convoys are barred.
    attempt_cost: float
    finish_reward: float
    grain: float  # Random quantities are multiples of this.
    tolerance: float  # Quantities this close are equal.
    negligible: float  # A plan with no more excess than this is feasible.
    crowding_excess: float  # The quantity of excess that one crowding vessel counts as.


class Board(NamedTuple):
    """One thread's working state."""

    calls: np.ndarray  # By vessel and position.
    ends: np.ndarray  # The position of each vessel's end marker.
    nodes: np.ndarray
    tanks: np.ndarray
    convoys: np.ndarray  # Departures by kind, port, next port and period, flattened.
    drafts: np.ndarray
    draft_calls: np.ndarray
    journal: np.ndarray  # The calls booked by the move on trial.
    changed_ports: np.ndarray
    totals: np.ndarray


def make_board(scene: Scene, nodes: np.ndarray, calls: np.ndarray, ends: np.ndarray) -> Board:
    """A board for routes shaped like `calls`."""
    ports, room = scene.port_count, 3 * calls.shape[1] + 16
    legs = 1 if scene.splits else len(scene.links) * ports * ports * scene.horizon
    return Board(
        calls.copy(),
        ends.copy(),
        nodes.copy(),
        _apart(ports, TANK),
        _apart(legs, np.dtype(np.int16)),
        _apart(2, DRAFT),
        _apart(2 * room, CALL).reshape(2, room),
        _apart(8 * room + 2 * calls.size, ENTRY),
        _apart(ports, np.dtype(np.int64)),
        _apart(1, TOTALS),
    )


def _apart(size: int, dtype: np.dtype) -> np.ndarray:
    """Zeros with a margin, so that two threads never write to one cache line."""
    return np.zeros(size + 128, dtype)[64:-64]
