"""The arrays that the kernel works on.

Cargo is counted in loads of the largest vessel, and money in typical voyages. A tank's *level* is
its stock if vessels discharge into it, and minus its stock if they load from it. So in every tank
the rate lowers the level, calls raise it, and only the lower limit can be soft.
"""

from typing import Any, NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import record

Record = Any  # One element of an array of records.
INT, REAL, FLAG = np.int64, np.float64, np.bool_

DUST = 1e-9  # Quantities and times this close are equal.
TOLERANCE = 1e-7  # A limit may be passed by so much.
INSTANT = 1e-8  # The least time that pumping takes.
LADEN_ABOVE = 1e-5  # Less cargo than this above the heel leaves a vessel in ballast.

# ---- The instance ----

VESSEL = record(
    heel=REAL,
    boil_off=REAL,
    capacity=REAL,
    hire_cost=REAL,  # 0 unless it is optional: the others' hire is a constant.
    hire_rate=REAL,
    paid_until=REAL,  # When its unpaid hire begins; NEVER if that waits for its first call.
    chart=INT,  # Its table in `legs`.
    modes=INT,
    compartments=INT,
    covers_from=INT,  # Its range of `covers`.
    covers_to=INT,
    guards=INT,  # The spare bit above each field of a cover's counts.
)
PACE = record(time=REAL, cost=REAL)  # For a unit of length.
LEG = record(length=REAL, cost=REAL, overage=REAL)  # The cost is NEVER if it cannot be sailed.
ACCESS = record(
    fee=REAL,
    berth_cost=REAL,
    demurrage=REAL,
    entry=REAL,
    exit=REAL,
    max_load=REAL,
    held_until=REAL,  # Of a berth that the vessel holds as the plan begins.
)
PORT = record(
    berth_gap=REAL,
    held_until=REAL,  # The latest of its vessels'.
    worth=REAL,  # The most that a shipload handled here earns, or saves elsewhere.
    max_visits=INT,
    sources=INT,  # How many ports load what it discharges.
    loads=FLAG,
    discharges=FLAG,
    berths_vary=FLAG,
    counts_operations=FLAG,
)
# One port in one period. `opens` and `closes` are moments; a closed period has the next opening.
DAY = record(opens=REAL, closes=REAL, next_closure=REAL, berths=INT)
TANK = record(
    min_quantity=REAL,
    max_quantity=REAL,
    price=REAL,
    setup_time=REAL,
    setup_cost=REAL,
    holding_cost=REAL,  # For a unit of level.
    closing=REAL,  # The least level at the horizon.
    loss_cost=REAL,  # Of shortage or overflow, if `soft`.
    severity=REAL,  # The excess that a unit beyond its limits counts as.
    safety_cost=REAL,  # For a unit and period outside its cushion.
    pumped_until=REAL,  # When the last of its `transfers` ends.
    series=INT,  # Its row of `spells` and `cushions`.
    direction=np.int8,
    soft=FLAG,
    limits_vary=FLAG,
)
# One tank in one period. All stays as it is `until` then; the rate has `used` base + rate * time.
SPELL = record(base=REAL, rate=REAL, low=REAL, high=REAL, until=REAL)
CUSHION = record(low=REAL, high=REAL)  # The levels of a spell that pay no safety cost.
# Pumping that is under way as the plan begins. The opening level counts it as supplied.
TRANSFER = record(port=INT, product=INT, quantity=REAL, begins=REAL, ends=REAL)
# Compartments of one size share a `field` of bits in a cover's counts, whose lowest is `unit`.
COMPARTMENT = record(capacity=REAL, size=REAL, unit=INT, field=INT, dedicated_to=INT)
COVER = record(capacity=REAL, counts=INT)  # A choice of compartments: how many of each size.
COMMITMENT = record(
    earliest=REAL,
    deadline=REAL,
    stay=REAL,
    least=REAL,
    most=REAL,
    port=INT,
    vessel=INT,  # -1 for any, as is the product.
    product=INT,
    empty=FLAG,
)
CHARTER = record(
    least=REAL, most=REAL, most_in=REAL, most_out=REAL, price=REAL, part_cargo=REAL, operations=INT
)
# A call of the plan to stay close to. Its vessel is -1 if that is gone.
PROMISE = record(start=REAL, port=INT, vessel=INT, next=INT)  # The vessel's next, or -1.

# ---- A solution ----

# Row 0 stands for "none". Then come a row for each vessel, port and commitment, and the calls.
UNUSED, CALL, VESSEL_HEAD, PORT_HEAD, PLEDGE = range(5)
ROW = record(
    kind=np.int8,
    frozen=FLAG,  # It stays in its route, straight after the same row.
    vessel=INT,
    port=INT,
    prev=INT,  # In the route. For a commitment: the call that meets it.
    next=INT,  # Also links the unused rows, from row 0, and the commitments of one call.
    before=INT,  # Among the port's calls, by start.
    after=INT,
    pledges=INT,  # The first commitment that the call meets.
    visits=INT,  # Of a port's head. Of row 0: the rows ever used.
    mode=INT,
    start=REAL,
    departure=REAL,
    work=REAL,
    wish=REAL,  # The move on trial wants it to start then, or as soon after as it can.
    earliest=REAL,
    deadline=REAL,
    stay=REAL,
    max_load=REAL,
    aboard=REAL,  # On leaving.
    fare=REAL,  # An estimate of its leg's cost and its fee, which needs no times or cargo.
    cost=REAL,  # Of a vessel's head: its hire. Of a port's: the changes to its calls.
    stock_cost=REAL,  # Of the port's tanks, from its start to the port's next call.
    loss_cost=REAL,  # The part of that for shortage and overflow.
    cargo_excess=REAL,
    stowage_excess=REAL,
    time_excess=REAL,
    port_excess=REAL,
    urgency=REAL,  # Of a port's head: multiplies the weight on excess there.
    laden=FLAG,
    frugal=FLAG,  # It discharges from few compartments, rather than emptying many.
    sunk=FLAG,  # Of a vessel's head: moves ignore its hire.
    barred=FLAG,  # Of a vessel's head: it gets no calls.
    # What the move on trial has done to it, and what is still to be derived.
    touched=FLAG,
    altered=FLAG,
    edited=FLAG,
    moved=FLAG,
    strained=FLAG,
    stale_need=FLAG,
    stale_cargo=FLAG,
    stale_stowage=FLAG,
    stale_work=FLAG,
    stale_times=FLAG,
    stale_stock=FLAG,
    stale_changes=FLAG,
    policy=INT,
    queued=INT,  # A bit for each product whose quantities are to be set again.
)
# One product at one call.
PARCEL = record(
    amount=REAL,  # What is discharged; or loaded beyond need, with SKIP for no loading here.
    quantity=REAL,
    least=REAL,
    most=REAL,
    need=REAL,  # What must be aboard on the way here, for discharges before the next loading.
    cargo=REAL,  # On leaving.
    space=REAL,  # The most that the other products then leave room for, or UNKNOWN.
    source=INT,  # The last call before this one to load it, or else the vessel's head.
    begins=REAL,  # Pumping, from the call's start.
    ends=REAL,
    supplied=REAL,  # The opening level plus all that earlier calls and losses add to it.
    estimate=REAL,  # The same, while a move is being made.
    lost=REAL,  # Below the lower limit, until the port's next call,
    spilled=REAL,  # and above the upper.
    dry_at=REAL,  # When the loss begins.
    holding=REAL,  # With the cost of safety.
    setups=INT,
)
SKIP = UNKNOWN = -1.0
HOLD = record(content=REAL, product=INT)  # One compartment, on leaving a call.

# ---- Work space ----

# How a call's quantities are chosen, within what its tanks allow.
KEEP, LEAST, MOST, MIXED, BETWEEN = range(5)
# When a call that a move displaces wishes to start.
AS_BEFORE, WHEN_ROOM, AT_ONCE = range(3)
TRIAL = record(
    touched=INT,
    policy=INT,
    timing=INT,
    pushes=INT,  # How many more calls it may delay.
    width=INT,  # How many calls on either side share in a change of quantity.
    margin=REAL,  # Periods of stock to keep in hand, where that is free.
    budget=REAL,  # What it may still lose in tanks, and be accepted.
    sweeping=FLAG,  # The policy is also for the calls on either side.
    generous=FLAG,  # Tanks may get more in all than they need.
    rationed=FLAG,  # Loads are limited to the stock ashore.
    sparing=FLAG,  # Loads are limited to what pays no overage.
    topping_up=FLAG,  # Loadings take all that there is room for.
    hurried=FLAG,  # Vessels speed up rather than be delayed.
    cautious=FLAG,  # Tanks are kept within their cushions, where that can be done.
    punctual=FLAG,  # Calls wish to start near the time that was promised.
    replaying=FLAG,
)
TOTALS = record(
    cost=REAL,
    excess=REAL,
    stock_cost=REAL,
    broken=INT,  # The rows with excess.
    troubled=INT,
    unsaved=INT,
    weight=REAL,
    temperature=REAL,
    easing=REAL,  # On the urgency of a port without excess.
    review_in=INT,  # Moves.
    probing=FLAG,  # Moves are only priced, and counted in `rises`.
)
# One of the successive calls at a tank whose quantities are set together.
SHARE = record(row=INT, low=REAL, high=REAL, safe_high=REAL, wanted=REAL, needed=REAL)
WANT = record(amount=REAL, cover=INT)
CHOICE = record(product=INT, cover=INT, free=INT, left=REAL, rest=REAL)
MARK = record(place=INT, unsaved=FLAG)  # A row's place among the troubled, from 1.
WIDEST, LONGEST_RUN = 10, 64  # The most calls that share quantities, and that one move lifts.


class Solution(NamedTuple):
    rows: np.ndarray
    parcels: np.ndarray  # By row and product.
    holds: np.ndarray  # By row and compartment.


class State(NamedTuple):
    """The instance, and one chain's solution and work space."""

    vessels: np.ndarray
    paces: np.ndarray  # By vessel, mode (slowest first) and laden.
    legs: np.ndarray  # By chart, port and next port. Then come the ports as starts, and "anywhere".
    access: np.ndarray  # By vessel and port. The fee is NEVER at a barred port.
    pump_times: np.ndarray  # For a unit, by vessel, port and product.
    ports: np.ndarray
    days: np.ndarray
    tanks: np.ndarray  # By port and product.
    spells: np.ndarray
    cushions: np.ndarray
    transfers: np.ndarray
    compartments: np.ndarray  # By vessel, largest first.
    covers: np.ndarray  # Each vessel's by capacity.
    commitments: np.ndarray
    charters: np.ndarray  # By vessel, port, product and period, of which there may be one.
    neighbours: np.ndarray  # For each port all ports, nearest first.
    sources: np.ndarray  # Likewise those that load what it discharges.
    promises: np.ndarray  # By port, and then by start.
    first_promises: np.ndarray  # By port, with one more for the end.
    change_cost: float
    shared_from: float  # Only calls that start in this time can be changes.
    shared_until: float
    horizon: float
    products: int
    first_port: int  # Rows.
    first_pledge: int
    first_call: int
    voyage_time: float  # Of a typical voyage.
    must_lift: bool  # Whether some loading tank may not overflow.
    appetite: bool  # Whether it can pay to deliver more than is needed.
    cushioned: bool  # Whether some tank has a safety cost.
    # The solution with the move on trial, without it, and the best so far.
    rows: np.ndarray
    parcels: np.ndarray
    holds: np.ndarray
    kept_rows: np.ndarray
    kept_parcels: np.ndarray
    kept_holds: np.ndarray
    best_rows: np.ndarray
    best_parcels: np.ndarray
    best_holds: np.ndarray
    trial: Record
    totals: Record
    rng: np.ndarray
    touched: np.ndarray
    troubled: np.ndarray  # The rows with excess or losses.
    unsaved: np.ndarray  # Those that differ from the best solution's.
    marks: np.ndarray
    hints: np.ndarray  # By head and period, a call that was found near then.
    longest_stays: np.ndarray  # By port, at least the longest that a call holds a berth.
    shares: np.ndarray
    wants: np.ndarray
    choices: np.ndarray
    lifted: np.ndarray
    pumping: np.ndarray
    keepers: np.ndarray  # By promise, the call that kept it when its port was last counted, or 0.
    rises: np.ndarray  # By move, how often a change of route would cost about 1, 1/2, 1/4... more.
