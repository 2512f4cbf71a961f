"""How much dearer than its cheapest route a vessel is if it must take a given arc or call.

That is the cheapest way there, found here, plus the cheapest way on, from `fill_costs_to_go`.
"""

import numpy as np

from mirp_linopy.bounds.mirplib.layout import Activities, Classes, Kinds, Vessels
from mirp_linopy.bounds.mirplib.steps import shift
from mirp_linopy.bounds.mirplib.vessels import AFTER, BEFORE, cheaper, fill_costs_to_go, move_a_part
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined

# After the ports that a vessel may go on to. To go on to its own port is to wait.
CALL, FINISH = -2, -1


def find_surcharges(
    classes: Classes,
    vessels: Vessels,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    spare: np.ndarray,
    so_far: np.ndarray,
    surcharges: np.ndarray,
) -> None:
    """Fill `surcharges`, by (class, port, period, where to), with the least of any of a class.

    `so_far` is shaped like `table`. It counts levels the other way, by what is no longer due.
    """
    for group in range(len(classes.cargo)):
        fill_costs_to_go(group, classes, kinds, activities, prices, table, spare)
        top = classes.cargo[group, 1]
        so_far[BEFORE] = NEVER
        for vessel in range(len(vessels.group)):
            if vessels.group[vessel] == group:
                period, port = vessels.period[vessel], vessels.port[vessel]
                route = cheaper(table[BEFORE, period, port], vessels.due[vessel])[0]
                idle = -vessels.fee[vessel] if vessels.optional[vessel] else NEVER
                _enter(so_far[BEFORE, period, port], top, vessels.due[vessel], -min(route, idle))
        for period in range(table.shape[1]):
            for port in range(table.shape[2]):
                at, found = (group, port, period), surcharges[group, port, period]
                before, after = so_far[BEFORE, period, port], so_far[AFTER, period, port, : top + 1]
                _call(at, classes, kinds, activities, prices, before, after, spare)
                found[CALL] = _through(after, table[AFTER, period, port])
                shift(after, before, 0, 0.0)
                _leave(at, classes, activities, prices, table, so_far, found)


@inlined
def _enter(costs: np.ndarray, top: int, rounded: np.ndarray, cost: float) -> None:
    for due in rounded:
        costs[top - due] = min(costs[top - due], cost)


@inlined
def _through(so_far: np.ndarray, to_go: np.ndarray) -> float:
    least, top = NEVER, len(so_far) - 1
    for due in range(top + 1):
        least = min(least, so_far[top - due] + to_go[due])
    return least


@inlined
def _call(
    at: tuple[int, int, int],
    classes: Classes,
    kinds: Kinds,
    activities: Activities,
    prices: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    spare: np.ndarray,
) -> None:
    """Set `after` to the costs with an operation."""
    group, port, period = at
    cargo, call = classes.cargo[group], classes.attempt_cost[period] + prices[activities.call[at]]
    after[:] = NEVER
    of = port, classes.whole_kind[group], period
    if kinds.least[of] <= kinds.most[of]:
        cost = call + classes.whole_cost[at] + prices[activities.operation[of]]
        after[-1] = min(before[0], before[cargo[1] - cargo[0]]) + cost
    move_a_part(after, before, at, call, classes, kinds, activities, prices, spare)


@inlined
def _leave(
    at: tuple[int, int, int],
    classes: Classes,
    activities: Activities,
    prices: np.ndarray,
    table: np.ndarray,
    so_far: np.ndarray,
    found: np.ndarray,
) -> None:
    group, port, period = at
    cargo = classes.cargo[group]
    after = so_far[AFTER, period, port, : cargo[1] + 1]
    found[FINISH] = after[-1] + classes.finish_cost[period]
    for to_port in range(table.shape[2]):
        arrival, cost = period + 1, 0.0
        if to_port != port:
            arrival = classes.arrival[group, port, period, to_port]
            voyage = activities.voyage[group, classes.lane[port, to_port], period]
            cost = classes.leg_cost[group, port, to_port] + prices[voyage]
        if arrival >= table.shape[1]:
            found[to_port] = NEVER
        elif classes.crossing[port, to_port]:
            _enter(so_far[BEFORE, arrival, to_port], cargo[1], cargo, after[-1] + cost)
            found[to_port] = after[-1] + cost + cheaper(table[BEFORE, arrival, to_port], cargo)[0]
        else:
            shift(so_far[BEFORE, arrival, to_port, : len(after)], after, 0, cost)
            found[to_port] = cost + _through(after, table[BEFORE, arrival, to_port])
