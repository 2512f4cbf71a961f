"""For a process that does one job and ends."""

import atexit
import gc


def collect_garbage_less() -> None:
    """The libraries make many lasting objects, and scanning them is a third of a short job."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
