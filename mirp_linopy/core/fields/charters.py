"""Fields of hired part-cargo vessels: hire, overage, demurrage and draft."""

from math import inf, nan

from mirp_linopy.core.fields.common import VESSEL, VESSEL_AT_PORT
from mirp_linopy.core.fields.declaration import Field

VESSEL_AT_TANK = ("vessel", "port", "product")

# fmt: off
FIELDS = (
    Field("hire_cost", VESSEL, "money", "Paid once, unless the vessel is optional and unused.", 0),
    Field("demurrage", VESSEL_AT_PORT, "money per period",
          "Paid for each period that the vessel stays on in the port.", 0),
    Field("part_cargo", ("vessel", "product"), "units",
          "Part-cargo minimum: the travel cost covers this much, and the rest is overage.", 0),
    Field("worldscale", VESSEL, "factor", "Multiplies the flat rate: 1.2 for WS 120.", 1),
    Field("overage_rate", VESSEL, "share",
          "A unit of overage pays this share of worldscale times flat_rate on each leg.", 0),
    Field("flat_rate", ("port", "to_port"), "money per unit",
          "Worldscale flat rate of the leg. Needed where overage is paid.", nan),
    Field("max_cargo_in", (*VESSEL_AT_TANK, "time"), "units",
          "Draft limit: most of the product on board before it is loaded or discharged.", inf),
    Field("max_cargo_out", (*VESSEL_AT_TANK, "time"), "units",
          "Draft limit: most of the product on board after it is loaded or discharged.", inf),
    Field("max_operations", VESSEL_AT_TANK, "operations",
          "Limit on how often one vessel loads or discharges the product at the port.", inf),
)
# fmt: on
