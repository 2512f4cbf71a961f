"""The arrays that the kernel works on.

A route is a start marker, port calls, and an end marker. A *visit* is a run of calls in one region,
which together move a whole cargo. Stock is held as a *level* that the rate raises and vessels
lower: the stock itself at a loading port, and minus the stock at a discharging port.
"""

from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import padded_zeros, record
from mirp_linopy.kernels.random import new_rng

# With P ports, a start marker's port is P + the start port, and the end marker's is 2 P.
CALL = record(port=np.int32, period=np.int32, quantity=np.float64)
LINK = record(cost=np.float64, periods=np.int64)  # From one call to the next.
PORT = record(
    direction=np.int64,  # 0 for the markers.
    least=np.float64,
    most=np.float64,
    opening=np.float64,
    spot_total_limit=np.float64,
    urgency=np.float64,  # A factor on the weight of its excess.
    region_from=np.int64,  # The ports of its region, as a range of `ProblemData.by_region`.
    region_to=np.int64,
)
VESSEL = record(
    kind=np.int64,  # Shared by vessels that can take over each other's routes unchanged.
    capacity=np.float64,
    first_direction=np.int64,
    first_due=np.float64,  # What its first visit must move.
    idle_cost=np.float64,
    sisters_from=np.int64,  # The vessels of its kind, as a range of `ProblemData.by_kind`.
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
# The new route of `vessel`: its calls before `first`, the proposal's up to `end`, and then those of
# `source` from `resume` on. The proposal also holds the call on either side.
PROPOSAL = record(
    vessel=np.int64, first=np.int64, end=np.int64, source=np.int64, resume=np.int64, anchor=np.int64
)
UNDO_ENTRY = record(port=np.int32, period=np.int32, sign=np.int32, leg=np.int32)
TOTALS = record(
    cost=np.float64,
    conflicts=np.int64,  # Vessels beyond the berths, or in convoy.
    entries=np.int64,
    changed=np.int64,
    weight=np.float64,  # On a unit of excess.
    spot_share=np.float64,  # The part of the spot cost that counts when a move is judged.
)


class ProblemData(NamedTuple):
    """The instance, read-only."""

    ports: np.ndarray
    vessels: np.ndarray
    links: np.ndarray  # By kind, port and next port.
    by_region: np.ndarray  # Loading ports first.
    by_kind: np.ndarray
    port_count: int
    loading_ports: int
    horizon: int
    split_visits: bool  # Whether a visit may have several calls. If not, convoys are barred.
    attempt_cost: float
    finish_reward: float
    quantity_step: float  # Random quantities are multiples of this.
    tolerance: float  # Quantities this close are equal.
    negligible: float  # A plan with no more excess than this is feasible.
    conflict_excess: float  # The quantity of excess that one conflict counts as.
    first_period: int = 0  # No move changes the stock before it.


class SearchState(NamedTuple):
    """One thread's working state."""

    calls: np.ndarray  # By vessel and position.
    ends: np.ndarray  # The position of each vessel's end marker.
    nodes: np.ndarray
    tanks: np.ndarray
    convoys: np.ndarray  # Departures by kind, port, next port and period, flattened.
    proposals: np.ndarray
    proposal_calls: np.ndarray
    undo_log: np.ndarray  # The calls applied by the move on trial.
    changed_ports: np.ndarray
    totals: np.ndarray
    rng: np.ndarray


def make_state(
    data: ProblemData, nodes: np.ndarray, calls: np.ndarray, ends: np.ndarray
) -> SearchState:
    """A state for routes shaped like `calls`."""
    ports, room = data.port_count, 3 * calls.shape[1] + 16
    legs = 1 if data.split_visits else len(data.links) * ports * ports * data.horizon
    return SearchState(
        calls.copy(),
        ends.copy(),
        nodes.copy(),
        padded_zeros(ports, TANK),
        padded_zeros(legs, np.int16),
        padded_zeros(2, PROPOSAL),
        padded_zeros(2 * room, CALL).reshape(2, room),
        padded_zeros(8 * room + 2 * calls.size, UNDO_ENTRY),
        padded_zeros(ports, np.int64),
        padded_zeros(1, TOTALS),
        new_rng(),
    )
