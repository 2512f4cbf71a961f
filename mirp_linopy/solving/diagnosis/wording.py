"""Times, tanks and amounts as a planner reads them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mirp_linopy.core.instance import dates
from mirp_linopy.core.plan import Violation


@dataclass(frozen=True)
class Wording:
    instance: xr.Dataset
    discrete: bool

    def time(self, time: float) -> str:
        """A period or, in continuous time, a moment; with its date if there is a start date."""
        plain = f"period {time:g}" if self.discrete else f"time {round(time, 2):g}"
        if (date := dates(self.instance, time)) is None:
            return plain
        whole_days = self.discrete and float(self.instance.period_hours) % 24 == 0
        return f"{date[0].round('min'):%Y-%m-%d{'' if whole_days else ' %H:%M'}} ({plain})"

    def of_product(self, product: str) -> str:
        return f" of {product}" if self.instance.sizes["product"] > 1 else ""

    def tank(self, port: str, product: str) -> str:
        return f"stock{self.of_product(product)} at {port}"

    def violation(self, broken: Violation) -> str:
        places = [broken.vessel, broken.port and f"at {broken.port}"]
        places += [f"by {self.time(broken.time)}"] if np.isfinite(broken.time) else []
        return f"{' '.join(filter(None, places))}: {broken.message}".removeprefix(": ")


def amount(value: float) -> str:
    """Whole units, or four digits if that is finer."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return np.format_float_positional(value + 0.0, 4, fractional=False, trim="-")
