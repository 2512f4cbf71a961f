"""Plans, and what a checker finds when it replays their port calls."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite, nan
from typing import Any, Literal

import pandas as pd
import xarray as xr

Status = Literal["optimal", "feasible", "infeasible", "no-plan"]

# Every column that port calls may have, with its type. Each problem names the ones it uses.
CALL_COLUMNS: dict[str, type] = {
    "vessel": str,
    "port": str,
    "product": str,
    "compartment": str,
    "quantity": float,
    "period": int,
    "start": float,  # In continuous time: the vessel enters the port, or begins to prepare.
    "departure": float,
}
TIMELINE_COLUMNS = ("vessel", "activity", "start", "end", "port", "to_port", "quantity")
PROGRESS_COLUMNS = ("seconds", "objective", "bound")


@dataclass(frozen=True)
class Violation:
    """One broken rule. `time` is the period or, in continuous time, the moment."""

    rule: str
    message: str
    vessel: str = ""
    port: str = ""
    product: str = ""
    time: float = nan
    amount: float = nan

    def __str__(self) -> str:
        labels = {"vessel": self.vessel, "port": self.port, "product": self.product}
        places = [f"{dim} {label}" for dim, label in labels.items() if label]
        if isfinite(self.time):
            places.append(f"period {self.time:g}")
        return f"{self.rule}: {', '.join(places)}{': ' if places else ''}{self.message}"


@dataclass(frozen=True, eq=False)
class Verdict:
    """What follows from a list of port calls.

    `stock` (port, product, moment) and `cargo` (vessel, product, moment) are linear between their
    moments. In discrete time, moment t is the start of period t, and the last is the horizon.
    `timeline` has one row per stretch of a vessel's time, with `TIMELINE_COLUMNS`. Its activity is
    laden, ballast, waiting, preparing, loading or discharging.
    """

    violations: tuple[Violation, ...]
    costs: Mapping[str, float]
    stock: xr.DataArray
    cargo: xr.DataArray
    timeline: pd.DataFrame

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return float(sum(self.costs.values()))


@dataclass(frozen=True, eq=False)
class Plan:
    """The outcome of a solve, with its instance, so that it stands alone.

    Under `infeasible` or `no-plan`, `calls` is empty or holds the nearest plan, whose verdict
    lists what it breaks, and `notes` says why there is no plan.
    """

    instance: xr.Dataset
    status: Status
    calls: pd.DataFrame
    verdict: Verdict | None
    bound: float = nan
    notes: tuple[str, ...] = ()
    run: Mapping[str, Any] = field(default_factory=dict)
    progress: pd.DataFrame = field(default_factory=lambda: table(PROGRESS_COLUMNS, []))

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def objective(self) -> float:
        """The checker's cost, minimised; NaN without a feasible plan."""
        return self.verdict.objective if self.feasible and self.verdict else nan

    @property
    def gap(self) -> float:
        """How far, at most, the objective is from the optimum, as a share of its size."""
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float) -> float:
    return (objective - bound) / max(abs(objective), 1e-9)


def is_within(objective: float, bound: float, gap: float) -> bool:
    # The absolute part is HiGHS's, and decides objectives near 0.
    return objective - bound <= max(gap * abs(objective), 2e-6)


def table(columns: tuple[str, ...], rows: Any) -> pd.DataFrame:
    """Calls, a timeline or progress, with the right column types even when it has no rows."""
    text = {"activity": str, "to_port": str}
    types = {name: (CALL_COLUMNS | text).get(name, float) for name in columns}
    return pd.DataFrame(rows, columns=list(columns)).astype(types).reset_index(drop=True)
