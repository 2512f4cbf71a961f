"""Fields of the speeds that a vessel can choose between, and of the fuel that it burns."""

from math import nan

from mirp_linopy.core.fields.declaration import Field

MODE = ("vessel", "mode")

# fmt: off
FIELDS = (
    Field("mode_speed", MODE, "knots", "Laden speed in this mode. Blank: the vessel has no such "
          "mode.", nan, least=1e-3, column="speed"),
    Field("ballast_speed", MODE, "knots", "Speed in ballast. Default: the laden speed.", nan,
          least=1e-3),
    Field("fuel_laden", MODE, "tonnes a day",
          "Burnt on a laden leg. Needed if fuel or CO2 has a price.", nan),
    Field("fuel_ballast", MODE, "tonnes a day", "Burnt in ballast. Default: fuel_laden.", nan),
    Field("fuel_price", (), "money per tonne", "Of the fuel that is burnt at sea.", 0),
    Field("co2_factor", (), "tonnes per tonne", "CO2 from a tonne of fuel.", 3.114),
    Field("co2_price", (), "money per tonne", "Of the CO2 that is emitted at sea.", 0),
)
# fmt: on
