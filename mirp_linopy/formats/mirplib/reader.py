"""From a MIRPLib folder to an instance."""

import logging
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.geography import distances
from mirp_linopy.core.instance import SOLE_PRODUCT, make_instance
from mirp_linopy.core.limits import MOST_LABELS, require_size
from mirp_linopy.core.validation import Fault, field_faults
from mirp_linopy.formats.mirplib import layout
from mirp_linopy.formats.mirplib.layout import ROLES
from mirp_linopy.formats.mirplib.parsing import CUT_SHORT, Block, read_blocks, read_matrices
from mirp_linopy.formats.tables.labels import Calendar, Names
from mirp_linopy.formats.tables.values import Values
from mirp_linopy.formats.voyage_doubts import far_travel_times
from mirp_linopy.problems import validate

METADATA_KEYS = (
    *("numPeriods", "numCommodities", "numVesselClasses", "numTermVesselsInClass"),
    *(f"num{word}{what}" for word, _, _ in ROLES.values() for what in ("Regions", "Ports")),
    *layout.SETTING_FIELDS,
    *layout.SPOT_CONSTANTS,
)
PORT_KEYS = ("name", "index", "type", "regionIndex", "revenue", *layout.PORT_FIELDS)
CLASS_KEYS = ("name", "index", *layout.CLASS_FIELDS)
VESSEL_KEYS = ("name", "index", "type", "vesselClass", "initialPort", *layout.VESSEL_FIELDS)
# distances.txt has two decimals, and copies of it may have none.
ROUNDED_KM = 0.51

logger = logging.getLogger(__name__)


def read_mirplib(folder: Path, problem: str | None = None) -> xr.Dataset:
    """The validated instance. Its problem, unless given, is told from its data."""
    return _Folder(folder).instance(problem)


def refuse_summary(path: Path) -> NoReturn:
    if path.name.lower() in {name.lower() for name in (*layout.FILES, layout.DISTANCES)}:
        raise InputError(f"{path}: is one file of an instance. Give its folder.")
    raise InputError(
        f"{path}: MIRPLib's one-file summaries cannot be used, as they give only the rates of "
        "period 0, and rates may vary over time. Give the instance's data-only folder."
    )


class _Folder:
    """The blocks of a folder's files, and the line behind each value read from them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files = {file.name.lower(): file for file in folder.iterdir()}
        self.faults = [
            f"{folder / name}: is missing. Copy the instance's folder again."
            for name in layout.FILES
            if name.lower() not in self.files
        ]
        self._stop_at_faults()
        self.metadata = self._blocks(layout.METADATA, METADATA_KEYS)
        self.by_role = {
            role: self._blocks(file, (*PORT_KEYS, rates))
            for role, (_, file, rates) in ROLES.items()
        }
        self.classes = self._blocks(layout.CLASSES, CLASS_KEYS)
        self.vessels = self._blocks(layout.VESSELS, VESSEL_KEYS)
        self.fields: dict[str, Any] = {}
        self.values = Values(Calendar("", 24.0))
        self.taken: list[str] = []
        # For each field: the place of its value, or of each along its first dimension.
        self.places: dict[str, Sequence[Any]] = {}

    def instance(self, problem: str | None) -> xr.Dataset:
        if not all((self.metadata, self.classes, self.vessels, *self.by_role.values())):
            self._stop_at_faults()
        metadata = self.metadata[0]
        horizon = self._horizon(metadata)
        self._take("", [metadata], layout.SETTING_FIELDS)
        if self.fields.get("period_hours", 0) > 0:
            self.values.calendar = Calendar("", self.fields["period_hours"])
        ports = self._read_ports(metadata, horizon)
        self._read_fleet(metadata, ports)
        self._settle_units()
        constants = tuple(metadata.number(key) for key in layout.SPOT_CONSTANTS)
        labels = {"port": _names(ports), "vessel": _names(self.vessels)}
        self._read_legs(len(ports))
        extras = self._read_extras()
        if self.faults:
            self._add_value_faults(labels, horizon)
        self._stop_at_faults()
        regions, prices = self.fields["region"][1], self.fields["price"][1]
        likely = layout.likely_problem(regions, prices, self.fields["attempt_cost"])
        problem = problem or extras.get("problem") or likely
        if (problem, constants) != ("full-cargo", layout.UNUSED_SPOT_CONSTANTS):
            self._add_spot_limits(metadata, *constants)
        labels["product"] = [extras.get("product", SOLE_PRODUCT)]
        name = self.folder.resolve().name
        instance = make_instance(name, problem, labels, horizon=horizon, **self.fields)
        instance = self._with_distances(instance)
        validate(instance, lambda fault: self._locate(fault, labels))
        for doubt in far_travel_times(instance):
            logger.warning("%s: %s", self._locate(doubt, labels), doubt)
        return instance

    def _blocks(self, name: str, keys: Collection[str]) -> list[Block]:
        path = self.files[name.lower()]
        blocks = read_blocks(path, keys, self.faults)
        if not blocks:
            self.faults.append(f"{path}: holds no data. Copy the file again.")
        return blocks

    def _stop_at_faults(self) -> None:
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))

    def _add_value_faults(self, labels: Mapping[str, list[str]], horizon: int) -> None:
        """Those of the values that could be read, so that all come in one round."""
        partial = make_instance("", "", labels, horizon=horizon, **self.fields)
        for fault in field_faults(partial, {}, signed=("price",)):
            if fault.field in FIELDS and not FIELDS[fault.field].is_text:
                self.faults.append(f"{self._locate(fault, labels)}: {fault}")

    def _horizon(self, metadata: Block) -> int:
        horizon, where = metadata.whole("numPeriods"), metadata.where("numPeriods")
        if horizon is not None and horizon < 1:
            self.faults.append(f"{where}: numPeriods is {horizon}. Use 1 or more.")
        if metadata.whole("numCommodities") not in (1, None):
            self.faults.append(
                f"{metadata.where('numCommodities')}: the layout holds one product. "
                "Use 1, or describe the instance in tables."
            )
        ports = sum(map(len, self.by_role.values()))
        require_size(where, {"time": horizon or 1})
        require_size(
            str(self.folder), {"time": horizon or 1, "port": ports, "vessel": len(self.vessels)}
        )
        return max(horizon or 1, 1)

    def _read_ports(self, metadata: Block, horizon: int) -> list[Block]:
        ports: list[Block] = []
        rates, prices, roles, regions = [], [], list[str](), list[Any]()
        for role, (word, file, key) in ROLES.items():
            blocks = self._in_order(self.by_role[role], first=len(ports))
            in_region = [block.whole("regionIndex") for block in blocks]
            counts = [count for _, count in sorted(Counter(in_region).items(), key=_by_number)]
            self._compare(metadata, f"num{word}Regions", [len(counts)], file)
            self._compare(metadata, f"num{word}Ports", counts, file)
            for block in blocks:
                self._require_type(block, word)
                rates.append(self._series(block, key, horizon))
                priced = role == "discharging" or "revenue" in block.lines
                prices.append(self._series(block, "revenue", horizon) if priced else [0] * horizon)
            ports, roles = ports + blocks, roles + [role] * len(blocks)
            regions += in_region
        if min(map(len, rates)) > horizon:
            logger.warning(
                "%s: numPeriods is %d, so the later rates are left out.", metadata.start, horizon
            )
        self._take("port", ports, layout.PORT_FIELDS)
        _doubt_thousands(
            ports, {"revenue": "price"} | {key: "rate" for _, _, key in ROLES.values()}
        )
        self.fields |= {
            "role": ("port", roles),
            "region": ("port", list(map(str, regions))),
            "rate": (("port", "time"), np.array([series[:horizon] for series in rates])),
            "price": (("port", "time"), np.array([series[:horizon] for series in prices])),
        }
        for name, key in (("port", "name"), ("region", "regionIndex"), ("price", "revenue")):
            self.places[name] = [port.where(key) for port in ports]
        keys = [ROLES[role][2] for role in roles]
        self.places["rate"] = [port.where(key) for port, key in zip(ports, keys, strict=True)]
        return ports

    def _read_fleet(self, metadata: Block, ports: list[Block]) -> None:
        self.classes, self.vessels = self._in_order(self.classes), self._in_order(self.vessels)
        self._compare(metadata, "numVesselClasses", [len(self.classes)], layout.CLASSES)
        self.class_of = [self._class_of(vessel) for vessel in self.vessels]
        sizes = [self.class_of.count(number) for number in range(len(self.classes))]
        # Only the total can be held to: in the library itself, some classes' counts are off.
        if sum(metadata.numbers("numTermVesselsInClass")) != sum(sizes):
            self._compare(metadata, "numTermVesselsInClass", sizes, layout.VESSELS)
        for block in (block for block, size in zip(self.classes, sizes, strict=True) if not size):
            logger.warning("%s: this class has no vessels, and is left out.", block.start)
        sisters = [self.classes[number] for number in self.class_of]
        self._take("vessel", sisters, layout.CLASS_FIELDS)
        self._take("vessel", self.vessels, layout.VESSEL_FIELDS)
        known = Names("port", _names(ports))
        starts = [vessel.text("initialPort") for vessel in self.vessels]
        self.fields["start_port"] = "vessel", [known.find(port) or port for port in starts]
        self.fields["vessel_class"] = "vessel", _names(sisters)
        for name, key in (("vessel", "name"), ("start_port", "initialPort")):
            self.places[name] = [vessel.where(key) for vessel in self.vessels]
        self.places["vessel_class"] = [block.start for block in sisters]

    def _class_of(self, vessel: Block) -> int:
        self._require_type(vessel, "Term")
        number = vessel.whole("vesselClass") or 0
        if 0 <= number < len(self.classes):
            return number
        self.faults.append(
            f"{vessel.where('vesselClass')}: vesselClass {number} is not in {layout.CLASSES}. "
            f"Use 0 to {len(self.classes) - 1}."
        )
        return 0

    def _read_legs(self, ports: int) -> None:
        path = self.files[layout.TRAVEL_TIMES.lower()]
        before = list(self.faults)
        try:
            times, places = read_matrices(
                path, "travel_time", len(self.classes), ports, self.faults
            )
        except InputError:
            # Its size may only be wrong because a port or a class was lost.
            if not any(" is due. " in fault or ", but " in fault for fault in before):
                raise
            return
        self.fields["travel_time"] = ("vessel", "port", "to_port"), times[self.class_of]
        self.places["travel_time"] = list(places[self.class_of])

    def _with_distances(self, instance: xr.Dataset) -> xr.Dataset:
        """distances.txt is rounded, so it counts only where coordinates are missing."""
        exact, path = distances(instance), self.files.get(layout.DISTANCES)
        if path is None:
            if exact.isnull().any():
                raise InputError(
                    f"{self.folder / layout.DISTANCES}: is missing, and so are some ports' "
                    "coordinates. Add one or the other."
                )
            return instance
        try:
            (listed,), (places,) = read_matrices(path, "distance", 1, len(exact), self.faults)
            self._stop_at_faults()
        except InputError:
            if exact.isnull().any():
                raise
            logger.warning(
                "%s: does not fit these ports, and was not read. Their coordinates count.", path
            )
            return instance
        if (abs(exact - listed) > ROUNDED_KM).any():
            logger.warning("%s: disagrees with the ports' coordinates, which count.", path)
        if not exact.isnull().any():
            return instance
        self.places["distance"] = list(places)
        by_coordinates = exact.notnull() & (exact > 0)
        return instance.assign(distance=exact.copy(data=listed).where(~by_coordinates))

    def _read_extras(self) -> dict[str, str]:
        if layout.EXTRAS not in self.files:
            return {}
        numbers = self.fields["region"][1]
        keys = ("problem", "product", "startDate", *(f"region{number}" for number in numbers))
        # Those of regions that have since been removed do no harm.
        keys += tuple(f"region{number}" for number in range(MOST_LABELS["port"]))
        blocks = read_blocks(self.files[layout.EXTRAS], keys, self.faults)
        extras = {key: block.text(key) for block in blocks for key in block.lines}
        self.fields["region"] = "port", [extras.get(f"region{n}", n) for n in numbers]
        if "startDate" in extras:
            self.fields["start_date"] = extras["startDate"]
            self.places["start_date"] = [blocks[0].where("startDate")]
        return extras

    def _add_spot_limits(self, metadata: Block, each_period: float, in_total: float) -> None:
        rate = self.fields["rate"][1].clip(0)
        self.fields["spot_limit"] = ("port", "time"), layout.spot_limit(each_period, rate)
        self.fields["spot_total_limit"] = "port", layout.spot_total_limit(in_total, rate)
        for name, key in zip(
            ("spot_limit", "spot_total_limit"), layout.SPOT_CONSTANTS, strict=True
        ):
            self.places[name] = [metadata.where(key)] * len(rate)

    def _take(self, dim: str, blocks: Sequence[Block], fields: Mapping[str, str]) -> None:
        for key, name in fields.items():
            values = [
                block.amount(key, name, self.values)
                if key in block.lines or key not in layout.OPTIONAL_KEYS
                else np.nan
                for block in blocks
            ]
            if not np.isnan(values).all():
                self.fields[name] = (dim, values) if dim else values[0]
                self.taken.append(name)
            self.places[name] = [block.where(key) for block in blocks]
        _doubt_thousands(blocks, fields)

    def _settle_units(self) -> None:
        """A series has no unit, so it is in that of the other amounts."""
        amounts = self.values.amounts
        amounts.enter(FIELDS["rate"], 1.0, lambda: self.places["rate"][0])
        amounts.settle(self.faults)
        for name in self.taken:
            given = self.fields[name]
            if isinstance(given, tuple):
                self.fields[name] = given[0], list(map(amounts.converted, given[1]))
            else:
                self.fields[name] = amounts.converted(given)

    def _series(self, block: Block, key: str, horizon: int) -> list[float]:
        values = block.numbers(key)
        if 0 < len(values) < horizon:
            self.faults.append(
                f"{block.where(key)}: {key} has {len(values)} values, but numPeriods is {horizon}. "
                f"Lower numPeriods, {CUT_SHORT}"
            )
        return values + [np.nan] * (horizon - len(values))

    def _in_order(self, blocks: list[Block], first: int = 0) -> list[Block]:
        """`blocks` by their index, which is what the matrices and the vessels go by."""
        numbered = sorted(((block.whole("index"), block) for block in blocks), key=_by_number)
        for due, (index, block) in enumerate(numbered, start=first):
            if index not in (due, None):
                self.faults.append(
                    f"{block.where('index')}: index is {index} where {due} is due. "
                    "Number them without gaps, or add the one that is missing."
                )
                break
        return [block for _, block in numbered]

    def _compare(self, metadata: Block, key: str, found: list[int], file: str) -> None:
        stated = metadata.numbers(key)
        if stated and stated != found and not np.isnan(stated).any():
            self.faults.append(
                f"{metadata.where(key)}: {key} is {metadata.text(key)}, but {file} has "
                f"{' '.join(map(str, found))}. Correct one, {CUT_SHORT}"
            )

    def _require_type(self, block: Block, due: str) -> None:
        if (kind := block.text("type")) and kind.casefold() != due.casefold():
            self.faults.append(f'{block.where("type")}: type is "{kind}". Only {due} belongs here.')

    def _locate(self, fault: Fault, labels: Mapping[str, list[str]]) -> str:
        place: Any = self.places.get(fault.field, str(self.folder))
        for dim in ("vessel", "port"):
            if dim in fault.at and not isinstance(place, str) and len(place) == len(labels[dim]):
                place = place[labels[dim].index(fault.at[dim])]
        return str(np.ravel(place)[0])


def _doubt_thousands(blocks: Sequence[Block], fields: Mapping[str, str]) -> None:
    for key, name in fields.items():
        if lines := [block.lines[key] for block in blocks if key in block.lines]:
            lines[0].doubt_thousands(key, name, lines[1:])


def _names(blocks: Sequence[Block]) -> list[str]:
    return [block.text("name") for block in blocks]


def _by_number(pair: tuple[int | None, object]) -> float:
    return np.inf if pair[0] is None else pair[0]
