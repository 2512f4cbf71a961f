"""Paths as users type them, on any system."""

import os
import re
from pathlib import Path

# Windows takes these for devices, in any folder and with any suffix.
DEVICE = re.compile(r"(CON|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]')


def on_windows() -> bool:
    return os.name == "nt"


def user_path(given: str | os.PathLike[str]) -> Path:
    """With `~` as the home folder, which no shell expands in `--output=~/plan.nc` or in Python."""
    path = Path(given)
    if not path.parts or not path.parts[0].startswith("~"):
        return path
    try:
        home = Path(path.parts[0]).expanduser()
    except RuntimeError:
        return path
    # `~plan.nc` is a file's name, though Windows would make up a home for that user.
    return home.joinpath(*path.parts[1:]) if path.parts[0] == "~" or home.is_dir() else path


def windows_refuses(name: str) -> bool:
    """Whether no file or folder can have this name there."""
    return bool(DEVICE.fullmatch(name) or NOT_ON_WINDOWS.search(name))
