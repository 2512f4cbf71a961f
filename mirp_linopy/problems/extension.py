"""The user's own variables, constraints and costs, on top of a formulation."""

import logging
from collections.abc import Callable

import linopy
import numpy as np
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.contract import Build

# The component of a plan's costs that holds what an extension adds to the objective.
ADDED_COST = "extension"

logger = logging.getLogger(__name__)


class Extension:
    def __init__(self, extend: Callable[[linopy.Model, xr.Dataset], object]) -> None:
        if not callable(extend):
            raise InputError(
                f"extend cannot be {extend!r}. Give a function of a model and an instance."
            )
        self._extend = extend
        self._added = np.zeros(0)  # To the objective, by the label of each variable.

    @property
    def name(self) -> str:
        return getattr(self._extend, "__name__", type(self._extend).__name__)

    def after(self, build: Build) -> Build:
        """`build`, and then the user's function."""

        def build_extended(model: linopy.Model, instance: xr.Dataset) -> None:
            build(model, instance)
            before, rows = _costs(model), set(model.constraints)
            self._extend(model, instance.copy())
            self._require_milp(model)
            for name in sorted(set(model.constraints) - rows):
                if not model.constraints[name].ncons:
                    logger.warning('extend: "%s" has no variables, so linopy drops it.', name)
            self._added = _costs(model)
            self._added[: len(before)] -= before

        return build_extended

    def added_cost(self, labels: np.ndarray, solution: np.ndarray) -> float:
        """What the function has added to the objective, at values for the variables `labels`."""
        return float(self._added[labels] @ solution)

    def _require_milp(self, model: linopy.Model) -> None:
        special = len(model.variables.sos) or len(model.semi_continuous)
        faults = {
            "maximises. Minimise the negative.": model.objective.sense != "min",
            "has a quadratic objective. Keep it linear.": model.is_quadratic,
            "has special ordered sets or semi-continuous variables. Use binaries.": special,
            "has indicator constraints. Use big-M rows.": len(model.indicator_constraints),
        }
        if found := [fault for fault, holds in faults.items() if holds]:
            raise InputError(*(f"extend: after {self.name}, the model {fault}" for fault in found))


def _costs(model: linopy.Model) -> np.ndarray:
    labels, costs = model.objective.vars.values.ravel(), model.objective.coeffs.values.ravel()
    count = max(variable.range[1] for _, variable in model.variables.items())
    return np.bincount(labels[labels >= 0], costs[labels >= 0], count)
