"""The compiled moves of simulated annealing over a list of stops."""

from math import log
from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.problems.time_windows.dispatch import (
    AS_NEEDED,
    PATIENCE,
    PORT,
    SHARES,
    VESSEL,
    Data,
    State,
    dispatch,
)

CURRENT, TRIAL, BEST = range(3)
# A move adds at most this many stops, before the dispatcher drops those that cannot be made.
MOST_ADDED = 2


class Lists(NamedTuple):
    """The current, the trial and the best list. A lack within the tolerance is stored as 0."""

    stops: np.ndarray
    length: np.ndarray
    cost: np.ndarray
    lack: np.ndarray


def anneal(
    data: Data,
    state: State,
    lists: Lists,
    moves: int,
    temperature: float,
    penalty: float,
    tolerance: float,
    seed: int,
) -> None:
    """Try `moves` changes. With 0 moves, replay the current list into `state`."""
    np.random.seed(seed)
    stops = lists.stops[TRIAL]
    for move in range(moves + 1):
        _copy_list(lists, CURRENT, TRIAL)
        count = _change(data, stops, lists.length[TRIAL]) if move else lists.length[TRIAL]
        while True:
            failed, cost, lack = dispatch(data, state, stops, count)
            if failed < 0:
                break
            count -= 1
            _move(stops, failed, count)
        lack = lack if lack > tolerance else 0.0
        lists.length[TRIAL], lists.cost[TRIAL], lists.lack[TRIAL] = count, cost, lack
        worse = cost - lists.cost[CURRENT] + penalty * (lack - lists.lack[CURRENT])
        if not move or worse <= -temperature * log(1 - np.random.random()):
            _copy_list(lists, TRIAL, CURRENT)
        if lack < lists.lack[BEST] or (lack == 0 and cost < lists.cost[BEST]):
            _copy_list(lists, TRIAL, BEST)


@inlined
def _change(data: Data, stops: np.ndarray, count: int) -> int:
    """Make one random change, and return the new number of stops."""
    kind = _below(12) if count else 0
    at, other = _below(count), _below(count)
    vessel, rival = stops[at, VESSEL], _below(len(data.start_time))
    if kind == 0:  # One or two new stops of one vessel, near each other.
        at = _below(count + 1)
        for _ in range(1 + _below(MOST_ADDED)):
            for column in range(stops.shape[1]):
                stops[count, column] = _draw(data, column)
            stops[count, VESSEL] = rival
            _move(stops, count, at)
            count += 1
            at = min(at + 1 + _below(3), count)
    elif kind == 1:
        count -= 1
        _move(stops, at, count)
    elif kind == 2:
        _move(stops, at, other)
    elif kind == 3:
        stops[at, PORT], stops[other, PORT] = stops[other, PORT], stops[at, PORT]
    elif kind == 4:  # Two vessels trade their stops from here on.
        for later in range(at, count):
            if stops[later, VESSEL] == vessel or stops[later, VESSEL] == rival:
                stops[later, VESSEL] = vessel + rival - stops[later, VESSEL]
    elif kind == 5:  # A little more or less patience, or cargo.
        column = PATIENCE + _below(1 + data.rate.shape[1])
        nudged = abs(stops[at, column]) + 0.4 * (np.random.random() - 0.5)
        stops[at, column] = min(max(nudged, 0.0), 1.0)
    else:  # Draw a few entries afresh, of this stop or of the next few.
        for _ in range(1 + _below(3)):
            column = _below(stops.shape[1])
            stops[at, column] = _draw(data, column)
            at = min(at + _below(2) * _below(4), count - 1)
    return count


@inlined
def _draw(data: Data, column: int) -> float:
    """A random entry for a column of a stop."""
    ports, products = data.rate.shape
    chance, share = np.random.random(), np.random.random()
    if column == VESSEL:
        return float(int(share * len(data.start_time)))
    if column == PORT:
        return float(int(share * ports))
    if column == PATIENCE:
        return 0.0 if chance < 0.5 else 1.0 if chance < 0.65 else share
    if column < SHARES + products:
        return 1.0 if chance < 0.4 else AS_NEEDED if chance < 0.6 else share * (chance < 0.85)
    return float(int(share * products))


@inlined
def _below(limit: int) -> int:
    return int(np.random.random() * limit)


@inlined
def _move(stops: np.ndarray, source: int, target: int) -> None:
    step = 1 if target > source else -1
    for at in range(source, target, step):
        for column in range(stops.shape[1]):
            held = stops[at, column]
            stops[at, column] = stops[at + step, column]
            stops[at + step, column] = held


@inlined
def _copy_list(lists: Lists, source: int, target: int) -> None:
    lists.length[target] = lists.length[source]
    lists.cost[target], lists.lack[target] = lists.cost[source], lists.lack[source]
    for at in range(lists.length[source]):
        for column in range(lists.stops.shape[2]):
            lists.stops[target, at, column] = lists.stops[source, at, column]
