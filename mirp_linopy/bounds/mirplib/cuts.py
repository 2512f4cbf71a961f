"""Rows that hold because cargo comes in whole vessels, for sets of ports that plan apart.

If some ports need 1,300 by a period, and vessels of 300 bring it, then 5 must have come, and not
4.33. With several sizes, that is mixed-integer rounding.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mirp_linopy.bounds.lagrangian.contract import Branch
from mirp_linopy.bounds.mirplib.data import Data
from mirp_linopy.bounds.mirplib.grid import common_lots
from mirp_linopy.bounds.mirplib.layout import Activities, Classes
from mirp_linopy.problems.shared import mirplib

# A region of at most so many ports gets rows for each set of them. A larger one, for each port.
FEW_PORTS = 4
# The mix must miss a row by so many voyages.
LEAST_MISS = 0.05
WEIGHT = 2.0  # As of a linking row.


class Need(NamedTuple):
    """By each period, `sign` times the capacity on these voyages has added up to `least`."""

    voyages: np.ndarray  # Their activities.
    size: np.ndarray  # Of each voyage's vessel, as a place among the sizes.
    period: np.ndarray  # From which each counts.
    sign: int
    least: np.ndarray


class Cuts:
    def __init__(self, data: Data, classes: Classes, activities: Activities) -> None:
        self._sizes, self._needs = data.sizes, list(_needs(data, classes, activities))
        self._divisors = np.r_[common_lots(data.sizes)[:1], data.sizes]

    def missed(self, mixed: np.ndarray) -> list[Branch]:
        """For each need, the rounding of it that the `mixed` activities miss most."""
        return [cut for need in self._needs if (cut := self._most_missed(need, mixed))]

    def _most_missed(self, need: Need, mixed: np.ndarray) -> Branch | None:
        sailed = np.zeros((len(need.least), len(self._sizes)))
        np.add.at(sailed, (need.period, need.size), mixed[need.voyages])
        weights, least = rounded(need.sign * self._sizes, need.least, self._divisors)
        scale = np.sqrt(np.maximum(abs(weights).max(axis=-1), 1))
        miss = (least - (weights * sailed.cumsum(axis=0)).sum(axis=-1)) / scale
        at = np.unravel_index(miss.argmax(), miss.shape)
        if miss[at] < LEAST_MISS:
            return None
        counted, factor = need.period <= at[1], -WEIGHT / scale[at]
        by_voyage = weights[at][need.size[counted]]
        return Branch(need.voyages[counted], factor * by_voyage, factor * least[at])


def rounded(
    sizes: np.ndarray, least: np.ndarray, divisors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Weights and limits that whole counts reach, if their `sizes` add up to `least`.

    Both are by divisor and by the entries of `least`; the weights also by size.
    """
    needed, brought = least / divisors[:, None], (sizes / divisors[:, None])[:, None]
    whole = np.ceil(needed)
    last = (needed - (whole - 1))[..., None]  # What the last lot must bring.
    return np.floor(brought) + np.minimum(brought % 1 / last, 1), whole


def _needs(data: Data, classes: Classes, activities: Activities) -> Iterator[Need]:
    group, port, period, to_port = np.nonzero(classes.arrival < data.horizon)
    voyages = activities.voyage[group, classes.lane[port, to_port], period]
    size, arrival = classes.whole_kind[group], classes.arrival[group, port, period, to_port]
    instance, periods = data.instance, np.arange(data.horizon)
    started = instance.start_time.values[:, None] <= periods
    spot = np.minimum(data.spot_limit.cumsum(axis=1), data.spot_total[:, None])
    start_ports, capacity = mirplib.start_ports(instance), instance.capacity.values
    # Each port and each vessel may use up the checker's tolerance in each period.
    margin = data.tolerance * (len(spot) + len(capacity)) * (data.horizon + 1)
    for inside in _sets_of_ports(data):
        here = inside[start_ports]
        enter, leave = inside[to_port] & ~inside[port], inside[port] & ~inside[to_port]
        short = np.maximum(data.least_relief[:, 1:] - spot, 0)[inside].sum(axis=0)
        least = short - (here * data.due) @ started - margin
        yield Need(voyages[enter], size[enter], arrival[enter], 1, least)
        # A vessel must move all its cargo before it leaves for the other role, or finishes.
        if classes.crossing[port, to_port][enter | leave].all():
            room = data.most_relief[inside, 1:].sum(axis=0) + margin
            never_moved = (here * (capacity - data.due)) @ started
            yield Need(voyages[leave], size[leave], period[leave], -1, -room - never_moved)
            sure = here & started[:, -1] & ~instance.optional.values.astype(bool)
            in_all = np.array([sure @ data.due - room[-1]])
            yield Need(voyages[enter], size[enter], 0 * period[enter], -1, in_all)


def _sets_of_ports(data: Data) -> np.ndarray:
    """Each is of one role, so that a vessel moves at most one cargo while it is inside."""
    ports = np.arange(len(data.region))
    sets = [data.direction > 0, data.direction < 0]
    for region, direction in set(zip(data.region, data.direction, strict=True)):
        own = ports[(data.region == region) & (data.direction == direction)]
        for count in range(1, len(own) + 1) if len(own) <= FEW_PORTS else (1, len(own)):
            sets += [np.isin(ports, chosen) for chosen in combinations(own, count)]
    return np.unique(sets, axis=0)
