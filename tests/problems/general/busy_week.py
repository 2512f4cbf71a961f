"""Plans in which every cost is paid, and midnight finds vessels in every kind of state."""

from math import nan

from problems.general.shuttle import HOLDS, SPEEDS, call, calls, shuttle

TANKS = {
    "horizon": 9,
    "rate": ("time", [20, 40, 10, 30, 30, 60, 60, 20, 20]),
    "opening_stock": ("port", [500, 60]),
    "max_stock": ("time", [600] * 6 + [380] * 3),
    "min_stock": ("time", [0] * 7 + [30] * 2),
    "overflow_cost": 2,
    "shortage_cost": 5,
    "holding_cost": 0.01,
    "safety_stock": 45,
    "safety_room": 70,
    "safety_cost": 0.3,
    "price": 1.5,
}
PORTS = {"port_fee": 7, "berth_cost": 3, "setup_cost": 2, "setup_time": 0.1, "entry_time": 0.1}
PORTS |= {"berths": ("port", [2, 1])}
FLEET = SPEEDS | {"fuel_price": 2, "co2_price": 0.3, "cost_per_km": 0.01, "berth_gap": 0.6}
HIRE = {"hire_cost": 50, "hire_rate": ("vessel", [4, 9]), "optional": ("vessel", [0, 1])}
DOCK = {"commitment": ["dock"], "commitment_port": "Town", "earliest": 3, "latest": 7, "stay": 1.4}


def busy_week(kind):
    """An instance and a feasible plan, with "compartments" or with "boil-off"."""
    fields = TANKS | PORTS | FLEET | HIRE | DOCK
    if kind == "compartments":
        return shuttle(**fields, **HOLDS), calls(
            call("Well", 0.2, 1.5, 55, hold="fore"),
            call("Well", 0.2, 1.5, 40, product="gas", hold="aft"),
            call("Town", 4.6, 6.2, 55, hold="fore", mode="eco"),
            call("Town", 4.6, 6.2, 30, product="gas", hold="aft", mode="eco"),
            call("Well", 8, 8.9, 60, product="gas", hold="fore", mode="full"),
            call("Well", 1.8, 3.4, 70, "Bea"),
            call("Well", 1.8, 3.4, 30, "Bea", product="gas"),
            call("Town", 6.85, 8.5, 70, "Bea"),
        )
    gas = {"boil_off": 2, "heel": 5, "opening_cargo": ("vessel", [5, 90])}
    return shuttle(**fields, **gas, pump_rate=("vessel", [25, nan])), calls(
        call("Well", 0.5, 4.4, 90),
        call("Town", 6.5, 9, 50, mode="eco"),
        call("Town", 3.8, 4, 40, "Bea"),
        call("Town", 5, 5.2, 40, "Bea"),
    )
