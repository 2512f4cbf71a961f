"""Fields of what is uncertain, for `stress` and `solve --robust`."""

from mirp_linopy.core.fields.common import PORT, TANK, VESSEL
from mirp_linopy.core.fields.declaration import Field

# fmt: off
FIELDS = (
    Field("leg_spread", VESSEL, "share", "Standard deviation of a leg's time, as a share of it. "
          "Like the other spreads, it matters only where plans are stressed.", 0.1, most=1),
    Field("delay_spread", PORT, "hours", "Mean and standard deviation of the delay between "
          "entering the port and starting work.", 2, most=10_000),
    Field("rate_spread", TANK, "share", "Standard deviation of the rate, as a share of it. A "
          "deviation lasts for about a week.", 0.1, most=1),
)
# fmt: on
