"""Fields of vessels on given routes."""

from math import inf

from mirp_linopy.core.fields.common import VESSEL, VESSEL_AT_PORT
from mirp_linopy.core.fields.declaration import Field

# fmt: off
FIELDS = (
    Field("route", ("vessel", "call"), "", "The ports at which the vessel works, in order of call.",
          "", "port"),
    Field("end_port", VESSEL, "", "Where the vessel must be by the horizon, after its route. "
          "Default: its last call.", "", "port"),
    Field("heel", VESSEL, "units", "Least cargo on board after any call.", 0),
    Field("max_wait", VESSEL, "periods", "Longest wait for a berth at one call.", inf),
    Field("load_cost", VESSEL, "money per unit and period",
          "Added to the travel cost for each unit on board at sea.", 0),
    Field("preparation_time", VESSEL_AT_PORT, "periods", "At the berth before pumping begins.", 0),
    Field("waiting_cost", VESSEL_AT_PORT, "money per period", "From arrival to berthing.", 0),
    Field("berth_cost", VESSEL_AT_PORT, "money per period", "While preparing and pumping.", 0),
    Field("time_step", (), "periods", "Spacing of the grid in the formulation discrete.", 0.5,
          least=1e-3),
)
# fmt: on
