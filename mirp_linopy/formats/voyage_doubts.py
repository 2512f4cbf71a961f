"""Notes on an instance whose legs are valid, but look left over from other ports."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import xarray as xr

from mirp_linopy.core.causes import POSITIONS
from mirp_linopy.core.geography import distances
from mirp_linopy.core.instance import KM_PER_NAUTICAL_MILE, field_values
from mirp_linopy.core.validation import Fault
from mirp_linopy.problems import get_problem, problem_of

FAR = 1.5
# Time in port may be counted into a leg.
SLACK_HOURS = 12


def far_travel_times(instance: xr.Dataset) -> Iterator[Fault]:
    """The given travel time that is farthest from distance over speed, if any is far."""
    if "travel_time" not in instance or "speed" not in instance:
        return
    km, hours = distances(instance), float(field_values(instance, "period_hours"))
    implied = km.where(instance.port != instance.to_port) / instance.speed
    implied = implied / KM_PER_NAUTICAL_MILE / hours
    given, slack = instance.travel_time, SLACK_HOURS / hours
    given = given.min("time") if "time" in given.dims else given
    longest = np.maximum(FAR * implied, implied + slack)
    shortest = np.minimum(implied / FAR, implied - slack)
    if problem_of(instance).discrete:
        longest = np.maximum(longest, np.ceil(implied).clip(min=1))
    is_far = (given > longest) | (given < shortest)
    if not is_far.any():
        return
    worst = abs(given - implied).where(is_far, -1)
    cell = dict(zip(worst.dims, np.unravel_index(worst.values.argmax(), worst.shape), strict=True))
    periods, due, length, knots = (
        values.isel(cell, missing_dims="ignore").item()
        for values in (given, implied, km, instance.speed)
    )
    others = int(is_far.any(set(is_far.dims) - {"port", "to_port"}).sum()) - 1
    yield Fault(
        "travel_time",
        {
            dim: instance[dim].values[cell[dim]]
            for dim in ("vessel", "port", "to_port")
            if dim in cell
        },
        f"is {periods:g}, but a distance of {length:,.0f} km at a speed of {knots:g} knots takes "
        f"{due:.1f} periods{f'; {others} more legs are far off too' * bool(others)}. The given "
        "travel time counts. Clear it to use distance and speed.",
    )


def kept_positions(instance: xr.Dataset) -> Iterator[Fault]:
    """The ports that have a new name, but still lie where the template put another."""
    on_globe = field_values(instance, "latitude").notnull().all()
    for names in POSITIONS[: 1 if on_globe else None]:
        if not all(name in instance and instance[name].ndim for name in names):
            continue
        examples = _example_ports(instance.attrs["problem"], names)
        points = zip(*(instance[name].values.tolist() for name in names), strict=True)
        for port, point in zip(instance.port.values, points, strict=True):
            if examples.get(point, port) != port:
                yield Fault(
                    names[0],
                    {"port": port},
                    f'is still that of the template\'s "{examples[point]}", and so are its '
                    f"distances and travel times. Give its own {' and '.join(names)}.",
                )


@cache
def _example_ports(problem: str, names: tuple[str, str]) -> dict[tuple[object, ...], object]:
    rules = get_problem(problem)
    if rules.starter:
        header, *rows = rules.starter["ports"]
        ports = [dict(zip(header, row, strict=True)) for row in rows]
        return {tuple(map(port.get, names)): port["port"] for port in ports}
    example = rules.generate(seed=0) if names == ("x", "y") else xr.Dataset()
    if names[0] not in example:
        return {}
    points = zip(*(example[name].values.tolist() for name in names), strict=True)
    return dict(zip(points, example.port.values, strict=True))
