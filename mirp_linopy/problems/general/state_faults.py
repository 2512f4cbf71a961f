"""Contradictions in what is under way at time 0, as when only part of it is typed over."""

from collections.abc import Iterator

import xarray as xr

from mirp_linopy.core.validation import Fault, faults_where
from mirp_linopy.problems.general.tolerances import CARGO_TOLERANCE, TIME_TOLERANCE

# A state that comes from a plan may have several of the checker's tolerances in it.
TOLERANCES = 10


def state_faults(instance: xr.Dataset) -> Iterator[Fault]:
    if instance.at_berth.any():
        yield from _berths(instance)
        yield from _pumping(instance)


def _berths(instance: xr.Dataset) -> Iterator[Fault]:
    port = instance.start_port
    yield from faults_where(
        instance.at_berth & (port == ""),
        "start_port",
        "is missing, but at_berth or to_pump tells of a call under way. Name its port.",
    )
    stays = instance.at_berth & (instance.start_time > TOLERANCES * TIME_TOLERANCE)
    moored, berths = stays & (port == instance.port), instance.berths.max("time")
    yield from faults_where(
        (moored & (moored.cumsum("vessel") > berths.clip(min=1))).any("port"),
        "at_berth",
        'is yes, but other vessels are at every berth of "{port}". For a vessel that waits off '
        "the port, clear at_berth and to_pump.",
        port=port,
    )


def _pumping(instance: xr.Dataset) -> Iterator[Fault]:
    port, left, aboard = instance.start_port, instance.to_pump, instance.opening_cargo
    direction = ((port == instance.port) * instance.direction).sum("port")
    slack = TOLERANCES * CARGO_TOLERANCE * instance.capacity.max()
    yield from faults_where(
        (left > 0) & (port != "") & (direction == 0),
        "to_pump",
        'is given, but start_port "{port}" has no tank for it. Clear it, or change start_port.',
        port=port,
    )
    yield from faults_where(
        (left > 0) & (instance.pumping_from > instance.pumping_until),
        "pumping_from",
        "is after pumping_until. Swap them, or clear pumping_until.",
    )
    yield from faults_where(
        (direction > 0) & (left > aboard + slack),
        "to_pump",
        "is {left:g} to load, but the vessel leaves with {aboard:g}. Lower it, or count it in the "
        "opening cargo, which is what is aboard after the call.",
        left=left,
        aboard=aboard,
    )
    now = (aboard - left * direction).sum("product")
    yield from faults_where(
        (direction < 0) & (left > 0) & (now > instance.capacity + slack),
        "to_pump",
        "is {left:g} to discharge, which makes {now:g} aboard, above the capacity. Lower it, or "
        "leave it out of the opening cargo, which is what is aboard after the call.",
        left=left,
        now=now,
    )
