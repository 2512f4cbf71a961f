"""Fields of what cargo costs and loses ashore and afloat: soft limits, draught and boil-off."""

from math import inf, nan

from mirp_linopy.core.fields.common import TANK, TANK_IN_TIME, VESSEL, VESSEL_AT_PORT
from mirp_linopy.core.fields.declaration import Field
from mirp_linopy.core.fields.windows import COMPARTMENT

# fmt: off
FIELDS = (
    Field("closing_stock", TANK, "units", "At the horizon, a discharging tank holds at least this, "
          "and a loading tank at most this.", nan),
    Field("shortage_cost", TANK, "money per unit", "Paid for the demand that a discharging tank "
          "misses at min_stock. Blank: it may miss none.", nan),
    Field("overflow_cost", TANK, "money per unit", "Paid for what a loading tank cannot store at "
          "max_stock. Blank: it must store all.", nan),
    Field("holding_cost", TANK, "money per unit and period", "Paid for the stock in the tank.", 0),
    Field("safety_stock", TANK_IN_TIME, "units", "Stock below this pays safety_cost.", 0),
    Field("safety_room", TANK_IN_TIME, "units",
          "Stock that leaves less room than this under max_stock pays safety_cost.", 0),
    Field("safety_cost", TANK, "money per unit and period",
          "Paid for what is missing of safety_stock or of safety_room.", 0),
    Field("max_load", VESSEL_AT_PORT, "units",
          "Draught limit: most cargo on board on entering and on leaving.", inf),
    Field("boil_off", VESSEL, "units per period", "Cargo lost while sailing laden.", 0),
    Field("hire_rate", VESSEL, "money per period",
          "Paid from setting out for the first call until leaving the last.", 0),
    Field("dedicated_to", COMPARTMENT, "", "The only product that the compartment takes. Blank: "
          "any, one at a time.", "", "product"),
)
# fmt: on
