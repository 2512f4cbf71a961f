"""Each tank's stock over time, with its limits and its costs."""

from typing import NamedTuple

import numpy as np

from mirp_linopy.core.plan import Violation
from mirp_linopy.problems.general.checker.replay import Call, Curve, Replay

Tank = tuple[int, int]


class Flow(NamedTuple):
    """A vessel's pumps raise the stock of a tank by `amount`, at a steady rate."""

    vessel: int
    tank: Tank
    begins: float
    ends: float
    amount: float

    @property
    def change(self) -> tuple[float, float, float]:
        return self.begins, self.ends, self.amount


def follow_tanks(replay: Replay, calls: list[Call]) -> None:
    for tank, own in flows_by_tank(replay, calls).items():
        stock = stock_until(replay, tank, own, replay.horizon)
        replay.stock[tank] = stock
        _check_limits(replay, tank, stock)
        _check_closing(replay, tank, stock[1][-1])


def flows_by_tank(replay: Replay, calls: list[Call]) -> dict[Tank, list[Flow]]:
    """Those of the calls, after those that are under way as the plan begins."""
    data = replay.data
    flows: dict[Tank, list[Flow]] = {(p, k): [] for p, k in np.argwhere(data.direction).tolist()}
    for vessel, product in np.argwhere(data.to_pump > 0).tolist():
        at, tank = (vessel, product), (list(data.port).index(data.start_port[vessel]), product)
        amount = -data.direction[tank] * data.to_pump[at]
        flows[tank].append(
            Flow(vessel, tank, data.pumping_from[at], data.pumping_until[at], amount)
        )
    for call in calls:
        for transfer in call.transfers:
            tank, amount = (call.port, transfer.product), -transfer.direction * transfer.quantity
            flows[tank].append(Flow(call.vessel, tank, transfer.begins, transfer.ends, amount))
    return flows


def stock_until(replay: Replay, tank: Tank, flows: list[Flow], end: int) -> Curve:
    """The stock from time 0 until the period `end` begins, with its costs paid."""
    if not end:
        return np.zeros(1), np.array([replay.data.opening_stock[tank]])
    moments, levels = _unlimited(replay, tank, [flow.change for flow in flows])
    kept = np.append(moments[moments < end], end)
    stock = _with_soft_limit(replay, tank, (kept, np.interp(kept, moments, levels)))
    _pay_for_stock(replay, tank, stock)
    return stock


def _pay_for_stock(replay: Replay, tank: Tank, stock: Curve) -> None:
    data = replay.data
    replay.costs["holding"] += data.holding_cost[tank] * np.trapezoid(stock[1], stock[0])
    if data.safety_cost[tank]:
        moments = np.union1d(stock[0], np.arange(stock[0][-1]))
        levels, periods = np.interp(moments, *stock), moments[:-1].astype(int)
        ends = np.stack([levels[:-1], levels[1:]])
        highest = data.max_stock[tank] - data.safety_room[tank]
        for missing in (data.safety_stock[tank][periods] - ends, ends - highest[periods]):
            replay.costs["safety"] += data.safety_cost[tank] * _area(missing, np.diff(moments))


def _area(ends: np.ndarray, durations: np.ndarray) -> float:
    """The integral of the positive part of straight lines, each given by its two `ends`."""
    above = ends.clip(min=0).sum(axis=0)
    share = np.divide(above, abs(ends).sum(axis=0), out=np.zeros_like(above), where=above > 0)
    return float(above / 2 * share @ durations)


def _unlimited(replay: Replay, tank: Tank, changes: list[tuple[float, float, float]]) -> Curve:
    """The stock if it had no limits, at each moment at which its slope or a limit changes."""
    data = replay.data
    series = np.stack([data.rate[tank], data.min_stock[tank], data.max_stock[tank]])
    pumped = replay.curve(changes)
    steps = (series[:, 1:] != series[:, :-1]).any(axis=0)  # A limit may be infinite.
    moments = np.union1d(pumped[0], np.flatnonzero(steps) + 1)
    made = np.interp(moments, np.arange(replay.horizon + 1), np.append(0, series[0].cumsum()))
    own = data.opening_stock[tank] + data.direction[tank] * made
    return moments, own + np.interp(moments, *pumped)


def _with_soft_limit(replay: Replay, tank: Tank, stock: Curve) -> Curve:
    """What is lost by any moment is the furthest that the unlimited stock has passed the limit."""
    data, (moments, levels) = replay.data, stock
    sign = data.direction[tank]
    component = "overflow" if sign > 0 else "shortage"
    cost = getattr(data, f"{component}_cost")[tank]
    if np.isnan(cost):
        return stock
    limits = (data.max_stock if sign > 0 else data.min_stock)[tank][moments[:-1].astype(int)]
    points: list[tuple[float, float]] = []
    lost = 0.0
    stretches = zip(moments[:-1], moments[1:], levels[:-1], levels[1:], limits, strict=True)
    for begin, end, first, last, limit in stretches:
        beyond_first, beyond_last = sign * (first - limit), sign * (last - limit)
        if points and beyond_first > lost:  # The limit steps past the stock, which jumps with it.
            points.append((max(begin - 1e-9, points[-1][0]), first - sign * lost))
        lost = max(lost, beyond_first)
        points.append((begin, first - sign * lost))
        if beyond_last > lost:
            reached = np.interp(lost, (beyond_first, beyond_last), (begin, end))
            points += [(reached, limit)] if begin < reached < end else []
            lost = beyond_last
    points.append((moments[-1], levels[-1] - sign * lost))
    replay.costs[component] += cost * lost
    return np.array(points)[:, 0], np.array(points)[:, 1]


def _check_limits(replay: Replay, tank: Tank, stock: Curve) -> None:
    """One violation for each stretch off limits, from the moment at which the limit is crossed."""
    data = replay.data
    # Both ends of each stretch, under the limits of the period that it lies in.
    periods = np.repeat(stock[0][:-1].astype(int), 2)
    moments, levels = (np.repeat(values, 2)[1:-1] for values in stock)
    sides = (
        ("shortage", "below its minimum", data.min_stock[tank][periods] - levels),
        ("overflow", "above its maximum", levels - data.max_stock[tank][periods]),
    )
    for rule, side, excess in sides:
        beyond = excess > replay.tolerance
        if not beyond.any():
            continue
        for first, after in np.flatnonzero(np.diff(beyond, prepend=0, append=0)).reshape(-1, 2):
            rising = slice(max(first - 1, 0), first + 1)
            worst = first + excess[first:after].argmax()
            message = f"stock is {excess[worst]:g} {side} by {moments[worst]:g}"
            crossed = np.interp(0, excess[rising], moments[rising])
            _breaks(replay, tank, rule, message, crossed, excess[worst])


def _check_closing(replay: Replay, tank: Tank, level: float) -> None:
    closing, sign = replay.data.closing_stock[tank], replay.data.direction[tank]
    if (excess := sign * (level - closing)) > replay.tolerance:
        message = f"stock ends at {level:g}, {'above' if sign > 0 else 'below'} its {closing:g}"
        _breaks(replay, tank, "closing-stock", message, replay.horizon, excess)


def _breaks(
    replay: Replay, tank: Tank, rule: str, message: str, time: float, amount: float
) -> None:
    port, product = replay.data.port[tank[0]], replay.data.product[tank[1]]
    replay.violations.append(
        Violation(rule, message, "", port, product, float(time), float(amount))
    )
