"""Each port's cheapest operations at given prices: a dynamic programme over period and relief."""

import numpy as np

from mirp_linopy.bounds.mirplib.layout import Activities, Kinds, Ports, Schedules, begin, record
from mirp_linopy.bounds.mirplib.steps import best_shift, copy, shift_within
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined


def plan_ports(
    ports: Ports,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    spare: np.ndarray,
    schedules: Schedules,
) -> None:
    """`table` holds the least cost by (period, layer, relief above the period's opening least).

    Layer 0 opens the period, layer 1 follows the spot trade, and each berth adds one more.
    """
    for port in range(len(ports.berths)):
        _fill(port, ports, kinds, activities, prices, table, spare)
        _trace(port, ports, kinds, activities, prices, table, schedules)


@inlined
def _fill(
    port: int,
    ports: Ports,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    spare: np.ndarray,
) -> None:
    least, most = ports.least_relief[port], ports.most_relief[port]
    closing = spare[0, :1]
    closing[0] = 0.0
    for period in range(ports.berths.shape[1]):
        levels = most[period + 1] - least[period] + 1
        before = table[period, 0, :levels]
        before[len(closing) :] = NEVER
        copy(before[: len(closing)], closing)
        after = table[period, 1, :levels]
        after[:] = NEVER
        spot = ports.spot_price[port, period] + prices[activities.spot[port]]
        shift_within(after, before, 0, ports.spot_limit[port, period], 0.0, spot, spare)
        for berth in range(ports.berths[port, period]):
            before, after = after, table[period, 2 + berth, :levels]
            copy(after, before)
            for kind in range(kinds.least.shape[1]):
                at = port, kind, period
                cost, per_level = (
                    -prices[activities.operation[at]],
                    -prices[activities.quantity[at]],
                )
                shift_within(after, before, kinds.least[at], kinds.most[at], cost, per_level, spare)
        closing = after[least[period + 1] - least[period] :]


@inlined
def _trace(
    port: int,
    ports: Ports,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    schedules: Schedules,
) -> None:
    least, most, last = ports.least_relief[port], ports.most_relief[port], len(table) - 1
    closing = table[last, 1 + ports.berths[port, last]]
    highest = most[last + 1] - least[last]
    value, below = best_shift(closing, highest, 0, most[last + 1] - least[last + 1], 0.0)
    schedules.value[port] = value
    begin(schedules, port)
    if value > NEVER / 2:
        return
    relief, traded = most[last + 1] - below, 0
    for period in range(last, -1, -1):
        level = relief - least[period]
        for berth in range(ports.berths[port, period], 0, -1):
            before = table[period, berth]
            best, chosen, moved = before[level], -1, 0
            if table[period, berth + 1, level] == best:
                continue
            for kind in range(kinds.least.shape[1]):
                at = port, kind, period
                per_level = -prices[activities.quantity[at]]
                cost, by = best_shift(before, level, kinds.least[at], kinds.most[at], per_level)
                cost -= prices[activities.operation[at]]
                if cost < best:
                    best, chosen, moved = cost, kind, by
            if chosen >= 0:
                record(schedules, port, activities.operation[port, chosen, period], -1.0)
            if chosen >= kinds.wholes:
                record(schedules, port, activities.quantity[port, chosen, period], -moved)
            level -= moved
        if table[period, 1, level] < table[period, 0, level]:
            spot = ports.spot_price[port, period] + prices[activities.spot[port]]
            by = best_shift(table[period, 0], level, 0, ports.spot_limit[port, period], spot)[1]
            level, traded = level - by, traded + by
        relief = level + least[period]
    record(schedules, port, activities.spot[port], traded)
