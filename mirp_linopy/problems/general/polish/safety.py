"""The cost of levels outside their safe range, estimated from above and exact for the given plan.

Over a stretch on which the excess m grows at the slope s, its area is (m1^2 - m0^2) / 2s, however
long the stretch. So each event has a weight on its m^2. A trough has a positive one, and there the
square is replaced by secants. Elsewhere it may be negative, and there by the tangent.
"""

from collections.abc import Iterator
from math import inf

import numpy as np
import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.polish.events import OPENING
from mirp_linopy.problems.general.polish.stock import step
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms

# The secants' ends, as shares of the planned excess and of the greatest possible.
NEAR, FAR = (0, 0.5, 0.8, 0.95, 1, 1.05, 1.25, 1.6), (1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
# A slope below this share of the steepest counts as none.
FLAT = 1e-7


def costs(model: Model, events: xr.Dataset) -> Iterator[LinearExpression]:
    for name, sign in (("floor", 1), ("ceiling", -1)):
        safe = events[f"safe_{name}"]
        if ((events.safety_cost > 0) & (sign * (safe - events[name]) > 0)).any():
            yield from _side(model, events, name, sign)


def _side(model: Model, events: xr.Dataset, limit: str, sign: int) -> Iterator[LinearExpression]:
    """The excess is `sign` times the safe level less the level."""
    safe, price = events[f"safe_{limit}"], events.safety_cost * (events.kind != OPENING)
    flat = abs(events.slope) <= FLAT * abs(events.slope).max()
    weight = (price / (-2 * sign * events.slope)).where(~flat & (events.at_once == 0), 0)
    # Where the level stands still, the area is its excess times the time: to first order if it is
    # flat, and exactly if it rests, as the time is then what is lost over the rate.
    planned = (sign * (safe - events.level)).clip(min=0)
    yield (step(terms(model, "moment")) * (price * planned * flat)).sum()
    yield (terms(model, "lost") * (2 * sign * weight * planned)).sum()
    still = price * flat * (events.moment - events.moment.shift(event=1, fill_value=0))

    next_safe, next_weight = (each.shift(event=-1, fill_value=0) for each in (safe, weight))
    same = next_safe == safe
    ends = {
        "before": (safe, weight - next_weight * same, still * (events.at_once == 0)),
        "after": (next_safe, -next_weight * ~same, 0 * still),
    }
    for end, (level, on_square, on_excess) in ends.items():
        excess = (level - terms(model, "level")) * sign
        planned = (sign * (level - events.level)).clip(min=0)
        yield (terms(model, "level") * (-2 * sign * planned * on_square.clip(max=0))).sum()
        on_square, most = on_square.clip(min=0), sign * (level - events[limit])
        if (convex := (on_square + on_excess > 0) & (most > 0)).any():
            name = f"unsafe_{limit}_{end}"
            area = add_masked(model, name, convex, inf)
            low, high = _secant_ends(planned, most.clip(min=0))
            secants = excess * (on_square * (low + high) + on_excess) - on_square * low * high
            at_most_zero(model, name, secants - area, convex & (high > low))
            yield area.sum()


def _secant_ends(planned: xr.DataArray, most: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    points = np.sort(np.hstack([np.outer(planned, NEAR), np.outer(most, FAR)]))
    coords = {"event": planned.event, "secant": np.arange(points.shape[1] - 1)}
    return xr.DataArray(points[:, :-1], coords), xr.DataArray(points[:, 1:], coords)
