"""The files of a MIRPLib folder, and the field that each of their keys stands for."""

import numpy as np

METADATA, VESSELS, CLASSES = "metadata.txt", "vessel_data.txt", "vessel_class_data.txt"
TRAVEL_TIMES, DISTANCES = "travelTimes.txt", "distances.txt"
# For each role: the word in metadata's counts and in `type`, its file, and the key of its rates.
ROLES = {
    "loading": ("Loading", "loading_port_data.txt", "production"),
    "discharging": ("Discharge", "discharge_port_data.txt", "consumption"),
}
FILES = (METADATA, *(file for _, file, _ in ROLES.values()), VESSELS, CLASSES, TRAVEL_TIMES)
# Not the library's: what its files have no key for. Other programs need not read it.
EXTRAS = "extras.txt"

SETTING_FIELDS = {
    "hoursPerPeriod": "period_hours",
    "spotMarketPricePerUnit": "spot_price",
    "spotMarketDiscountFactor": "spot_discount",
    "attemptCost": "attempt_cost",
    "perPeriodRewardForFinishingEarly": "early_finish_reward",
}
PORT_FIELDS = {
    "x_coordinate": "x",
    "y_coordinate": "y",
    "fixedPortFee": "port_fee",
    "numBerths": "berths",
    "maxAmountPerPeriod": "max_quantity",
    "minAmountPerPeriod": "min_quantity",
    "capacity": "max_stock",
    "initialInventory": "opening_stock",
}
CLASS_FIELDS = {
    "capacity": "capacity",
    "avgSpeedInKnots": "speed",
    "travelCostAsTermPerKm": "cost_per_km",
    "discountTravelingEmpty": "ballast_discount",
}
VESSEL_FIELDS = {"initialInventory": "opening_cargo", "firstTimeAvailable": "start_time"}
OPTIONAL_KEYS = ("x_coordinate", "y_coordinate", "avgSpeedInKnots")

SPOT_CONSTANTS = ("constantForSinglePeriodAlphaSlack", "constantForCumulativeAlphaSlack")
# What every folder of Group 2 has there. Its model has no limit on spot trade.
UNUSED_SPOT_CONSTANTS = (1.0, 0.0)


def likely_problem(regions: list, prices: np.ndarray, attempt_cost: float) -> str:
    """Group 2 has one port in each region, no revenue, and no cost of attempts."""
    shared_region = len(set(regions)) < len(regions)
    return "split-cargo" if shared_region or prices.any() or attempt_cost else "full-cargo"


def spot_limit(constant: float, rate: np.ndarray) -> np.ndarray:
    """The most spot trade in each period, rounded half up as in the official models."""
    return np.floor(_scaled(constant, rate) + 0.5)


def spot_total_limit(constant: float, rate: np.ndarray) -> np.ndarray:
    return _scaled(constant, rate[:, 0])


def _scaled(constant: float, rate: np.ndarray) -> np.ndarray:
    return constant * rate if np.isfinite(constant) else np.full(rate.shape, constant)
