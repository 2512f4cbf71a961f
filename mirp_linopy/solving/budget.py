"""The time that a solve may take, and what ends it early."""

import time
from collections.abc import Callable
from threading import Event

from mirp_linopy.core.waiting import Result, run_while


class Budget:
    def __init__(self, time_limit: float) -> None:
        self.time_limit = time_limit
        self.stop = Event()  # Set by a signal, or once the plan is good enough.
        self.interrupted = False
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.time_limit - self.seconds, 0.0)

    def interrupt(self) -> None:
        self.interrupted = True
        self.stop.set()

    def in_time(self, work: Callable[[], Result]) -> Result:
        """The result of `work`; raises `Abandoned` if the time ends first."""
        return run_while(lambda: self.seconds_left > 0, work)

    def off_the_clock(self, work: Callable[[], Result]) -> Result:
        """The result of `work`, for which the clock waits; raises `Abandoned` on a signal."""
        used = self.seconds

        def hold_clock() -> bool:
            self._began = time.monotonic() - used
            return not self.stop.is_set()

        return run_while(hold_clock, work)
