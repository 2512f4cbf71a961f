"""The process in which a job runs. It imports nothing slow until it is safe from Ctrl-C."""

import signal
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Thread

import mirp_linopy as mirp

SECONDS_BETWEEN_SIGNALS = 0.1


def work(orders: Connection, reports: Connection) -> None:
    """Call one public function, and report ("progress", figures), then "result" or "error"."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def report(kind: str, content: object) -> None:
        with suppress(OSError):  # The board has gone.
            reports.send((kind, content))

    try:
        verb, arguments = orders.recv()
        Thread(target=_stop_when_closed, args=(orders,), daemon=True).start()
        if verb == "solve":
            arguments["on_progress"] = lambda *figures: report("progress", figures)
        report("result", getattr(mirp, verb)(**arguments))
    except mirp.MirpError as error:
        report("error", str(error))
    except Exception as error:
        report("error", f"It failed with {type(error).__name__}: {error}")
        raise


def _stop_when_closed(orders: Connection) -> None:
    """The board closes `orders` to stop a solve, as the system does if the board is killed."""
    with suppress(EOFError, OSError):
        orders.recv()
    while True:  # The solve may not be listening yet.
        signal.raise_signal(signal.SIGINT)
        time.sleep(SECONDS_BETWEEN_SIGNALS)
