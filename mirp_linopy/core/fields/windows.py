"""Fields of port time windows, set-ups and compartments."""

from math import inf

from mirp_linopy.core.fields.common import PORT, TANK, VESSEL_AT_PORT
from mirp_linopy.core.fields.declaration import Field

COMPARTMENT = ("vessel", "compartment")

# fmt: off
FIELDS = (
    Field("window_opens", ("port", "time"), "share of a period",
          "Vessels may enter and leave from this point of each period: 0.25 of a day is 06:00.",
          0, most=1),
    Field("window_closes", ("port", "time"), "share of a period",
          "Vessels may enter and leave until this point of each period.", 1, most=1),
    Field("berth_gap", PORT, "periods",
          "Least time between one vessel's departure and the next one's entry.", 0),
    Field("entry_time", VESSEL_AT_PORT, "periods", "From entering the port to the first set-up.",
          0),
    Field("exit_time", VESSEL_AT_PORT, "periods",
          "From the end of pumping until the vessel can leave.", 0),
    Field("setup_time", TANK, "periods", "To connect one compartment to this tank.", 0),
    Field("setup_cost", TANK, "money", "Paid for each call that handles this product.", 0),
    Field("pump_rate", ("vessel", "port", "product"), "units per period",
          "Speed of loading or discharging. Default: unlimited, so cargo moves at once.",
          inf, least=1e-6),

    Field("compartment_capacity", COMPARTMENT, "units",
          "Most that the compartment holds; 0 if the vessel has no such compartment.", 0),
    Field("compartment_cargo", COMPARTMENT, "units", "In the compartment at the start.", 0),
    Field("compartment_product", COMPARTMENT, "", "The product of compartment_cargo.", "",
          "product"),
)
# fmt: on
