"""Fields of the calls that a plan must have: booked cargoes, nominations and dry docks."""

from math import inf

from mirp_linopy.core.fields.declaration import Field

COMMITMENT = ("commitment",)

# fmt: off
FIELDS = (
    Field("commitment_vessel", COMMITMENT, "", "The vessel that must call. Blank: any one.", "",
          "vessel", column="vessel"),
    Field("commitment_port", COMMITMENT, "", "Where the call must be. Always needed.", "", "port",
          column="port"),
    Field("earliest", COMMITMENT, "periods", "Earliest start of the call.", 0, least=-inf),
    Field("latest", COMMITMENT, "periods",
          "Latest period in which the call may start; all of it counts.", inf, least=-inf),
    Field("stay", COMMITMENT, "periods", "Least time from the call's start to its departure.", 0),
    Field("empty", COMMITMENT, "yes or no",
          "Whether the vessel must enter and leave with no more than its heel.", 0, "flag"),
    Field("commitment_product", COMMITMENT, "", "The product that least and most are about.", "",
          "product", column="product"),
    Field("least", COMMITMENT, "units", "Least that the call loads or discharges of it.", 0),
    Field("most", COMMITMENT, "units", "Most that the call loads or discharges of it.", inf),
)
# fmt: on
