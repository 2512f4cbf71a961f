"""Every way to add one parcel for a tank to a schedule, with its size and cost."""

from typing import NamedTuple

import numpy as np

from mirp_linopy.problems.multiproduct.schedule import Parcel, Schedule
from mirp_linopy.problems.shared.network import OUTSIDE

# Only this many stops of a tank are tried, the latest first, so that a step stays quick.
MOST_STOPS = 80


class Offers(NamedTuple):
    """Possible parcels of one product: each field has an entry for each of them."""

    vessel: np.ndarray
    source: np.ndarray
    loaded: np.ndarray
    destination: np.ndarray
    discharged: np.ndarray
    least: np.ndarray
    most: np.ndarray
    fixed_cost: np.ndarray
    free_of_overage: np.ndarray
    overage_rate: np.ndarray

    def cost(self, quantity: np.ndarray) -> np.ndarray:
        """Before netback. Overage is estimated as if the parcel took the direct leg."""
        return self.fixed_cost + self.overage_rate * (quantity - self.free_of_overage).clip(0)

    def parcel(self, offer: int, product: int, quantity: float) -> Parcel:
        vessel, source, loaded, destination, discharged = (int(at[offer]) for at in self[:5])
        return Parcel(vessel, product, source, loaded, destination, discharged, quantity)


def offers(schedule: Schedule, port: int, product: int, deadline: int) -> Offers:
    """The parcels that call at `port` by the `deadline`, using present stops or adding new ones."""
    tables = schedule.tables
    from_port, since, to_port, until = (table[:, None] for table in schedule.neighbours())
    v, p, t = np.indices((len(schedule.port), *tables.berths.shape), sparse=True)
    here = schedule.port[:, None] == p
    inward = tables.link(v, from_port, since, p, t)
    onward = tables.link(v, p, t, to_port, until)
    bypass = np.nan_to_num(tables.link(v, from_port, since, to_port, until), posinf=0)
    detour = np.where(here, 0, inward + onward - bypass)
    least, most, ceiling = _limits(schedule, product, here)
    usable = np.isfinite(detour) & (most > tables.tolerance) & (most >= least)

    side = tables.direction[:, product]
    own_time, own_vessel = (
        at[-MOST_STOPS:] for at in np.nonzero(usable[:, port, : deadline + 1].T)
    )
    other = np.nonzero(usable & (side == -side[port])[:, None])
    in_order = side[port] * (other[2] - own_time[:, None]) > 0
    own, partner = np.nonzero((own_vessel[:, None] == other[0]) & in_order)
    vessel = own_vessel[own]
    ends = (
        (vessel, np.full(len(own), port), own_time[own]),
        (vessel, other[1][partner], other[2][partner]),
    )
    load, discharge = ends if side[port] > 0 else (ends[1], ends[0])

    adjacent = ~here[load] & (until[vessel, 0, load[2]] > discharge[2])
    direct = inward[load] + tables.link(*load, *discharge[1:]) + onward[discharge]
    cost = np.where(adjacent, direct - bypass[vessel, 0, load[2]], detour[load] + detour[discharge])
    cost += (tables.hire * ~here.any(axis=(1, 2)))[vessel]
    cargo = schedule.cargo[:, product]
    space = _space_on_the_way((ceiling - cargo)[own_vessel], own_time, side[port] > 0)
    found = Offers(
        vessel,
        load[1],
        load[2],
        discharge[1],
        discharge[2],
        np.maximum(least[load], least[discharge]),
        np.minimum(np.minimum(most[load], most[discharge]), space[own, other[2][partner]]),
        cost,
        (tables.part_cargo[vessel, product] - cargo[vessel, load[2]]).clip(0),
        tables.overage[vessel, load[1], discharge[1]],
    )
    valid = np.isfinite(cost) & (found.most > tables.tolerance) & (found.most >= found.least)
    return Offers._make(values[valid] for values in found)


def _limits(
    schedule: Schedule, product: int, here: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least and most to add at each (vessel, port, period), and the most cargo by period."""
    tables = schedule.tables
    moved, cargo = schedule.moved[:, None, product], schedule.cargo[:, None, product]
    works, visits = here & (moved > 0), here.sum(axis=0)
    has_berth = (visits < tables.berths) & (visits.sum(axis=1) + 1 <= tables.max_visits)[:, None]
    may_stop = here | (has_berth & (schedule.port == OUTSIDE)[:, None])
    may_repeat = works.sum(axis=2) + 1 <= tables.max_operations[..., product]

    draft_in, draft_out = tables.draft_in[:, :, product], tables.draft_out[:, :, product]
    before = np.zeros_like(cargo)
    before[..., 1:] = cargo[..., :-1]
    spare_in, spare_out = draft_in - before, draft_out - cargo
    afloat = np.minimum(spare_in, spare_out) >= -tables.tolerance
    draft = np.where(tables.direction[:, product, None] > 0, spare_out, spare_in)
    room = (tables.room - schedule.shipped)[:, product]
    tank = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
    most = np.minimum(np.minimum(tables.most[:, :, product] - moved, tank), draft)
    possible = works | (may_stop & may_repeat[..., None] & afloat)

    # The drafts of present operations also limit what is carried past them.
    ceiling = np.where(works, draft_out, tables.capacity[:, product, None, None]).min(axis=1)
    entering = np.where(works, draft_in, np.inf).min(axis=1)
    ceiling[:, :-1] = np.minimum(ceiling[:, :-1], entering[:, 1:])
    return np.where(works, 0, tables.least[:, product]), np.where(possible, most, 0), ceiling


def _space_on_the_way(space: np.ndarray, periods: np.ndarray, loads: bool) -> np.ndarray:
    """For each row, the least `space` between its period and each period of the other end."""
    from_then = np.arange(space.shape[1]) >= periods[:, None]
    if loads:
        return np.roll(np.minimum.accumulate(np.where(from_then, space, np.inf), axis=1), 1, axis=1)
    return np.minimum.accumulate(np.where(from_then, np.inf, space)[:, ::-1], axis=1)[:, ::-1]
