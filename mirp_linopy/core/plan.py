"""Plans, and what a checker finds when it replays their port calls."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite, nan
from typing import Any, Literal

import pandas as pd
import xarray as xr

from mirp_linopy.core import printing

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
    "mode": str,  # The speed of the leg into the call.
    "pinned": bool,  # Optional. A solve from this plan keeps the call as it is.
}
TIMELINE_COLUMNS = ("vessel", "activity", "start", "end", "port", "to_port", "quantity")
PROGRESS_COLUMNS = ("seconds", "objective", "bound")


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    rule: its name, from the problem's page.
    message: what is wrong, in words.
    vessel: the vessel concerned, or "".
    port: the port concerned, or "".
    product: the product concerned, or "".
    time: the period or, in continuous time, the moment; NaN if the rule has none.
    amount: by how much the rule is broken; NaN if that has no measure.
    """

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

    violations: each broken rule, as a `Violation`.
    costs: the objective by component. Income is negative.
    stock: by port, product and moment, and linear between moments. In discrete time, moment t is
        the start of period t, and the last is the horizon.
    cargo: what is on board, by vessel, product and moment.
    timeline: a row for each stretch of a vessel's time, from `start` to `end`. Its `activity` is
        laden, ballast, waiting, preparing, loading or discharging.
    plan: in a verdict from `check`, the `Plan` that was checked.
    """

    violations: tuple[Violation, ...]
    costs: Mapping[str, float]
    stock: xr.DataArray
    cargo: xr.DataArray
    timeline: pd.DataFrame
    plan: "Plan | None" = None

    def __repr__(self) -> str:
        return printing.verdict_text(self)

    def _repr_html_(self) -> str:
        return printing.verdict_html(self)

    @property
    def feasible(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The sum of the costs, whether or not the calls are feasible."""
        return float(sum(self.costs.values()))


@dataclass(frozen=True, eq=False)
class Plan:
    """The outcome of a solve, with its instance, so that it stands alone.

    instance: the data that was solved.
    status: `optimal`, `feasible`, `infeasible` or `no-plan`.
    calls: the port calls, as a DataFrame. Without a feasible plan, it is empty or holds the
        nearest plan.
    verdict: the checker's `Verdict` on the calls; None if the solve found none.
    bound: a cost that no plan can beat; NaN if none is known.
    notes: sentences about the solve, such as why there is no plan.
    run: the settings, versions and seconds of the solve.
    progress: the best objective and bound over those seconds, as a DataFrame.
    """

    instance: xr.Dataset
    status: Status
    calls: pd.DataFrame
    verdict: Verdict | None
    bound: float = nan
    notes: tuple[str, ...] = ()
    run: Mapping[str, Any] = field(default_factory=dict)
    progress: pd.DataFrame = field(default_factory=lambda: table(PROGRESS_COLUMNS, []))

    def __repr__(self) -> str:
        return printing.plan_text(self)

    def _repr_html_(self) -> str:
        return printing.plan_html(self)

    @property
    def feasible(self) -> bool:
        """Whether the status is `optimal` or `feasible`."""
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


def table(columns: tuple[str, ...], rows: Any) -> pd.DataFrame:
    """Calls, a timeline or progress, with the right column types even when it has no rows."""
    text = {"activity": str, "to_port": str}
    types = {name: (CALL_COLUMNS | text).get(name, float) for name in columns}
    return pd.DataFrame(rows, columns=list(columns)).astype(types).reset_index(drop=True)
