"""Each vessel's cheapest route at given prices: a dynamic programme over period, port and cargo.

The cargo is counted as what is still *due*: what the vessel must move before it leaves the region.
"""

import numpy as np

from mirp_linopy.bounds.mirplib.layout import (
    Activities,
    Classes,
    Kinds,
    Schedules,
    Vessels,
    begin,
    record,
)
from mirp_linopy.bounds.mirplib.steps import best_shift, copy, shift, shift_within
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined

# The costs still to come, before and after the operation of a period.
BEFORE, AFTER = 0, 1


def plan_vessels(
    classes: Classes,
    vessels: Vessels,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    spare: np.ndarray,
    schedules: Schedules,
) -> None:
    """`table` is by (BEFORE or AFTER, period, port, due). The vessels' blocks follow the ports'."""
    for vessel in range(len(vessels.group)):
        group, block = vessels.group[vessel], len(classes.lane) + vessel
        if vessel == 0 or group != vessels.group[vessel - 1]:
            fill_costs_to_go(group, classes, kinds, activities, prices, table, spare)
        port, period = vessels.port[vessel], vessels.period[vessel]
        value, due = cheaper(table[BEFORE, period, port], vessels.due[vessel])
        value += vessels.fee[vessel]
        begin(schedules, block)
        if vessels.optional[vessel] and value > 0:
            value = 0.0
        elif value < NEVER / 2:
            start = port, period, due
            _trace(group, start, classes, kinds, activities, prices, table, schedules, block)
        schedules.value[block] = value


@inlined
def cheaper(costs: np.ndarray, rounded: np.ndarray) -> tuple[float, int]:
    due = rounded[0] if costs[rounded[0]] <= costs[rounded[1]] else rounded[1]
    return costs[due], due


@inlined
def fill_costs_to_go(
    group: int,
    classes: Classes,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    spare: np.ndarray,
) -> None:
    horizon, ports, cargo = table.shape[1], table.shape[2], classes.cargo[group]
    levels, whole = cargo[1] + 1, classes.whole_kind[group]
    for period in range(horizon - 1, -1, -1):
        for port in range(ports):
            after = table[AFTER, period, port, :levels]
            if period + 1 < horizon:
                copy(after, table[BEFORE, period + 1, port])
            else:
                after[:] = NEVER
            after[0] = min(after[0], classes.finish_cost[period])
            for to_port in range(ports):
                arrival = classes.arrival[group, port, period, to_port]
                if arrival >= horizon:
                    continue
                voyage = activities.voyage[group, classes.lane[port, to_port], period]
                cost = classes.leg_cost[group, port, to_port] + prices[voyage]
                there = table[BEFORE, arrival, to_port]
                if classes.crossing[port, to_port]:
                    after[0] = min(after[0], cost + cheaper(there, cargo)[0])
                else:
                    shift(after, there, 0, cost)

            before = table[BEFORE, period, port, :levels]
            copy(before, after)
            call = classes.attempt_cost[period] + prices[activities.call[group, port, period]]
            at = port, whole, period
            if kinds.least[at] <= kinds.most[at]:
                cost = classes.whole_cost[group, port, period] + prices[activities.operation[at]]
                for due in range(cargo[0], levels):
                    before[due] = min(before[due], after[0] + call + cost)
            here = group, port, period
            move_a_part(before, after, here, call, classes, kinds, activities, prices, spare)


@inlined
def move_a_part(
    costs: np.ndarray,
    others: np.ndarray,
    here: tuple[int, int, int],
    call: float,
    classes: Classes,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    spare: np.ndarray,
) -> None:
    """Lower `costs` where a `call` that moves a part leads to one of the `others` for less."""
    group, port, period = here
    for kind in range(kinds.wholes, kinds.least.shape[1]):
        at = port, kind, period
        most = min(kinds.most[at], classes.largest_part[group])
        cost = call + prices[activities.operation[at]]
        per_level = classes.part_cost[port, period] + prices[activities.quantity[at]]
        shift_within(costs, others, kinds.least[at], most, cost, per_level, spare)


@inlined
def _trace(
    group: int,
    start: tuple[int, int, int],
    classes: Classes,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    schedules: Schedules,
    block: int,
) -> None:
    port, period, due = start
    horizon, cargo, whole = table.shape[1], classes.cargo[group], classes.whole_kind[group]
    while period < horizon:
        after = table[AFTER, period, port]
        if table[BEFORE, period, port, due] < after[due]:
            best, chosen, moved, at = NEVER, whole, due, (port, whole, period)
            if due >= cargo[0] and kinds.least[at] <= kinds.most[at]:
                best = classes.whole_cost[group, port, period] + prices[activities.operation[at]]
                best += after[0]
            for kind in range(kinds.wholes, kinds.least.shape[1]):
                at = port, kind, period
                most = min(kinds.most[at], classes.largest_part[group])
                per_level = classes.part_cost[port, period] + prices[activities.quantity[at]]
                cost, by = best_shift(after, due, kinds.least[at], most, per_level)
                cost += prices[activities.operation[at]]
                if cost < best:
                    best, chosen, moved = cost, kind, by
            record(schedules, block, activities.call[group, port, period], 1.0)
            record(schedules, block, activities.operation[port, chosen, period], 1.0)
            if chosen >= kinds.wholes:
                record(schedules, block, activities.quantity[port, chosen, period], moved)
            due -= moved

        best, onward, sailed = NEVER, (port, horizon, due), -1
        if due == 0:
            best = classes.finish_cost[period]
        if period + 1 < horizon and table[BEFORE, period + 1, port, due] < best:
            best, onward = table[BEFORE, period + 1, port, due], (port, period + 1, due)
        for to_port in range(table.shape[2]):
            arrival = classes.arrival[group, port, period, to_port]
            crossing = classes.crossing[port, to_port]
            if arrival >= horizon or (crossing and due > 0):
                continue
            there = table[BEFORE, arrival, to_port]
            cost, due_there = cheaper(there, cargo) if crossing else (there[due], due)
            voyage = activities.voyage[group, classes.lane[port, to_port], period]
            cost += classes.leg_cost[group, port, to_port] + prices[voyage]
            if cost < best:
                best, onward, sailed = cost, (to_port, arrival, due_there), voyage
        if sailed >= 0:
            record(schedules, block, sailed, 1.0)
        port, period, due = onward
