"""Compiling, which is part of starting up and not of the time limit."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

from mirp_linopy.solvers.attempt import Attempt

Result = TypeVar("Result")

logger = logging.getLogger(__name__)


def as_start_up(attempt: Attempt, compiling: Callable[[], Result]) -> Result | None:
    """Run `compiling` off the clock, on a thread of its own so that Ctrl-C need not wait for it."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(compiling())
        except Exception as error:
            future.set_exception(error)

    thread, used, began = Thread(target=run, daemon=True), attempt.seconds, time.monotonic()
    thread.start()
    announced = False
    while thread.is_alive() and not attempt.stop.is_set():
        thread.join(0.1)
        attempt.began = time.monotonic() - used
        if not announced and time.monotonic() - began > 5:
            logger.warning("compiling the search, once for this installation; the clock waits.")
            announced = True
    return future.result() if future.done() else None
