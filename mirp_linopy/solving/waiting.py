"""Long work that cannot be interrupted, run so that the solve need not wait for it."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

Result = TypeVar("Result")


class Abandoned(Exception):
    """The solve ran out of time, or was stopped, before the work was done."""


def run_while(worth_waiting: Callable[[], bool], work: Callable[[], Result]) -> Result:
    """The result of `work`, which runs on a thread that ends with the process at the latest."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    if worth_waiting():
        thread = Thread(target=run, daemon=True)
        thread.start()
        while worth_waiting() and thread.is_alive():
            thread.join(0.05)
    if not future.done():
        raise Abandoned
    return future.result()
