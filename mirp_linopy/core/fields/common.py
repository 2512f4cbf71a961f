"""Fields that several problems share: settings, ports, stocks, vessels and legs."""

from math import inf, nan

from mirp_linopy.core.fields.declaration import Field

PORT = ("port",)
TANK = ("port", "product")
TANK_IN_TIME = ("port", "product", "time")
VESSEL = ("vessel",)
VESSEL_AT_PORT = ("vessel", "port")
LEG = ("vessel", "port", "to_port")

# fmt: off
FIELDS = (
    Field("horizon", (), "periods", "Length of the plan.", kind="integer", least=1),
    Field("period_hours", (), "hours", "Length of one period.", 24, least=1e-3),
    Field("start_date", (), "date", "Date on which period 0 begins, as 2027-01-31.", "", "text"),

    Field("role", TANK, "", "Whether vessels load or discharge here.", kind="text",
          choices=("loading", "discharging", "none")),
    Field("region", PORT, "", "Ports of one region may share a cargo. Default: a region of its "
          "own.", "", "text"),
    Field("berths", ("port", "time"), "vessels", "How many vessels can work at once.",
          1, "integer"),
    Field("port_fee", VESSEL_AT_PORT, "money", "Paid on each arrival.", 0),
    Field("max_visits", PORT, "visits", "Limit on the visits to this port.", inf),
    Field("latitude", PORT, "degrees north", "With longitude, gives sea distances and the map.",
          nan, least=-90, most=90),
    Field("longitude", PORT, "degrees east", "See latitude.", nan, least=-180, most=180),
    Field("x", PORT, "km", "With y, gives straight-line distances on a plane.", nan, least=-inf),
    Field("y", PORT, "km", "See x.", nan, least=-inf),

    Field("rate", TANK_IN_TIME, "units per period",
          "Production at a loading port, consumption at a discharging port.", 0),
    Field("opening_stock", TANK, "units", "Stock when the plan begins.", 0),
    Field("min_stock", TANK_IN_TIME, "units", "Stock may not fall below this.", 0),
    Field("max_stock", TANK_IN_TIME, "units", "Capacity of the tank.", 0),
    Field("min_quantity", TANK_IN_TIME, "units", "Least that a vessel moves in one operation.", 0),
    Field("max_quantity", TANK_IN_TIME, "units", "Most that a vessel moves in one operation.", inf),
    Field("price", TANK_IN_TIME, "money per unit", "Revenue (netback) for what is discharged.", 0),

    Field("vessel_class", VESSEL, "", "Name shared by sister vessels. Default: a class of its own.",
          "", "text"),
    Field("capacity", ("vessel", "product"), "units",
          "Most that the vessel carries. Blank means the sum of its compartments, if any."),
    Field("opening_cargo", ("vessel", "product"), "units", "On board at the start.", 0),
    Field("start_port", VESSEL, "",
          "Where the vessel becomes available. Blank means any port, in problems that allow it.",
          kind="port"),
    Field("start_time", VESSEL, "periods", "When the vessel becomes available, from 0.", 0),
    Field("optional", VESSEL, "yes or no", "Whether the vessel may be left unused.", 0, "flag"),
    Field("speed", VESSEL, "knots", "With distances, gives the travel times that are left out.",
          nan, least=1e-3),
    Field("cost_per_km", VESSEL, "money per km",
          "With distances, gives the travel costs that are left out.", 0),
    Field("allowed", VESSEL_AT_PORT, "yes or no", "Whether the vessel may enter the port.",
          1, "flag"),

    Field("distance", ("port", "to_port"), "km", "Length of the leg. Default: from coordinates.",
          nan),
    Field("travel_time", (*LEG, "time"), "periods",
          "Duration of the leg, by period of departure. Default: distance over speed.", nan),
    Field("travel_cost", LEG, "money", "Cost of the leg. Default: distance times cost_per_km.",
          nan),
)
# fmt: on
