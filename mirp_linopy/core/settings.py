"""How to solve an instance."""

import os
from dataclasses import dataclass
from math import inf, isfinite

from mirp_linopy.core.errors import InputError, suggest

METHODS = ("auto", "mip", "search")
DEFAULT_SECONDS = 60.0
DEFAULT_PREMIUM = 0.03  # The most that a robust plan costs more, as a share.
DEFAULT_RUNS, MOST_RUNS = 1_000, 1_000_000  # Of `stress`.


@dataclass(frozen=True)
class Settings:
    formulation: str | None = None
    method: str = "auto"
    solver: str = "highs"
    time_limit: float = DEFAULT_SECONDS
    threads: int = 1
    seed: int = 0
    gap: float = 0.0
    iterations: int | None = None
    steady: bool = False
    freeze: float | None = None
    change_cost: float | None = None
    robust: bool = False
    premium: float | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f'"{self.method}" is not a method. {suggest(self.method, METHODS)}')
        ranges = {
            "time_limit": (isfinite(self.time_limit) and self.time_limit > 0, "seconds above 0"),
            "threads": (1 <= self.threads <= 1024, "1 to 1024"),
            "seed": (0 <= self.seed < 2**31, f"0 to {2**31 - 1}"),
            "gap": (0 <= self.gap < 1, "a share from 0 to below 1, as 0.01 for 1 %"),
            "iterations": (self.iterations is None or self.iterations > 0, "1 or more"),
            "freeze": (0 <= (self.freeze or 0) < inf, "a number of periods, 0 or more"),
            "change_cost": (0 <= (self.change_cost or 0) < 1e15, "an amount of money, 0 or more"),
            "premium": (0 <= (self.premium or 0) < 1, "a share from 0 to below 1, as 0.05 for 5 %"),
        }
        for name, (holds, mend) in ranges.items():
            if not holds:
                raise InputError(f"{name} cannot be {getattr(self, name)}. Use {mend}.")
        if self.change_cost is not None and not self.steady:
            raise InputError("change_cost is paid only in a steady solve. Add steady (--steady).")
        if self.premium is not None and not self.robust:
            raise InputError("premium is paid only in a robust solve. Add robust (--robust).")
        if self.robust and self.method == "mip":
            raise InputError("robust needs the search. Use the method auto or search.")


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
