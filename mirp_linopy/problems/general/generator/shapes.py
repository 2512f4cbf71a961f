"""The two kinds of trade that instances are drawn from. Periods are days."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    """Typical figures. A pair is a range to draw from."""

    ports: int
    products: int
    compartments: int
    horizon: int
    vessels_per_port: float
    reach: tuple[float, float]  # Kilometres from a loading port to the ports that it serves.
    spacing: float  # Kilometres between loading ports.
    capacity: tuple[float, float]
    knots: tuple[float, float, float]
    fuel: float  # Tonnes a day, for a middling vessel at the middle speed.
    drops: tuple[int, int]  # Discharges on a voyage.
    pump_rate: float
    manoeuvre: float  # Days to enter a port, and to leave it.
    port_fee: float
    dock_days: int
    demand_cycle: float  # Days.
    boil_off: float  # Share of the capacity a day.
    shortage_cost: float | None
    overflow_cost: float


MODES = ("eco", "service", "full")
SHAPES = {
    "coastal": Shape(
        ports=6,
        products=2,
        compartments=4,
        horizon=21,
        vessels_per_port=0.35,
        reach=(120, 800),
        spacing=900,
        capacity=(8_000, 20_000),
        knots=(10, 12, 13),
        fuel=16,
        drops=(2, 3),
        pump_rate=28_000,
        manoeuvre=0.08,
        port_fee=5_000,
        dock_days=3,
        demand_cycle=7,
        boil_off=0,
        shortage_cost=None,
        overflow_cost=0,
    ),
    "deep-sea": Shape(
        ports=5,
        products=1,
        compartments=0,
        horizon=180,
        vessels_per_port=1.2,
        reach=(2_500, 11_000),
        spacing=6_000,
        capacity=(140_000, 175_000),
        knots=(15, 17, 18),
        fuel=75,
        drops=(1, 1),
        pump_rate=260_000,
        manoeuvre=0.22,
        port_fee=90_000,
        dock_days=15,
        demand_cycle=365,
        boil_off=0.001,
        shortage_cost=90,
        overflow_cost=20,
    ),
}
