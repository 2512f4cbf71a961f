"""LP and MPS files, plain or gzipped."""

import errno
import gzip
import mmap
import re
import shutil
from pathlib import Path

import highspy

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.names import to_lp
from mirp_linopy.formats.program import Program

LAST_WORD = {".mps": b"ENDATA", ".lp": b"end"}


def model_suffix(path: Path) -> str:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix not in LAST_WORD:
        raise InputError(f"{path}: is no model format. End it in .mps, .lp, .mps.gz or .lp.gz.")
    return suffix


def write_model(program: Program, path: Path) -> None:
    """The same program always gives the same bytes."""
    suffix = model_suffix(path)
    highs = program.to_highs()
    for names, rename in (
        (program.column_names, highs.passColName),
        (program.row_names, highs.passRowName),
    ):
        for position, name in enumerate(to_lp(names) if suffix == ".lp" else names):
            rename(position, name)
    with atomic_file(path) as staged:
        plain = staged.with_name(f"plain-{staged.stem}{suffix}")
        # HiGHS does not notice a write that fails, so look at how the file ends.
        if highs.writeModel(str(plain)) == highspy.HighsStatus.kError or not _ends_well(
            plain, suffix
        ):
            raise OSError(errno.EIO, "the file was cut short")
        if suffix == ".lp":
            _spell_out_sections(plain)
        if path.suffix.lower() != ".gz":
            plain.replace(staged)
            return
        with (
            plain.open("rb") as source,
            staged.open("wb") as target,
            gzip.GzipFile("", "wb", 6, target, mtime=0) as packed,
        ):
            shutil.copyfileobj(source, packed)


def _ends_well(path: Path, suffix: str) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        return file.read().split()[-1:] == [LAST_WORD[suffix]]


def _spell_out_sections(path: Path) -> None:
    """CBC takes HiGHS's `bin` and `gen` for columns, and solves an LP. GLPK mistakes `semi`."""
    with path.open("rb+") as file:
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            if (begins := content.rfind(b"\nbin\n")) < 0:
                return
            tail = re.sub(rb"\n(bin|gen|semi)(?=\n\S)", b"", content[begins:])
        file.seek(begins)
        file.write(tail.replace(b"\nbin\n", b"\nbinaries\n").replace(b"\ngen\n", b"\ngenerals\n"))
        file.truncate()
