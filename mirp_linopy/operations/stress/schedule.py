"""An instance and a plan as the arrays that every run reads."""

from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.changes import calls_of
from mirp_linopy.kernels.arrays import NEVER, filled
from mirp_linopy.operations.stress import layout
from mirp_linopy.operations.stress.commitments import Commitments
from mirp_linopy.operations.stress.layout import INSTANT, NOBODY
from mirp_linopy.problems.general.holds import holds_of
from mirp_linopy.problems.general.legs import leg_table
from mirp_linopy.problems.general.tolerances import CARGO_TOLERANCE

# A quantity under this share of the tolerance is a solver's way to say 0, and needs no set-up.
NOISE = 1e-4


@dataclass(frozen=True)
class Schedule:
    """Calls are by vessel, and then in order of time.

    tanks: the positions of their ports, and of their products.
    calls: with the positions of `vessel`, `port` and `mode`, and `start` and `departure`.
    transfers: one for each product that a call moves, with `call`, `product` and `quantity`.
    fixed: the fields of a `State` that are the same for all batches.
    """

    instance: xr.Dataset
    tanks: tuple[np.ndarray, np.ndarray]
    calls: pd.DataFrame
    transfers: pd.DataFrame
    commitments: Commitments
    fixed: dict[str, Any]


def make_schedule(instance: xr.Dataset, rows: pd.DataFrame) -> Schedule:
    """`instance` is completed. As in the checker, a row that makes no sense moves nothing."""
    data = SimpleNamespace(**{str(name): each.values for name, each in instance.variables.items()})
    tolerance = CARGO_TOLERANCE * float(data.capacity.max())
    ports, products = np.nonzero(data.direction)
    data.tank = np.cumsum(data.direction != 0).reshape(data.direction.shape) - 1
    calls, parcels = _read(data, rows, tolerance)
    transfers = parcels.groupby(["call", "loads", "product"], as_index=False).agg(
        quantity=("quantity", "sum"), parcels=("quantity", "size")
    )
    commitments, holds = Commitments(data, calls, transfers, tolerance), holds_of(instance)
    booked = np.full((len(calls), instance.sizes["compartment"]), NOBODY)
    loaded = parcels[parcels.loads]
    booked[loaded.call, loaded.hold] = loaded["product"]
    pumped = _transfers(data, calls, transfers)
    used = np.isin(np.arange(len(data.vessel)), calls.vessel)
    fixed = {
        "vessels": _vessels(data, calls),
        "calls": _calls(instance, data, calls, transfers, pumped, commitments.stays),
        "transfers": pumped,
        "parcels": filled(layout.PARCEL, hold=parcels.hold, quantity=parcels.quantity),
        "capacities": np.array(holds.hold_capacity, float, order="C"),
        "opening_cargo": np.array(holds.hold_cargo, float, order="C"),
        "booked": booked,
        **_tanks(data, (ports, products), pumped["tank"]),
        **_ports(data, calls),
        "horizon": float(data.horizon),
        "tolerance": tolerance,
        "fixed_cost": float(data.hire_cost[used | ~data.optional].sum()),
    }
    return Schedule(instance, (ports, products), calls, transfers, commitments, fixed)


def _read(
    data: SimpleNamespace, rows: pd.DataFrame, tolerance: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The calls, and their parcels in the order in which they are pumped."""
    at = {
        dim: {label: place for place, label in enumerate(getattr(data, dim))}
        for dim in ("vessel", "port", "product", "compartment", "mode")
    }
    rows = rows[np.isfinite(rows.start + rows.departure)].fillna({"compartment": "", "mode": ""})
    stays, records = calls_of(rows), list(rows.itertuples())
    stays.sort(key=lambda stay: (at["vessel"][stay.vessel], stay.start + stay.departure))
    calls: list[tuple[Any, ...]] = []
    moved: dict[tuple[Any, ...], float] = defaultdict(float)
    for call, stay in enumerate(stays):
        vessel, port = at["vessel"][stay.vessel], at["port"][stay.port]
        own = [records[row] for row in stay.rows]
        mode = at["mode"].get(next((row.mode for row in own if row.mode), ""))
        if mode is None or not data.has_mode[vessel, mode]:
            mode = np.nan_to_num(data.mode_speed[vessel]).argmax()
        calls.append((vessel, port, mode, stay.start, stay.departure))
        for row in own:
            product, hold = at["product"].get(row.product), at["compartment"].get(row.compartment)
            if not data.has_compartments[vessel]:
                hold = None if row.compartment else 0
            elif hold is not None and not data.compartment_capacity[vessel, hold]:
                hold = None
            sound = NOISE * tolerance < row.quantity < np.inf and None not in (product, hold)
            if sound and (direction := data.direction[port, product]):
                moved[call, direction > 0, product, hold] += row.quantity
    parcels = _frame(
        [(*key, quantity) for key, quantity in moved.items()],
        call=int, loads=bool, product=int, hold=int, quantity=float,
    )  # fmt: skip
    table = _frame(calls, vessel=int, port=int, mode=int, start=float, departure=float)
    # If not all of a cargo can be discharged, it stays where it is least in the next one's way.
    following = parcels.sort_values(["call", "loads"]).assign(
        vessel=lambda parcels: table.vessel.to_numpy()[parcels.call]
    )
    following = following.groupby(["vessel", "hold"])["product"].shift(-1)
    parcels["stays"] = following.fillna(parcels["product"]).eq(parcels["product"])
    return table, parcels.sort_values(["call", "loads", "product", "stays"], ignore_index=True)


def _frame(rows: list[tuple[Any, ...]], **types: type) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _spans(sizes: Any) -> dict[str, np.ndarray]:
    ends = np.cumsum(np.asarray(sizes))
    return {"first": ends - np.asarray(sizes), "end": ends}


def _vessels(data: SimpleNamespace, calls: pd.DataFrame) -> np.ndarray:
    return filled(
        layout.VESSEL,
        **_spans(np.bincount(calls.vessel, minlength=len(data.vessel))),
        **{name: getattr(data, name) for name in ("start_time", "heel", "boil_off", "hire_rate")},
        on_hire=~np.isnan(data.hire_paid_until),
        hire_paid_until=np.nan_to_num(data.hire_paid_until),
        burns_fuel=data.has_speeds,
        mixes=~data.has_compartments,
    )


def _transfers(data: SimpleNamespace, calls: pd.DataFrame, transfers: pd.DataFrame) -> np.ndarray:
    vessel, port = (calls[name].to_numpy()[transfers.call] for name in ("vessel", "port"))
    tank = port, transfers["product"].to_numpy()
    return filled(
        layout.TRANSFER,
        **_spans(transfers.parcels),
        **{name: transfers[name] for name in ("product", "loads", "quantity")},
        tank=data.tank[tank],
        least=data.min_quantity[tank],
        most=data.max_quantity[tank].clip(max=NEVER),
        pace=1 / data.pump_rate[vessel, *tank],
        setup_time=data.setup_time[tank],
        setup_cost=data.setup_cost[tank],
        price=data.price[tank] * ~transfers.loads,
    )


def _calls(
    instance: xr.Dataset,
    data: SimpleNamespace,
    calls: pd.DataFrame,
    transfers: pd.DataFrame,
    pumped: np.ndarray,
    stays: np.ndarray,
) -> np.ndarray:
    def by_call(values: Any) -> np.ndarray:
        return np.bincount(transfers.call, values, len(calls))

    vessel, port, mode = (calls[name].to_numpy() for name in ("vessel", "port", "mode"))
    home = pd.Index(data.port).get_indexer(data.start_port)[vessel]
    origin = np.where(calls.vessel.duplicated(), np.roll(port, 1), np.where(home < 0, port, home))
    table, at = leg_table(instance), (vessel, port)
    times, costs = (
        np.nan_to_num(table[name].values[vessel, mode, :, origin, port]).T
        for name in ("time", "cost")
    )
    pumping = by_call(
        pumped["quantity"] * pumped["pace"] + transfers.parcels * pumped["setup_time"]
    )
    visit = calls.sort_values(["start", "departure"]).groupby("port").cumcount().sort_index()
    max_load = data.max_load[at].clip(max=NEVER)
    load_up_to = np.minimum(max_load, data.capacity[vessel])
    discharged, loads = by_call(pumped["quantity"] * ~pumped["loads"]), by_call(pumped["loads"])
    for call in np.flatnonzero(calls.vessel.duplicated())[::-1]:
        onward = NEVER if loads[call] else load_up_to[call] + discharged[call]
        boiled = data.boil_off[vessel[call]] * times[1, call]
        load_up_to[call - 1] = min(load_up_to[call - 1], min(max_load[call], onward) + boiled)
    return filled(
        layout.CALL,
        **_spans(by_call(None)),
        **{name: calls[name] for name in ("port", "start", "departure")},
        stay=stays,
        work=data.entry_time[at] + pumping + data.exit_time[at],
        entry=data.entry_time[at],
        exit=data.exit_time[at],
        ballast_time=times[0],
        laden_time=times[1],
        ballast_cost=costs[0],
        laden_cost=costs[1],
        fee=data.port_fee[at],
        berth_cost=data.berth_cost[at],
        barred=~data.allowed[at] | (visit + 1 > data.max_visits[port]),
        max_load=max_load,
        load_up_to=load_up_to,
    )


def _tanks(data: SimpleNamespace, tanks: tuple[Any, Any], visited: np.ndarray) -> dict[str, Any]:
    sign = -data.direction[tanks]

    def levels(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        limits = np.where(sign[:, None] > 0, [lower, upper], [-upper, -lower])
        return limits.clip(-NEVER, NEVER)

    low, high = levels(data.min_stock[tanks], data.max_stock[tanks])
    safe = levels(data.safety_stock[tanks], data.max_stock[tanks] - data.safety_room[tanks])
    loss_cost = np.fmax(data.shortage_cost[tanks], data.overflow_cost[tanks])
    under_way = np.nonzero(data.to_pump > 0)
    moored_at = pd.Index(data.port).get_indexer(data.start_port[under_way[0]])
    first, end, rows = _slots(len(sign), data.tank[moored_at, under_way[1]], visited)
    pumpings = filled(layout.PUMPING, delay_cause=np.full(len(rows) + len(visited), NOBODY))
    begins = data.pumping_from[under_way]
    begins = np.where(begins <= data.horizon, begins.clip(0, data.horizon - INSTANT), begins)
    pumpings["begins"][rows], pumpings["quantity"][rows] = begins, data.to_pump[under_way]
    pumpings["ends"][rows] = np.maximum(data.pumping_until[under_way], begins + INSTANT)
    return {
        "tanks": filled(
            layout.TANK,
            soft=~np.isnan(loss_cost),
            counts=loss_cost != 0,
            loss_cost=np.nan_to_num(loss_cost),
            holding=sign * data.holding_cost[tanks],
            safety_cost=data.safety_cost[tanks],
        ),
        "limits": filled(layout.LIMITS, low=low, high=high, safe_low=safe[0], safe_high=safe[1]),
        "opening_levels": filled(
            layout.LEVEL,
            first=first,
            end=end,
            settled=sign * data.opening_stock[tanks],
            delay_cause=NOBODY,
        ),
        "pumpings": pumpings,
    }


def _ports(data: SimpleNamespace, calls: pd.DataFrame) -> dict[str, np.ndarray]:
    held = np.nonzero(data.berth_held_until > 0)
    first, end, rows = _slots(len(data.port), held[1], calls.port.to_numpy())
    moorings = filled(layout.MOORING, start=np.full(len(rows) + len(calls), -NEVER))
    moorings["free"][rows], moorings["delay_cause"] = data.berth_held_until[held], NOBODY
    days = filled(
        layout.DAY, opens=data.window_opens, closes=data.window_closes, berths=data.berths
    )
    days = days[:, np.r_[: days.shape[1], -1]].copy()
    days["berths"][:, -1] = data.berths.max(axis=1, initial=1)
    ports = filled(layout.PORT, first=first, end=end, berth_gap=data.berth_gap)
    return {"days": days, "opening_ports": ports, "moorings": moorings}


def _slots(owners: int, taken: np.ndarray, planned: np.ndarray) -> tuple[np.ndarray, ...]:
    """Rows for each owner's entries, of which those `taken` at time 0 come first.

    Returns each owner's first row, its first free row, and the rows of the taken entries.
    """
    first = _spans(np.bincount(np.r_[taken, planned], minlength=owners))["first"]
    rows = first[taken] + pd.Series(taken).groupby(taken).cumcount().to_numpy()
    return first, first + np.bincount(taken, minlength=owners), rows
