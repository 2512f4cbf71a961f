"""A solve or a stress test, in a process of its own, so that no fault of it harms the board."""

import multiprocessing
from contextlib import suppress
from math import nan
from threading import Event, Thread, Timer
from typing import Any

from mirp_linopy.board.worker import work

# For how long a stopped solve may go on, to hand in its best plan.
SECONDS_TO_STOP = 10


class Job:
    """Calls the public function `verb`. Once it is `done`, it has a `result` or an `error`."""

    def __init__(self, name: str, verb: str, **arguments: Any) -> None:
        self.name, self.verb, self.time_limit = name, verb, arguments.get("time_limit")
        self.progress = 0.0, nan, nan
        self.result: Any = None
        self.error, self.stopped, self.done = "", False, Event()
        context = multiprocessing.get_context("spawn")
        its_orders, self._orders = context.Pipe(duplex=False)
        self._reports, its_reports = context.Pipe(duplex=False)
        self.process = context.Process(target=work, args=(its_orders, its_reports), daemon=True)
        self.process.start()
        its_orders.close()
        its_reports.close()
        self._ordered = Event()
        Thread(target=self._follow, args=(arguments,), daemon=True).start()

    def stop(self) -> None:
        self.stopped = True
        if self.verb != "solve" or not self._ordered.is_set():
            self.process.kill()
            return
        self._orders.close()
        last_resort = Timer(SECONDS_TO_STOP, self.process.kill)
        last_resort.daemon = True
        last_resort.start()

    def _follow(self, arguments: dict[str, Any]) -> None:
        kind, content = "progress", self.progress
        with suppress(EOFError, OSError):
            self._orders.send((self.verb, arguments))
            self._ordered.set()
            while kind == "progress":
                self.progress = content
                kind, content = self._reports.recv()
        if kind == "result":
            self.result = content
        elif kind == "error":
            self.error = str(content)
        else:
            self.error = "It was stopped." if self.stopped else "Its process ended unexpectedly."
        self.done.set()
        self.process.join()
