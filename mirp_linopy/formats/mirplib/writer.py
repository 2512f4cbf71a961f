"""From an instance to a MIRPLib folder, if the layout can hold all that it says."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.instance import (
    SOLE_PRODUCT,
    UNLISTED,
    complete,
    field_values,
    squeeze_constant,
)
from mirp_linopy.formats.atomic import atomic_folder
from mirp_linopy.formats.mirplib import layout
from mirp_linopy.formats.mirplib.layout import ROLES
from mirp_linopy.formats.mirplib.reader import read_mirplib
from mirp_linopy.formats.tables.cells import as_text
from mirp_linopy.problems import problem_of

PROBLEMS = ("split-cargo", "full-cargo")
ELSEWHERE = "Write .xlsx, .yaml or .nc instead."
REASONS = {
    **dict.fromkeys(layout.SETTING_FIELDS.values(), "it has one value for the whole instance"),
    **dict.fromkeys(layout.PORT_FIELDS.values(), "it has one value for each port"),
    **dict.fromkeys(layout.CLASS_FIELDS.values(), "it has one value for each class"),
    "travel_time": "it has one value for each class and leg",
    "travel_cost": "a leg costs its distance times cost_per_km",
    "distance": "distances follow from x and y, where those are given",
    "spot_limit": "it is one multiple of every rate, rounded",
    "spot_total_limit": "it is one multiple of every port's first rate",
}


def write_mirplib(instance: xr.Dataset, folder: Path) -> None:
    _require_shape(instance, folder)
    with atomic_folder(folder) as staged:
        for name, lines in _files(instance).items():
            (staged / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
        try:
            lost = _differences(instance, read_mirplib(staged))
        except InputError as error:
            reasons = [line.replace(str(staged), str(folder)) for line in error.lines]
            raise InputError(
                f"{folder}: MIRPLib's layout cannot hold this instance. {ELSEWHERE} It would give:",
                *reasons,
            ) from error
        if lost:
            raise InputError(
                *(
                    f"{folder}: MIRPLib's layout cannot hold this {name}, as "
                    f"{REASONS.get(name, 'it has no key for it')}. {ELSEWHERE}"
                    for name in lost
                )
            )


def _require_shape(instance: xr.Dataset, folder: Path) -> None:
    def refuse(reason: str, mend: str = ELSEWHERE) -> InputError:
        return InputError(f"{folder}: MIRPLib's layout {reason}. {mend}")

    if instance.attrs["problem"] not in PROBLEMS or instance.sizes["product"] > 1:
        raise refuse(f"holds only {' and '.join(PROBLEMS)}, with one product")
    full = problem_of(instance).complete(instance)
    if (full.direction.diff("port") > 0).any() or not full.direction.all():
        raise refuse("lists loading ports, then discharging ports", "Put them in that order.")
    for name in (*full.port.values, *full.vessel.values, *full.vessel_class.values):
        if len(name.split()) != 1 or set(name) & set(',;"'):
            raise refuse(f'cannot hold the name "{name}"', "Leave out spaces, quotes, , and ;.")


def _completed(instance: xr.Dataset, names: Iterable[str]) -> xr.Dataset:
    """Each of `names` over all its dimensions, whether the problem reads it or not."""
    dims = {name: tuple(d for d in FIELDS[name].dims if d in instance.coords) for name in names}
    return complete(instance, dims, whole_periods=True)


def _differences(instance: xr.Dataset, written: xr.Dataset) -> list[str]:
    stated = {*instance, *written, "distance", "travel_cost"}
    names = [name for name in FIELDS if name in stated]
    if foreign := [name for name in names if UNLISTED.keys() & FIELDS[name].dims]:
        return foreign
    ours, theirs = _completed(instance, names), _completed(written, names)

    def agree(name: str) -> bool:
        left, right = xr.broadcast(squeeze_constant(ours[name]), squeeze_constant(theirs[name]))
        if FIELDS[name].is_text:
            return bool((left == right).all())
        return np.allclose(left, right, rtol=1e-12, atol=0, equal_nan=True)

    return [name for name in names if not agree(name)]


def _files(instance: xr.Dataset) -> dict[str, list[str]]:
    full = _completed(instance, [*problem_of(instance).fields, *REASONS, "price"])
    full = full.isel(product=0, drop=True)
    regions, classes = (pd.factorize(full[name].values)[0] for name in ("region", "vessel_class"))
    if all(name.isdecimal() and name == str(int(name)) for name in full.region.values):
        regions = full.region.values.astype(int)
    fleet = full.isel(vessel=np.unique(classes, return_index=True)[1])
    files = {
        layout.METADATA: _metadata(instance, full, regions, classes),
        **{file: _ports(full, role, regions) for role, (_, file, _) in ROLES.items()},
        layout.CLASSES: _classes(fleet),
        layout.VESSELS: _vessels(full, classes),
        layout.TRAVEL_TIMES: ["----- FullTravelTimeMatrixForClass -----"],
        layout.DISTANCES: ["----- FullDistanceMatrix -----", *_distances(full)],
    }
    for name, times in zip(fleet.vessel_class.values, fleet.travel_time.values, strict=True):
        # A name of digits alone would read as a row.
        files[layout.TRAVEL_TIMES] += [f"Vessel_Class_{name}" if name.isdecimal() else name]
        files[layout.TRAVEL_TIMES] += _matrix(times[..., 0], _word)
    if extras := _extras(instance, full, regions):
        files[layout.EXTRAS] = _block(extras)
    return files


def _metadata(
    instance: xr.Dataset, full: xr.Dataset, regions: np.ndarray, classes: np.ndarray
) -> list[str]:
    sizes = {
        word: np.unique(regions[full.role.values == role], return_counts=True)[1]
        for role, (word, _, _) in ROLES.items()
    }
    return _block(
        {
            "numPeriods": full.sizes["time"],
            "numCommodities": 1,
            **{f"num{word}Regions": len(counts) for word, counts in sizes.items()},
            **{f"num{word}Ports": counts for word, counts in sizes.items()},
            "numVesselClasses": classes.max() + 1,
            "numTermVesselsInClass": np.bincount(classes),
            **_first_values(full, layout.SETTING_FIELDS),
            **dict(zip(layout.SPOT_CONSTANTS, _spot_constants(instance, full), strict=True)),
        }
    )


def _spot_constants(instance: xr.Dataset, full: xr.Dataset) -> tuple[float, float]:
    stated = "spot_limit" in instance or "spot_total_limit" in instance
    if instance.attrs["problem"] == "full-cargo" and not stated:
        return layout.UNUSED_SPOT_CONSTANTS
    rate, each, total = full.rate.values, full.spot_limit.values, full.spot_total_limit.values
    return (
        _constant(layout.spot_limit, rate, each, rate, slack=0.5),
        _constant(layout.spot_total_limit, rate, total, rate[:, 0], slack=0),
    )


def _constant(
    rule: Callable[[float, np.ndarray], np.ndarray],
    rate: np.ndarray,
    limits: np.ndarray,
    scale: np.ndarray,
    slack: float,
) -> float:
    """The shortest decimal from which `rule`, which rounds by up to `slack`, gives `limits`."""
    if np.isinf(limits).any():
        return np.inf
    positive = scale > 0
    if not positive.any():
        return 0.0
    lowest = ((limits[positive] - slack) / scale[positive]).max()
    highest = ((limits[positive] + slack) / scale[positive]).min()
    middle = float(lowest + highest) / 2
    candidates = (round(middle, digits) for digits in range(16))
    return next((c for c in candidates if (rule(c, rate) == limits).all()), middle)


def _ports(full: xr.Dataset, role: str, regions: np.ndarray) -> list[str]:
    word, _, rates = ROLES[role]
    lines = []
    for index in np.flatnonzero(full.role.values == role):
        port = full.isel(port=index)
        head = {"name": port.port.item(), "index": index, "type": word}
        values = {"regionIndex": regions[index], **_first_values(port, layout.PORT_FIELDS)}
        values[rates] = port.rate.values
        if role == "discharging" or port.price.any():
            values["revenue"] = port.price.values
        lines += _block(head | values)
    return lines


def _classes(fleet: xr.Dataset) -> list[str]:
    lines = []
    for index, name in enumerate(fleet.vessel_class.values):
        values = _first_values(fleet.isel(vessel=index), layout.CLASS_FIELDS)
        lines += _block({"name": name, "index": index, **values})
    return lines


def _vessels(full: xr.Dataset, classes: np.ndarray) -> list[str]:
    lines = []
    for index, name in enumerate(full.vessel.values):
        lines += _block(
            {
                "name": name,
                "index": index,
                "vesselClass": classes[index],
                "type": "Term",
                "initialInventory": full.opening_cargo.values[index],
                "initialPort": full.start_port.values[index],
                "firstTimeAvailable": full.start_time.values[index],
            }
        )
    return lines


def _distances(full: xr.Dataset) -> list[str]:
    by_coordinates = bool((full.x + full.y).notnull().all())
    return _matrix(full.distance.fillna(0).values, "{:.2f}".format if by_coordinates else _word)


def _extras(instance: xr.Dataset, full: xr.Dataset, regions: np.ndarray) -> dict[str, str]:
    extras = {
        f"region{number}": name
        for number, name in zip(regions, full.region.values, strict=True)
        if name != str(number)
    }
    if start := field_values(instance, "start_date").item():
        extras["startDate"] = start
    if (product := instance["product"].item()) != SOLE_PRODUCT:
        extras["product"] = product
    likely = layout.likely_problem(regions.tolist(), full.price.values, float(full.attempt_cost))
    if instance.attrs["problem"] != likely:
        extras["problem"] = instance.attrs["problem"]
    return extras


def _first_values(data: xr.Dataset, fields: Mapping[str, str]) -> dict[str, Any]:
    """One value for each key. Reading back shows whether the others were the same."""
    values = {key: data[name].values.flat[0] for key, name in fields.items()}
    return {key: value for key, value in values.items() if not np.isnan(value)}


def _block(values: Mapping[str, Any]) -> list[str]:
    width = max(map(len, values))
    return [
        f"{key:<{width}} {' '.join(map(_word, np.ravel(value)))}" for key, value in values.items()
    ]


def _matrix(values: np.ndarray, spell: Callable[[float], str]) -> list[str]:
    rows = [["", *map(str, range(len(values)))]]
    rows += [[str(number), *map(spell, row)] for number, row in enumerate(np.nan_to_num(values))]
    width = max(len(cell) for row in rows for cell in row)
    return [" ".join(cell.rjust(width) for cell in row) for row in rows]


def _word(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "inf" if value == np.inf else as_text(float(value))
