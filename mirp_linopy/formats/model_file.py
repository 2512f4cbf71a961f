"""LP and MPS files, plain or gzipped."""

import errno
import gzip
import re
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

import highspy
import numpy as np
import pandas as pd

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.names import to_lp
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.scratch import plainly_named

LAST_WORD = {".mps": b"ENDATA", ".lp": b"end"}
BLOCK_BYTES = 2**20
SECTION = re.compile(rb"^(bin|gen|semi)\n", re.MULTILINE)
EMPTY_ROW = re.compile(rb"^( \S+:)(?= [<>=])", re.MULTILINE)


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
        with plainly_named(plain) as file:
            status = highs.writeModel(str(file))
        # HiGHS does not notice a write that fails, so look at how the file ends.
        if status == highspy.HighsStatus.kError or not _ends_well(plain, suffix):
            raise OSError(errno.EIO, "the file was cut short")
        packs = path.suffix.lower() == ".gz"
        with (
            staged.open("wb") as raw,
            gzip.GzipFile("", "wb", 6, raw, mtime=0) if packs else nullcontext(raw) as target,
        ):
            blocks = _blocks(plain)
            target.writelines(_for_all_readers(blocks, program) if suffix == ".lp" else blocks)


def order_in_lp(program: Program) -> np.ndarray:
    """The columns in the order in which the reader of an LP file meets and numbers them."""
    rows = program.matrix[np.flatnonzero(program.limited_rows)].sorted_indices()
    met = np.r_[_in_objective(program), np.flatnonzero(program.cost), rows.indices[rows.data != 0]]
    return pd.unique(met)


def _ends_well(path: Path, suffix: str) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        return file.read().split()[-1:] == [LAST_WORD[suffix]]


def _blocks(path: Path) -> Iterator[bytes]:
    """Whole lines, ended as on Unix. On Windows, HiGHS ends them in CRLF."""
    with path.open("rb") as file:
        while block := file.read(BLOCK_BYTES) + file.readline():
            yield block.replace(b"\r\n", b"\n")


def _for_all_readers(blocks: Iterable[bytes], program: Program) -> Iterator[bytes]:
    """An LP file of HiGHS, without what other solvers refuse or misread."""
    names = to_lp(program.column_names)
    idle = b"".join(b" +0 %b\n" % name.encode() for name in names.gather(_in_objective(program)))
    nothing = b" +0 " + names[int(order_in_lp(program)[0])].encode()
    sections = {
        # CBC takes `bin` and `gen` for columns, and solves an LP. GLPK mistakes `semi`.
        b"bin": b"binaries\n" * bool(program.size()["binaries"]),
        b"gen": b"generals\n" * bool(program.integer.sum() - program.size()["binaries"]),
        b"semi": b"",
    }
    for block in blocks:
        if idle:
            block = block.replace(b"\nmin\n obj:", b"\nmin\n obj:" + idle, 1)
        block = EMPTY_ROW.sub(lambda row: row[1] + nothing, block)
        yield SECTION.sub(lambda heading: sections[heading[1]], block)


def _in_objective(program: Program) -> np.ndarray:
    """Columns to list at no cost: those that stand nowhere else, or one if none has a cost."""
    used = abs(program.matrix).T @ program.limited_rows + abs(program.cost)
    idle = np.flatnonzero(used == 0)
    return idle if len(idle) or program.cost.any() else np.zeros(1, int)
