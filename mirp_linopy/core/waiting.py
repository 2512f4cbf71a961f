"""Waiting for long work that cannot be interrupted, and for conditions."""

import atexit
import ctypes
import time
from collections.abc import Callable
from concurrent.futures import Future
from math import inf
from threading import Event, Thread
from typing import TypeVar
from weakref import WeakSet

Result = TypeVar("Result")
SECONDS_TO_END = 3

_workers: WeakSet[Thread] = WeakSet()


class Abandoned(Exception):
    """The solve ran out of time, or was stopped, before the work was done."""


class Condition(Event):
    """An event that counts as set while `holds` says so."""

    def __init__(self, holds: Callable[[], bool]) -> None:
        super().__init__()
        self._holds = holds

    def is_set(self) -> bool:
        return self._holds()

    def wait(self, timeout: float | None = None) -> bool:
        ends = time.monotonic() + (inf if timeout is None else timeout)
        while not self._holds() and time.monotonic() < ends:
            time.sleep(0.01)
        return self._holds()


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
        _workers.add(thread)
        thread.start()
        while worth_waiting() and thread.is_alive():
            thread.join(0.05)
    if not future.done():
        raise Abandoned
    return future.result()


@atexit.register
def _end_abandoned_work() -> None:
    """Python would kill these threads as it ends, which aborts the process if one is in C++."""
    ends = time.monotonic() + SECONDS_TO_END
    for thread in list(_workers):
        while thread.is_alive() and thread.ident and time.monotonic() < ends:
            raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
            raise_in(ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit))
            thread.join(0.1)
