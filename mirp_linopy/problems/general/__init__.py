"""A planner's job: products in compartments, speeds, draught, soft limits and commitments."""

from mirp_linopy.core.fields import cargo, commitments, speeds, spreads, state
from mirp_linopy.core.fields.common import LEG, TANK, VESSEL
from mirp_linopy.problems.contract import Problem, reads
from mirp_linopy.problems.general.checker import check
from mirp_linopy.problems.general.checker.state import state_at
from mirp_linopy.problems.general.columns import COLUMNS
from mirp_linopy.problems.general.derived import derive
from mirp_linopy.problems.general.faults import faults
from mirp_linopy.problems.general.generator import generate
from mirp_linopy.problems.general.limits import limits
from mirp_linopy.problems.general.starter import STARTER
from mirp_linopy.problems.general.time_grid import TIME_GRID

PROBLEM = Problem(
    name="general",
    summary="Continuous time; compartments, speeds, draught, soft limits and commitments",
    fields=reads(
        *("role", "rate", "opening_stock", "min_stock", "max_stock"),
        *("berths", "berth_gap", "window_opens", "window_closes", "max_visits", "allowed"),
        *("entry_time", "exit_time", "setup_time", "pump_rate"),
        *("port_fee", "berth_cost", "setup_cost", "hire_cost", "cost_per_km", "travel_cost"),
        *("start_port", "start_time", "optional", "opening_cargo", "heel"),
        *("compartment_capacity", "compartment_cargo", "compartment_product"),
        *(field.name for topic in (cargo, speeds, commitments, state) for field in topic.FIELDS),
        *(field.name for field in spreads.FIELDS),
        capacity=VESSEL,
        min_quantity=TANK,
        max_quantity=TANK,
        price=TANK,
        travel_time=LEG,
    ),
    call_columns=COLUMNS,
    formulations={"time-grid": TIME_GRID},
    check=check,
    generate=generate,
    faults=faults,
    may_omit=("role", "start_port", "capacity"),
    signed=("price",),
    derive=derive,
    starter=STARTER,
    limits=limits,
    state_at=state_at,
)
