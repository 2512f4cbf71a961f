"""Solvers' processes, on any system."""

import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

KILLED = 9
WINDOWS_CRASH = 0xC0000000


def start_python(arguments: Sequence[object], **options: Any) -> subprocess.Popen[bytes]:
    """With an input that closes if the caller dies, and out of the reach of the caller's Ctrl-C.

    That is for the caller, which then saves the best plan.
    """
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NO_WINDOW  # A hidden console of its own.
    else:
        options["start_new_session"] = True
    return subprocess.Popen(
        [sys.executable, "-P", *map(str, arguments)],
        stdin=subprocess.PIPE,
        **options,
    )


def cause_of(status: int) -> str:
    """What a solver's exit status says of its end, with the mend."""
    number = -status if status < 0 else status - 128  # A shell adds 128 to a signal's number.
    how = f"failed with status {status}"
    if sys.platform == "win32":
        how = f"crashed with code {status:#x}" if status >= WINDOWS_CRASH else how
    elif number == KILLED:
        return "was killed, perhaps for lack of memory. Give it more, or shorten the horizon."
    elif number in signal.valid_signals():
        how = f"crashed with signal {number}"
    return f"{how}. Mend what it reports, or choose another solver."
