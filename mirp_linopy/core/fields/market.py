"""Fields of MIRPLib's economics: the spot market, ballast legs and the nudges to finish early."""

from math import inf

from mirp_linopy.core.fields.common import TANK, TANK_IN_TIME, VESSEL
from mirp_linopy.core.fields.declaration import Field

# fmt: off
FIELDS = (
    Field("spot_price", TANK_IN_TIME, "money per unit",
          "Cost of selling a surplus or buying a shortfall on the spot market.", 0),
    Field("spot_discount", (), "factor", "The spot price of period t is scaled by this to the "
          "power t.", 1, most=1),
    Field("spot_limit", TANK_IN_TIME, "units", "Most spot trade in one period.", 0),
    Field("spot_total_limit", TANK, "units", "Most spot trade over the whole plan.", inf),
    Field("ballast_discount", VESSEL, "share", "Part of the travel cost saved from a discharging "
          "to a loading port.", 0, most=1),
    Field("attempt_cost", (), "money", "An operation in period t costs t times this.", 0),
    Field("early_finish_reward", (), "money per period",
          "Earned for each period left after a vessel's last.", 0),
)
# fmt: on
