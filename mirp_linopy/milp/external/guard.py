"""Run a command, and kill its whole process group if the caller dies, which closes our input."""

import os
import signal
import subprocess
import sys
from threading import Thread


def main() -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # It is meant for the solver.
    Thread(target=_end_with_caller, daemon=True).start()
    try:
        status = subprocess.call(sys.argv[1:], stdin=subprocess.DEVNULL)
    except OSError as error:
        print(f"{sys.argv[1]} cannot be run: {error.strerror}", flush=True)
        status = 126
    os._exit(status if status >= 0 else 128 - status)


def _end_with_caller() -> None:
    os.read(0, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main()
