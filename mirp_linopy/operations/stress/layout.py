"""The arrays that the replay works on.

A tank's *level* is its stock if vessels discharge into it, and minus its stock if they load from
it. So in every tank the rate lowers the level, calls raise it, and only the low limit can be soft.
"""

from typing import Any, NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import record

Record = Any  # One element of an array of records.
INT, REAL, FLAG = np.int64, np.float64, np.bool_
NOBODY = -1  # In place of a call.
INSTANT = 1e-9  # The least time that pumping takes.

# ---- The instance and the plan. `first` and `end` bound a run of rows in the next table. ----

VESSEL = record(
    first=INT,
    end=INT,
    start_time=REAL,
    heel=REAL,
    boil_off=REAL,
    hire_rate=REAL,
    on_hire=FLAG,
    hire_paid_until=REAL,
    burns_fuel=FLAG,  # Whether a longer leg costs more.
    mixes=FLAG,
)
CALL = record(
    first=INT,
    end=INT,
    port=INT,
    start=REAL,
    departure=REAL,
    stay=REAL,  # The least that a commitment asks.
    work=REAL,  # With the planned quantities, from entering until the vessel could leave.
    entry=REAL,
    exit=REAL,
    ballast_time=REAL,
    laden_time=REAL,
    ballast_cost=REAL,
    laden_cost=REAL,
    fee=REAL,
    berth_cost=REAL,
    barred=FLAG,
    max_load=REAL,
    load_up_to=REAL,  # So that the vessel can also enter the ports that follow.
)
TRANSFER = record(
    first=INT,
    end=INT,
    tank=INT,
    product=INT,
    loads=FLAG,
    quantity=REAL,
    least=REAL,
    most=REAL,
    pace=REAL,  # Periods for a unit.
    setup_time=REAL,
    setup_cost=REAL,
    price=REAL,
)
PARCEL = record(hold=INT, quantity=REAL)
TANK = record(soft=FLAG, counts=FLAG, loss_cost=REAL, holding=REAL, safety_cost=REAL)
LIMITS = record(low=REAL, high=REAL, safe_low=REAL, safe_high=REAL)
DAY = record(opens=REAL, closes=REAL, berths=INT)

# ---- What changes during a run ----

# A `cause` is the call at which a delay, or a departure from the planned cargo, began.
VOYAGE = record(
    call=INT,
    due=REAL,  # The call cannot start sooner.
    left=REAL,
    aboard=REAL,
    hired_since=REAL,
    delay_cause=INT,
    cargo_cause=INT,
)
# Its moorings are the rows from `first` to `end`.
PORT = record(first=INT, end=INT, berth_gap=REAL)
MOORING = record(start=REAL, free=REAL, delay_cause=INT)
# A tank at the moment `now`. The rows of its unfinished pumpings are from `first` to `end`.
LEVEL = record(
    first=INT,
    end=INT,
    now=REAL,
    settled=REAL,  # The opening level with the rate and finished pumpings, as if without limits.
    lost=REAL,  # The furthest that the level has been, or would have been, below its low limit.
    excess=REAL,  # Likewise above the high one.
    last=REAL,  # The level at `now`.
    cost=REAL,
    blamed=REAL,
    owed=REAL,  # Planned but not pumped, and not yet blamed for a loss.
    cargo_cause=INT,
    delay_cause=INT,
)
PUMPING = record(
    begins=REAL, ends=REAL, quantity=REAL, missing=REAL, delay_cause=INT, cargo_cause=INT
)
# A call as it went. The first two are drawn beforehand.
VISIT = record(
    leg_factor=REAL,
    delay=REAL,
    arrival=REAL,
    start=REAL,
    departure=REAL,
    heaviest=REAL,
    made=FLAG,
    delay_cause=INT,
    cargo_cause=INT,
    blame=REAL,
)


class State(NamedTuple):
    """An instance and a plan, the work space of a run, and a batch of runs."""

    vessels: np.ndarray
    calls: np.ndarray
    transfers: np.ndarray
    parcels: np.ndarray
    tanks: np.ndarray
    limits: np.ndarray  # By tank and period.
    days: np.ndarray  # By port and period, with one more for all after the horizon.
    capacities: np.ndarray  # By vessel, hold and product.
    booked: np.ndarray  # By call and hold, the product that the plan loads into it.
    opening_ports: np.ndarray
    opening_levels: np.ndarray
    opening_cargo: np.ndarray  # By vessel, hold and product.
    horizon: float
    tolerance: float
    fixed_cost: float
    # The run under way.
    moorings: np.ndarray
    pumpings: np.ndarray
    voyages: np.ndarray
    ports: np.ndarray
    cargo: np.ndarray
    trial: np.ndarray  # One level.
    # What was drawn for each run, and what came of it.
    rates: np.ndarray  # By run, tank and period.
    visits: np.ndarray  # By run and call.
    levels: np.ndarray  # By run and tank.
    moved: np.ndarray  # By run, transfer and hold.
    curves: np.ndarray  # Levels by run, tank and moment.
    costs: np.ndarray
    steps: int  # The moments in a period at which levels are noted; a power of 2.
