"""The user's log, which may also be a terminal or a pipe."""

import os
from pathlib import Path
from typing import BinaryIO

STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}


def append_to(log: Path) -> BinaryIO:
    """Unbuffered. The usual names of devices also serve on Windows."""
    name = log.as_posix()
    if name in STREAMS:
        # Opened by name, a redirected stream would be overwritten by what we print later.
        return os.fdopen(os.dup(STREAMS[name]), "wb", 0)
    if name == "/dev/null":
        return Path(os.devnull).open("ab", 0)
    log.parent.mkdir(parents=True, exist_ok=True)
    return log.open("ab", 0)
