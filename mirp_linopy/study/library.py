"""Where MIRPLib's instances are: in a folder, in a zip, or on the library's site."""

import logging
import os
import re
import tempfile
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.limits import MOST_BYTES
from mirp_linopy.core.paths import user_path

SECONDS_OF_SILENCE = 60
GROUP_NAMES = {1: re.compile(r"LR\d+_\d+_DR"), 2: re.compile(r"LR\d+_DR")}

logger = logging.getLogger(__name__)


class Library:
    """`groups` are those that a study uses. Archives are unpacked below `results`."""

    def __init__(self, place: str | None, url: str, groups: Sequence[int], results: Path) -> None:
        place = (place or os.environ.get("MIRPLIB_DIR")) if groups else None
        self.place = user_path(place) if place else None
        if self.place and not self.place.exists():
            raise InputError(
                f"{self.place}: does not exist. Set mirplib_dir or MIRPLIB_DIR to the library's "
                "folder or zip, or leave both out to download it."
            )
        self._url, self._results = url, results
        self.groups_to_fetch = [] if self.place and self.place.is_dir() else list(groups)
        self.instances = cache(self._instances)

    def __str__(self) -> str:
        return str(self.place or self._url)

    def archive(self, group: int | str) -> str:
        """The path or address of the zip with `group`."""
        return str(self.place) if self.place else self._url.replace("{group}", str(group))

    def folder(self, group: int | str) -> Path:
        if self.place and self.place.is_dir():
            return self.place
        return self._results / "mirplib" / f"group{group}"

    def select(self, group: int, patterns: Sequence[str]) -> dict[str, Path]:
        """The folders of `group` by name. A copy of the library may lack a whole group."""
        folders = self.instances(group)
        chosen: dict[str, Path] = {}
        for pattern in patterns if folders else ():
            names = [name for name in folders if fnmatchcase(name, pattern)]
            if not names:
                raise InputError(
                    f'"{pattern}" is not in Group {group} of {self}. {suggest(pattern, folders)}'
                )
            chosen |= {name: folders[name] for name in names}
        return chosen

    def _instances(self, group: int) -> dict[str, Path]:
        folders = sorted(
            Path(folder)
            for folder, _, files in os.walk(self.folder(group), followlinks=True)
            if "metadata.txt" in map(str.lower, files)
        )
        found: dict[str, Path] = {}
        for folder in (folder for folder in folders if _group(folder) == group):
            first = found.setdefault(folder.resolve().name, folder)
            if not first.samefile(folder):
                logger.warning("%s is left out, as %s has the same name.", folder, first)
        if not found:
            logger.warning("%s has no instance of Group %d, which is left out.", self, group)
        return found


def fetch(archive: str, folder: Path) -> None:
    """Unpack the zip at a path or a web address into `folder`, whole or not at all."""
    from mirp_linopy.formats.mirplib.archive import unpack

    if not archive.startswith(("https://", "http://")):
        unpack(Path(archive), folder)
        return
    with tempfile.TemporaryDirectory(prefix="mirp-") as scratch:
        copy = Path(scratch) / "mirplib.zip"
        try:
            copy.write_bytes(_download(archive))
            unpack(copy, folder)
        except InputError as error:
            raise InputError(*(line.replace(str(copy), archive) for line in error.lines)) from None
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(
                f"{archive}: cannot be downloaded ({getattr(error, 'reason', error)}). "
                "Fetch it yourself, and name the zip as mirplib_dir or MIRPLIB_DIR."
            ) from error


def _download(url: str) -> bytes:
    with urlopen(url, timeout=SECONDS_OF_SILENCE) as response:
        content = response.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise InputError(f"{url}: is larger than {MOST_BYTES:,} bytes. Check mirplib_url.")
    return content


def _group(folder: Path) -> int | None:
    """Told by the library's way of naming or, failing that, by a parent such as `group1`."""
    folder = folder.resolve()
    for group, pattern in GROUP_NAMES.items():
        if pattern.match(folder.name):
            return group
    parent = re.match(r"group[ _-]?([12])", folder.parent.name, re.IGNORECASE)
    return int(parent[1]) if parent else None
