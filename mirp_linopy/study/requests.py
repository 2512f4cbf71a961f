"""A job's files and settings, handed over in a file.

No command line could hold them everywhere: Windows' cmd.exe takes 8,191 characters, which a summary
of a hundred plans exceeds, and it reads `&` and `%` within a user's names.
"""

import json
from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from mirp_linopy.formats.atomic import atomic_file

FOLDER = Path(".snakemake", "requests")


def save_request(files: Mapping[str, str | Sequence[str]], settings: Mapping[str, Any]) -> Path:
    """It is named by its content, so that two studies in one folder cannot mix theirs."""
    content = json.dumps({"files": files, "settings": settings}).encode()
    request = FOLDER / f"{sha256(content).hexdigest()[:32]}.json"
    if not request.exists():
        with atomic_file(request) as staged:
            staged.write_bytes(content)
    return request


def load_request(request: Path) -> tuple[dict[str, Path | list[Path] | None], dict[str, Any]]:
    """The files and the settings. An empty list, which is how a rule leaves out a file, is None."""
    given = json.loads(request.read_bytes())
    files = {
        name: Path(paths) if isinstance(paths, str) else list(map(Path, paths)) or None
        for name, paths in given["files"].items()
    }
    return files, given["settings"]
