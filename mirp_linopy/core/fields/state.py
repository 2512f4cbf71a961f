"""Fields of replanning: what is under way when a plan begins, and the price of a change."""

from math import inf, nan

from mirp_linopy.core.fields.common import VESSEL, VESSEL_AT_PORT
from mirp_linopy.core.fields.declaration import Field

HOLD = ("vessel", "product")

# fmt: off
FIELDS = (
    Field("periods_gone", (), "periods", "How far `advance` has moved the instance. Without a "
          "start_date, this lines its plans up with earlier ones.", 0, "integer"),
    Field("change_cost", (), "money", "What `solve --steady` pays for each changed call. Blank: a "
          "share of a typical round trip's cost.", nan),
    Field("at_berth", VESSEL, "yes or no", "Whether the vessel is in a call at start_port, which "
          "it leaves at start_time.", 0, "flag"),
    Field("to_pump", HOLD, "units", "Still to be loaded or discharged at start_port. The opening "
          "cargo is what is aboard afterwards.", 0),
    Field("pumping_from", HOLD, "periods", "When the pumping of to_pump begins.", 0),
    Field("pumping_until", HOLD, "periods", "When it ends, at start_time at the latest. Default: "
          "start_time.", nan),
    Field("berth_held_until", VESSEL_AT_PORT, "periods",
          "When a berth that the vessel has just left is free again.", 0),
    Field("hire_paid_until", VESSEL, "periods", "When unpaid hire_rate begins, for a vessel that "
          "is on hire and has had its hire_cost. Blank: it is not on hire yet.", nan, least=-inf),
)
# fmt: on
