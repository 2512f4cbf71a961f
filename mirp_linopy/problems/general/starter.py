"""The tables that a planner starts from: two ships, five real ports, and invented figures."""

from datetime import datetime


def march(day: int) -> datetime:
    return datetime(2027, 3, day)


# Each table is a header and its rows. A field among the settings holds everywhere.
# fmt: off
STARTER: dict[str, list[tuple[object, ...]]] = {
    "settings": [
        ("setting", "value"),
        ("horizon", 30),
        ("start_date", march(1)),
        ("fuel_price", 650),
        ("co2_price", 70),
        ("pump_rate", 20_000),
        ("entry_time", 0.1),
        ("exit_time", 0.05),
    ],
    "ports": [
        ("port", "latitude", "longitude", "berths", "port_fee", "window_opens", "window_closes",
         "max_load"),
        ("Rotterdam", 51.95, 4.05, 2, 9_000, None, None, None),
        ("Gothenburg", 57.69, 11.85, 1, 6_000, None, None, None),
        ("Bergen", 60.39, 5.31, 1, 5_000, 0.25, 0.75, None),
        ("Aberdeen", 57.14, -2.07, 1, 5_000, None, None, 7_000),
        ("Dublin", 53.35, -6.2, 1, 7_000, None, None, None),
    ],
    "stocks": [
        ("port", "product", "role", "rate", "opening_stock", "min_stock", "max_stock",
         "closing_stock", "overflow_cost"),
        ("Rotterdam", "diesel", "loading", 1_200, 20_000, 0, 40_000, None, 0),
        ("Rotterdam", "petrol", "loading", 600, 10_000, 0, 20_000, None, 0),
        ("Gothenburg", "diesel", "discharging", 350, 4_200, 700, 8_000, 3_000, None),
        ("Gothenburg", "petrol", "discharging", 200, 2_900, 400, 5_000, 1_800, None),
        ("Bergen", "diesel", "discharging", 220, 2_400, 400, 5_000, 2_000, None),
        ("Bergen", "petrol", "discharging", 110, 1_700, 200, 3_000, 1_000, None),
        ("Aberdeen", "diesel", "discharging", 260, 3_600, 500, 5_000, 2_200, None),
        ("Dublin", "diesel", "discharging", 300, 3_200, 600, 7_000, 2_600, None),
        ("Dublin", "petrol", "discharging", 220, 3_000, 400, 5_000, 1_900, None),
    ],
    "vessels": [
        ("vessel", "capacity", "start_port", "start_time"),
        ("Aurora", 12_000, "Rotterdam", march(1)),
        ("Boreas", 7_500, "Rotterdam", march(3)),
    ],
    "speeds": [
        ("vessel", "mode", "speed", "fuel_laden", "fuel_ballast"),
        ("Aurora", "eco", 11, 13, 11),
        ("Aurora", "full", 13, 21, 18),
        ("Boreas", "eco", 10, 9, 7.5),
        ("Boreas", "full", 12, 15, 13),
    ],
    "compartments": [
        ("vessel", "compartment", "compartment_capacity"),
        ("Aurora", "fore", 4_000),
        ("Aurora", "centre", 4_000),
        ("Aurora", "aft", 4_000),
        ("Boreas", "fore", 2_500),
        ("Boreas", "aft", 5_000),
    ],
    "commitments": [
        ("commitment", "vessel", "port", "earliest", "latest", "stay", "empty", "product", "least"),
        ("booked cargo", None, "Dublin", march(6), march(8), None, None, "diesel", 3_000),
        ("dry dock", "Boreas", "Gothenburg", march(14), march(18), 4, True, None, None),
    ],
    "changes": [
        ("port", "product", "from", "to", "rate", "berths"),
        ("Bergen", "diesel", march(15), march(21), 300, None),
        ("Aberdeen", None, march(10), march(11), None, 0),
    ],
}
# fmt: on
