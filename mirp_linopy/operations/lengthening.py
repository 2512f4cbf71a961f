"""Data for the periods after an instance's horizon, and what was assumed to get it."""

from collections import defaultdict

import numpy as np
import xarray as xr

from mirp_linopy.core.instance import dates, field_values, is_given
from mirp_linopy.core.limits import require_size

CYCLE_HOURS = {"daily": 24, "weekly": 168}
# A closure on the last day does not last for ever, where a change of demand is taken to.
PASSING = ("berths", "window_opens", "window_closes")
MOST_NAMED = 4


def lengthened(
    instance: xr.Dataset, horizon: int, origin: int = 0
) -> tuple[xr.Dataset, tuple[str, ...]]:
    """`instance` over `horizon` periods, and notes whose periods are counted from `origin`."""
    given = int(instance.horizon)
    if horizon == given:
        return instance, ()
    require_size(instance.attrs["name"], {**instance.sizes, "time": horizon - origin})
    longer = instance.reindex(time=np.arange(horizon)).assign(horizon=float(horizon))
    notes = []
    for name in (str(name) for name, values in instance.items() if "time" in values.dims):
        longer[name], assumed = _continued(instance, name, horizon)
        notes += [f"{name} {how}{_listed(places)}." for how, places in assumed.items()]
    span = f"Periods {given - origin} to {horizon - origin - 1}"
    if (days := dates(instance, [given, horizon - 1])) is not None:
        span += f" ({days[0]:%Y-%m-%d} to {days[1]:%Y-%m-%d})"
    first = f"{span} are added. What was steady is assumed to stay so, with no new commitments."
    return longer, (first, *notes, *_whole_horizon_notes(instance))


def _continued(
    instance: xr.Dataset, name: str, horizon: int
) -> tuple[xr.Variable, dict[str, list[str]]]:
    """The field over `horizon` periods, and the places at which each assumption was made."""
    stored = instance[name].transpose(..., "time")
    filled = field_values(instance, name).transpose(..., "time").values
    hours, given = float(field_values(instance, "period_hours")), stored.sizes["time"]
    values = np.empty((*stored.shape[:-1], horizon))
    assumed = defaultdict(list)
    for at in np.ndindex(stored.shape[:-1]):
        sources, how = _sources(filled[at], horizon, hours, name in PASSING)
        values[at] = np.append(stored.values[at], stored.values[at][sources[given:]])
        if how:
            labels = [str(stored[dim].values[i]) for dim, i in zip(stored.dims, at, strict=False)]
            several = [instance.sizes[dim] > 1 or dim == "port" for dim in stored.dims[:-1]]
            assumed[how].append(" ".join(np.array(labels, str)[np.array(several, bool)]))
    return xr.Variable(stored.dims, values), assumed


def _sources(
    series: np.ndarray, horizon: int, period_hours: float, passing: bool
) -> tuple[np.ndarray, str]:
    """For each period, the given one that it copies, and that rule in words if it varies."""
    given, periods = len(series), np.arange(horizon)
    if (series == series[0]).all():
        return np.zeros(horizon, int), ""
    for rhythm, hours in CYCLE_HOURS.items():
        cycle = round(hours / period_hours)
        fits = cycle > 1 and np.isclose(cycle * period_hours, hours) and given >= 2 * cycle
        if fits:
            last = series[-2 * cycle :].reshape(2, cycle)
            if np.allclose(last[0], last[1], atol=0) and (last != last[0, 0]).any():
                return given - cycle + (periods - given) % cycle, f"repeats its {rhythm} pattern"
    if not passing:
        return np.full(horizon, given - 1), "stays at its last value"
    _, firsts, counts = np.unique(series, return_index=True, return_counts=True)
    return np.full(horizon, firsts[counts.argmax()]), "has its most frequent value"


def _listed(places: list[str]) -> str:
    more = f" and {len(places) - MOST_NAMED} more" if len(places) > MOST_NAMED else ""
    return f" at {', '.join(places[:MOST_NAMED])}{more}" if any(places) else ""


def _whole_horizon_notes(instance: xr.Dataset) -> list[str]:
    notes = {
        "closing_stock": "closing_stock now holds at the end of the added periods.",
        "max_visits": "max_visits is not raised for the added periods.",
    }
    return [
        note
        for name, note in notes.items()
        if name in instance and (is_given(instance[name]) & np.isfinite(instance[name])).any()
    ]
