"""One trip by one of two vessels, whose every choice of days can be tried."""

from itertools import product
from math import inf

VESSEL = ("vessel",)
# Ada reaches Town in 1.8 for 100, and Bea in 1 for 150.
TWO_SPEEDS = {
    "vessels": ("Ada", "Bea"),
    "travel_time": (VESSEL, [1.8, 1]),
    "travel_cost": (VESSEL, [100, 150]),
    "pump_rate": 50,
}


def cheapest_single_trip(travel, cost, opens, closes):
    """Over both vessels and all pairs of days: load 30 in 0.6, and be in Town by 3."""
    best = inf
    for vessel, leaves, enters in product(range(2), range(3), range(3)):
        departure = max(opens + 0.6, leaves + opens)
        start = max(departure + travel[vessel], enters + opens)
        if departure <= leaves + closes and start <= min(enters + closes, 3):
            best = min(best, cost[vessel] + 14)
    return best
