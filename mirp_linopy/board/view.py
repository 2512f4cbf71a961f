"""A version as the page draws it. Times are moments, in periods from 0."""

from functools import lru_cache
from typing import Any

import numpy as np

from mirp_linopy.board import stowage, timing
from mirp_linopy.board.case import Case
from mirp_linopy.board.history import Version
from mirp_linopy.board.rules import broken_rules
from mirp_linopy.core.instance import dates

Json = dict[str, Any]
IN_TIME = ("port", "product", "time")
# A bend of less than this share of a curve's height cannot be seen.
STRAIGHT = 1e-7


def view(version: Version) -> Json:
    case, verdict = version.case, version.verdict
    setting = _setting(case)
    tanks = [(tank["port"], tank["product"]) for tank in setting["tanks"]]
    stock = verdict.stock.transpose("port", "product", "moment")
    cargo = verdict.cargo.sum("product").transpose("vessel", "moment")
    moments = stock.moment.values
    return setting | {
        "calls": [call.model_dump() for call in version.calls],
        "stretches": _stretches(version),
        "stocks": [curve(moments, levels) for levels in stock.values[has_tank(case)]],
        "cargoes": [curve(cargo.moment.values, levels) for levels in cargo.values],
        "costs": list(verdict.costs.items()),
        "cost": verdict.objective,
        "broken": broken_rules(version, tanks),
        "corrections": version.corrections,
    }


def has_tank(case: Case) -> np.ndarray:
    """By port and product. The page has the tanks in this order."""
    return case.values("direction", "port", "product") != 0


def curve(moments: np.ndarray, levels: np.ndarray) -> list[list[float]]:
    """The points at which a line bends. A verdict has every tank's bends in every tank."""
    before, after = np.diff(moments)[:-1], np.diff(moments)[1:]
    straight = (levels[:-2] * after + levels[2:] * before) / (before + after)
    # Beside a jump, the next point is too near for a bend to show.
    at_jump = np.minimum(before, after) < 1e-6
    bends = at_jump | (abs(levels[1:-1] - straight) > STRAIGHT * abs(levels).max())
    kept = np.r_[True, bends, True]
    return np.column_stack([moments[kept], levels[kept]]).round(5).tolist()


@lru_cache(maxsize=2)
def _setting(case: Case) -> Json:
    """What no edit of the calls changes."""
    start = dates(case.instance, 0)
    return {
        "name": case.instance.attrs["name"],
        "problem": case.problem.name,
        "clock": {
            "origin": None if start is None else start[0].tz_localize(None).timestamp() * 1000,
            "hours": float(case.values("period_hours")),
            "horizon": case.horizon,
            "discrete": case.problem.discrete,
        },
        "products": case.names("product"),
        "vessels": [_vessel(case, name) for name in case.names("vessel")],
        "ports": [{"name": name, "closed": _closed(case, name)} for name in case.names("port")],
        "tanks": [_tank(case, *at) for at in np.argwhere(has_tank(case)).tolist()],
    }


def _vessel(case: Case, name: str) -> Json:
    return {
        "name": name,
        "capacity": stowage.capacity(case, name),
        "free": float(case.values("start_time", "vessel")[case.position("vessel", name)]),
        "compartments": list(case.compartments(name).items()),
        "modes": list(case.modes(name).items()),
    }


def _closed(case: Case, port: str) -> list[list[float]]:
    """The spans in which no vessel may enter."""
    has_berths = case.values("berths", "port", "time")[case.position("port", port)] > 0
    edges = np.r_[0, timing.opening_hours(case, port)[has_berths].ravel(), case.horizon]
    return [span for span in edges.reshape(-1, 2).round(5).tolist() if span[1] > span[0]]


def _tank(case: Case, port: int, product: int) -> Json:
    loads = case.values("direction", "port", "product")[port, product] > 0
    return {
        "port": case.names("port")[port],
        "product": case.names("product")[product],
        "role": "loading" if loads else "discharging",
        "opening": float(case.values("opening_stock", "port", "product")[port, product]),
        "lowest": _steps(case.values("min_stock", *IN_TIME)[port, product]),
        "highest": _steps(case.values("max_stock", *IN_TIME)[port, product]),
        "rate": _steps(case.values("rate", *IN_TIME)[port, product]),
    }


def _steps(by_period: np.ndarray) -> list[tuple[int, float | None]]:
    """Each period in which the value changes, with the new one. None is no limit."""
    periods = np.flatnonzero(np.r_[True, by_period[1:] != by_period[:-1]]).tolist()
    return [(t, float(by_period[t]) if np.isfinite(by_period[t]) else None) for t in periods]


def _stretches(version: Version) -> list[list[Any]]:
    """By vessel: each activity, with its start and its end."""
    rows = version.verdict.timeline
    found: dict[str, list[Any]] = {name: [] for name in version.case.names("vessel")}
    columns = (rows.vessel, rows.activity, rows.start.round(5), rows.end.round(5))
    for vessel, *stretch in zip(*(column.tolist() for column in columns), strict=True):
        found[vessel].append(stretch)
    return list(found.values())
