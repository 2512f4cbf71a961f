"""Ctrl-C and SIGTERM, kept away from work that must not be cut short."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(handle: Callable[[int], None]) -> Iterator[None]:
    """Call `handle` with each such signal. Python gives signals to the main thread alone."""
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {n: signal.signal(n, lambda number, _: handle(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold such signals back until the block has ended."""
    held: list[int] = []
    try:
        with on_interrupt(held.append):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])
