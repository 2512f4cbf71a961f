"""An instance as the relaxations read it: widened by the checker's tolerances, and in groups."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mirp_linopy.problems.general.holds import holds_of
from mirp_linopy.problems.general.sailing import first_arrivals, sailing_terms
from mirp_linopy.problems.general.tanks import levels
from mirp_linopy.problems.general.tolerances import CARGO_TOLERANCE, TIME_TOLERANCE

# A call may start, and leave, a tolerance too soon. This allows for five such calls in each period.
TIME_ALLOWANCE = 10 * TIME_TOLERANCE
# A leg in ballast may carry a tolerance or two. So a need is rounded up to whole laden voyages only
# beyond this many.
ROUNDING_MARGIN = 100
# Of groups x ports x ports. With more, branching on calls and legs is slow, and gains 1 % at most.
MOST_WHOLE_LEGS = 100

GROUPED = (
    *("capacity", "heel", "boil_off", "hire_rate", "allowed", "max_load"),
    *("port_fee", "berth_cost", "entry_time", "exit_time", "pump_rate"),
)


@dataclass(frozen=True)
class Data:
    """groups, legs: vessel data and `sailing_terms`, for each `group` of vessels that share them.
    member: by group and vessel.
    tanks: `levels`, with the arrays of `_tank_totals`.
    tolerance: of the checker, in cargo.
    """

    instance: xr.Dataset
    member: xr.DataArray
    groups: xr.Dataset
    legs: xr.Dataset
    tanks: xr.Dataset
    tolerance: float

    @classmethod
    def of(cls, instance: xr.Dataset) -> "Data":
        tolerance = CARGO_TOLERANCE * float(instance.capacity.max())
        legs = sailing_terms(instance)
        reached = first_arrivals(instance, legs).where(instance.allowed, np.inf).min("vessel")
        tanks = _tank_totals(instance, reached, tolerance)
        member, vessels, legs = _grouped(instance, legs)
        groups = _with_payloads(instance, vessels, tanks, tolerance)
        return cls(instance, member, groups, _with_heel_as_cargo(legs, groups), tanks, tolerance)

    @property
    def is_tiny(self) -> bool:
        return self.legs.exists.size <= MOST_WHOLE_LEGS

    @property
    def margin(self) -> float:
        return ROUNDING_MARGIN * self.tolerance

    @property
    def opening_cargo(self) -> xr.DataArray:
        """What each vessel can discharge of each product without loading."""
        own = (self.groups[["kept", "overdraft"]] * self.member).sum("group")
        return (self.instance.opening_cargo - own.kept).clip(min=0) + own.overdraft


def count_legs(instance: xr.Dataset) -> int:
    """Groups x ports x ports, on which the size of `leg_totals` depends."""
    return _grouped(instance, sailing_terms(instance))[2].exists.size


def _grouped(instance: xr.Dataset, legs: xr.Dataset) -> tuple[xr.DataArray, xr.Dataset, xr.Dataset]:
    vessels = instance[list(GROUPED)].assign(
        holds=(instance.compartment_capacity > 0).sum("compartment").clip(min=1),
        stowable=holds_of(instance).hold_capacity.sum("compartment"),
    )
    member = _membership(vessels.merge(legs))
    first = member.argmax("vessel")
    vessels, legs = (each.isel(vessel=first).drop_vars("vessel") for each in (vessels, legs))
    return member, vessels, legs


def _membership(vessels: xr.Dataset) -> xr.DataArray:
    count = vessels.sizes["vessel"]
    columns = [v.transpose("vessel", ...).values.reshape(count, -1) for v in vessels.values()]
    seen: dict[bytes, int] = {}
    group = [seen.setdefault(row.tobytes(), len(seen)) for row in np.hstack(columns)]
    coords = {"group": np.arange(len(seen)), "vessel": vessels.indexes["vessel"]}
    return xr.DataArray(np.equal.outer(coords["group"], group), coords, list(coords))


def _tank_totals(instance: xr.Dataset, reached: xr.DataArray, tolerance: float) -> xr.Dataset:
    """`levels` with these added.

    used, given: the sums of the rate and of the inflow.
    idle, unserved: by period, the level at its end without calls or losses, and whether no call
        can have begun by then.
    due: the least that is moved or lost. room: the most.
    lost_early: what is lost before any vessel can be there.
    span: the widest range of the level.
    """
    tanks = levels(instance)
    idle = tanks.opening + (tanks.inflow - tanks.rate).cumsum("time")
    below, last = tanks.floor - idle, idle.isel(time=-1, drop=True)
    # The first vessel comes at some moment of a period, whose floor holds until then.
    served = (tanks.time + 1 - reached * (1 - TIME_ALLOWANCE) + TIME_ALLOWANCE).clip(min=0)
    early = (below - tanks.rate * served.clip(max=1)).where(served < 1, 0).max("time")
    return tanks.assign(
        used=tanks.rate.sum("time"),
        given=tanks.inflow.sum("time"),
        idle=idle,
        unserved=served == 0,
        due=(np.maximum(below.max("time"), tanks.closing - last) - tolerance).clip(min=0),
        room=(tanks.ceiling.isel(time=-1, drop=True) - last + tolerance) * tanks.exists,
        lost_early=(early - tolerance).clip(min=0) * tanks.soft,
        span=tanks.ceiling.max("time") - tanks.floor.min("time") + 2 * tolerance,
    )


def _with_payloads(
    instance: xr.Dataset, groups: xr.Dataset, tanks: xr.Dataset, tolerance: float
) -> xr.Dataset:
    """The groups with these added.

    kept: cargo that is never discharged. That is the heel, unless products can take turns at it.
    overdraft: how far below nothing the checker lets a product's cargo fall. It is counted as
        extra opening cargo, so that no flow is negative.
    payload, port_payload: the most cargo beyond `kept`, at sea and at each port.
    ballast_payload: the same on a leg in ballast.
    largest: the most that one call moves at a tank. While it pumps, the level rises by that less
        the tank's own rate, and by no more than its span.
    """
    kept = groups.heel * (instance.sizes["product"] == 1)
    overdraft = groups.holds * tolerance
    slack = tolerance + instance.sizes["product"] * overdraft
    payload = groups.capacity - kept + slack
    port_payload = (np.minimum(groups.capacity, groups.max_load) - kept).clip(min=0) + slack
    net_share = 1 - tanks.rate.max("time") / groups.pump_rate
    by_tank = (tanks.span / net_share.where(net_share > 0)).fillna(np.inf)
    # A vessel that comes with less than its heel loads that too.
    by_vessel = np.minimum(
        port_payload + kept * (instance.direction > 0), groups.stowable + 2 * slack
    )
    largest = np.minimum(np.minimum(by_vessel, by_tank), instance.max_quantity + tolerance)
    return groups.assign(
        kept=kept,
        overdraft=overdraft,
        payload=payload,
        port_payload=port_payload,
        ballast_payload=slack,
        largest=(largest * groups.allowed * tanks.exists).transpose("group", "port", "product"),
    )


def _with_heel_as_cargo(legs: xr.Dataset, groups: xr.Dataset) -> xr.Dataset:
    """Where a heel is cargo like any other, a leg with it counts as laden at the better rates."""
    either = legs.laden & (groups.heel > groups.kept)
    rates = legs[["pace", "unit_cost"]]
    return legs.assign(rates.where(~either, rates.min("laden")))
