"""Run a command for a caller, and let nothing that it starts outlive that caller.

A byte on our input interrupts the command as Ctrl-C would. The input's end kills it.
"""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from threading import Lock, Thread

import psutil

CANNOT_RUN = 126
# The solver's end must not end us in the midst of killing the others.
_ending = Lock()


def main() -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # It is meant for the solver.
    program, *arguments = sys.argv[1:]
    try:
        # Windows finds a .bat file only by its full name.
        command = [shutil.which(program) or program, *arguments]
        solver = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    except OSError as error:
        print(f"{program} cannot be run: {error.strerror}", flush=True)
        sys.exit(CANNOT_RUN)
    Thread(target=_obey_caller, daemon=True).start()
    status = solver.wait()
    _ending.acquire()
    # The status must fit a signed 32-bit number, which those of Windows' crashes do not.
    os._exit(128 - status if status < 0 else status - 2**32 * (status >= 2**31))


def kill_followers(guard: int) -> None:
    """Kill what the guard has started and, where there are sessions, what is left of its own."""
    followers: set[psutil.Process] = set()
    with suppress(psutil.Error):
        followers.update(psutil.Process(guard).children(recursive=True))
    for pid in psutil.pids() if hasattr(os, "getsid") else ():
        with suppress(OSError, psutil.Error):
            if pid != guard and os.getsid(pid) == guard:
                followers.add(psutil.Process(pid))
    for follower in followers:
        with suppress(psutil.Error):
            follower.kill()


def _obey_caller() -> None:
    while os.read(0, 1):
        with suppress(OSError):  # 0 stands for all on our console, or in our process group.
            os.kill(0, getattr(signal, "CTRL_C_EVENT", signal.SIGINT))
    _ending.acquire()
    kill_followers(os.getpid())
    os._exit(1)


if __name__ == "__main__":
    main()
