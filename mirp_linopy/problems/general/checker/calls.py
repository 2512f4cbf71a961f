"""From a plan's rows to calls, each with the times of its work."""

from collections import defaultdict
from math import isfinite, nan
from typing import Any

import pandas as pd

from mirp_linopy.core.plan import Violation
from mirp_linopy.problems.general.checker.replay import Call, Replay, Transfer

# A quantity under this share of the tolerance is a solver's way to say 0, and needs no set-up.
NOISE = 1e-4


def read_calls(replay: Replay, rows: pd.DataFrame) -> list[Call]:
    """The calls in order of time. A row that makes no sense is a violation, and moves nothing."""
    data = replay.data
    positions = {
        dim: {label: position for position, label in enumerate(getattr(data, dim))}
        for dim in ("vessel", "port", "product", "compartment")
    }
    stays: dict[tuple[int, int, float, float], list[Any]] = defaultdict(list)
    for row in rows.fillna({"product": "", "compartment": "", "mode": ""}).itertuples():
        if isfinite(row.start) and isfinite(row.departure):
            vessel, port = positions["vessel"][row.vessel], positions["port"][row.port]
            stays[vessel, port, row.start, row.departure].append(row)
        else:
            message = "the call lacks a start or a departure"
            replay.violations.append(Violation("horizon", message, row.vessel, row.port))
    calls = []
    for stay, own in stays.items():
        call = Call(*stay, mode="", ready=stay[2], transfers=[])
        call.sailed, call.held_up = getattr(own[0], "sailed", nan), getattr(own[0], "held_up", 0.0)
        call.mode, *others = dict.fromkeys(row.mode for row in own if row.mode) or [""]
        if others:
            replay.breaks(call, "mode", f'its rows say both "{call.mode}" and "{others[0]}"')
        _work(replay, call, _moved(replay, call, own, positions))
        calls.append(call)
    # By their middles, as a call that takes no time may start a hair after the next.
    return sorted(calls, key=lambda call: call.start + call.departure)


def _moved(
    replay: Replay, call: Call, rows: list[Any], positions: dict[str, dict[str, int]]
) -> dict[int, dict[int | None, float]]:
    """Quantities by product and compartment."""
    data = replay.data
    moved: dict[int, dict[int | None, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        if -replay.tolerance <= row.quantity <= NOISE * replay.tolerance:
            continue
        product = positions["product"].get(row.product)
        hold = positions["compartment"].get(row.compartment)
        if hold is not None and not data.compartment_capacity[call.vessel, hold]:
            hold = None
        if not (row.quantity > 0 and isfinite(row.quantity)):
            message = f"{row.quantity:g} is not a quantity of 0 or more"
            replay.breaks(call, "quantity", message, product)
        elif product is None or not data.direction[call.port, product]:
            message = "the port neither loads nor discharges this product"
            replay.breaks(call, "role", message, product)
        elif hold is None and (row.compartment or data.has_compartments[call.vessel]):
            message = f'the vessel has no compartment "{row.compartment}"'
            replay.breaks(call, "compartment", message, product)
        else:
            moved[product][hold] += row.quantity
    return moved


def _work(replay: Replay, call: Call, moved: dict[int, dict[int | None, float]]) -> None:
    """Products are discharged and then loaded, one at a time, in the instance's order."""
    data, vessel, port = replay.data, call.vessel, call.port
    now = call.start + call.held_up + data.entry_time[vessel, port]
    for product in sorted(moved, key=lambda product: (data.direction[port, product], product)):
        begins = now + len(moved[product]) * data.setup_time[port, product]
        quantity = sum(moved[product].values())
        now = begins + quantity / data.pump_rate[vessel, port, product]
        direction = int(data.direction[port, product])
        call.transfers.append(Transfer(product, direction, moved[product], quantity, begins, now))
    call.ready = now + data.exit_time[vessel, port]
