"""Zip files, workbooks among them, opened only if they unpack to a sane size."""

import io
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.limits import MOST_BYTES
from mirp_linopy.formats.text import read_bytes

MOST_MEMBERS = 10_000
# zipfile raises RuntimeError for a password and for an unknown compression.
ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, RuntimeError)


def open_zip(path: Path) -> ZipFile:
    """The archive, in memory. zipfile never yields more of a member than its stated size."""
    archive = ZipFile(io.BytesIO(read_bytes(path)))
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if size > MOST_BYTES or len(members) > MOST_MEMBERS:
        raise InputError(
            f"{path}: unpacks to {size:,} bytes in {len(members):,} files, more than the limit of "
            f"{MOST_BYTES:,} bytes or {MOST_MEMBERS:,} files. Remove what is not needed."
        )
    return archive
