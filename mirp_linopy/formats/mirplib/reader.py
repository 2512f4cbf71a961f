"""From a MIRPLib folder to an instance."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.core.instance import make_instance


def _records(path: Path) -> list[dict[str, list[str]]]:
    records: list[dict[str, list[str]]] = []
    for key, *values in filter(None, map(str.split, path.read_text().splitlines())):
        if key == "name" or not records:
            records.append({})
        records[-1][key] = values
    return records


def _matrices(path: Path, size: int) -> np.ndarray:
    rows = [line.split() for line in path.read_text().splitlines()]
    cells = [row[1:] for row in rows if len(row) == size + 1 and row[0].isdigit()]
    return np.array(cells, float).reshape(-1, size, size)


def read_mirplib(folder: Path, problem: str | None = None) -> xr.Dataset:
    settings = {k: float(v[0]) for k, v in _records(folder / "metadata.txt")[0].items()}
    ports = _records(folder / "loading_port_data.txt") + _records(
        folder / "discharge_port_data.txt"
    )
    vessels = _records(folder / "vessel_data.txt")
    classes = _records(folder / "vessel_class_data.txt")
    class_of = [int(vessel["vesselClass"][0]) for vessel in vessels]
    sisters = [classes[index] for index in class_of]
    horizon = int(settings["numPeriods"])

    def numbers(records: list[dict[str, list[str]]], key: str) -> list[float]:
        return [float(record.get(key, ["nan"])[0]) for record in records]

    def words(records: list[dict[str, list[str]]], key: str) -> list[str]:
        return [record[key][0] for record in records]

    rate = np.array([(p.get("production") or p["consumption"])[:horizon] for p in ports], float)
    price = np.array([p.get("revenue", [0] * horizon)[:horizon] for p in ports], float)
    regions = words(ports, "regionIndex")
    if problem is None:
        whole = len(set(regions)) == len(regions) and not price.any()
        problem = "full-cargo" if whole and not settings["attemptCost"] else "split-cargo"
    in_time = ("port", "time")
    fields: dict[str, Any] = {
        "horizon": horizon,
        "period_hours": settings["hoursPerPeriod"],
        "spot_price": settings["spotMarketPricePerUnit"],
        "spot_discount": settings["spotMarketDiscountFactor"],
        "attempt_cost": settings["attemptCost"],
        "early_finish_reward": settings["perPeriodRewardForFinishingEarly"],
        "spot_limit": (
            in_time,
            np.floor(settings["constantForSinglePeriodAlphaSlack"] * rate + 0.5),
        ),
        "spot_total_limit": ("port", settings["constantForCumulativeAlphaSlack"] * rate[:, 0]),
        "rate": (in_time, rate),
        "price": (in_time, price),
        "role": ("port", ["loading" if "production" in p else "discharging" for p in ports]),
        "region": ("port", regions),
        "port_fee": ("port", numbers(ports, "fixedPortFee")),
        "berths": ("port", numbers(ports, "numBerths")),
        "max_quantity": ("port", numbers(ports, "maxAmountPerPeriod")),
        "min_quantity": ("port", numbers(ports, "minAmountPerPeriod")),
        "max_stock": ("port", numbers(ports, "capacity")),
        "opening_stock": ("port", numbers(ports, "initialInventory")),
        "vessel_class": ("vessel", words(sisters, "name")),
        "capacity": ("vessel", numbers(sisters, "capacity")),
        "speed": ("vessel", numbers(sisters, "avgSpeedInKnots")),
        "cost_per_km": ("vessel", numbers(sisters, "travelCostAsTermPerKm")),
        "ballast_discount": ("vessel", numbers(sisters, "discountTravelingEmpty")),
        "opening_cargo": ("vessel", numbers(vessels, "initialInventory")),
        "start_port": ("vessel", words(vessels, "initialPort")),
        "start_time": ("vessel", numbers(vessels, "firstTimeAvailable")),
        "travel_time": (
            ("vessel", "port", "to_port"),
            _matrices(folder / "travelTimes.txt", len(ports))[class_of],
        ),
    }
    if all("x_coordinate" in port for port in ports):
        fields |= {axis: ("port", numbers(ports, f"{axis}_coordinate")) for axis in "xy"}
    else:
        fields["distance"] = ("port", "to_port"), _matrices(folder / "distances.txt", len(ports))[0]
    labels = {"port": words(ports, "name"), "vessel": words(vessels, "name")}
    return make_instance(folder.resolve().name, problem, labels, **fields)
