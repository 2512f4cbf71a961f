"""The file that the board was opened on, and the one that it saves to."""

from dataclasses import replace
from pathlib import Path

import mirp_linopy as mirp
from mirp_linopy.board.calls import from_rows
from mirp_linopy.board.case import Case
from mirp_linopy.board.history import Version
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import with_distances
from mirp_linopy.core.plan import Plan
from mirp_linopy.formats.atomic import require_writable
from mirp_linopy.formats.plans import is_plan_file

DEFAULT_OUTPUT = Path("plan.nc")

Stamp = list[tuple[int, int]]


class Files:
    """A plan is saved where it came from, unless there is an `output`. An instance never is."""

    def __init__(self, source: Path, output: Path | None) -> None:
        self.source, self._is_plan = source, is_plan_file(source)
        self.output = output or (source if self._is_plan else DEFAULT_OUTPUT)
        self.in_place = self.output.exists() and source.exists() and self.output.samefile(source)
        if self.output.suffix.lower() != ".nc":
            raise InputError(f"{self.output}: the board saves netCDF. End it in .nc.")
        if self.in_place and not self._is_plan:
            raise InputError(
                f"{source}: is an instance, which would be lost. Name another with -o."
            )
        self.source_stamp = stamp(source)
        # An output that is there already was not opened, so it too is someone else's work.
        self._output_stamp = self.source_stamp if self.in_place else []

    def open(self) -> Version:
        if self._is_plan:
            plan = mirp.load_plan(self.source)
            version = Version(Case(mirp.load(plan)), from_rows(plan.calls), solved=plan)
        else:
            version = Version(Case(with_distances(mirp.load(self.source))), ())
        require_writable(self.output)
        return version

    @property
    def source_has_changed(self) -> bool:
        return stamp(self.source) != self.source_stamp

    @property
    def output_is_foreign(self) -> bool:
        """Whether saving would overwrite what this board has neither read nor written."""
        return stamp(self.output) not in ([], self._output_stamp)

    def save(self, version: Version) -> None:
        mirp.convert(as_plan(version), self.output)
        self._output_stamp = stamp(self.output)
        if self.in_place:
            self.source_stamp = self._output_stamp


def as_plan(version: Version) -> Plan:
    rows = version.case.rows(version.calls)
    calls = replace(version.solved, calls=rows) if version.solved else rows
    plan = mirp.check(version.case.instance, calls).plan
    assert plan
    return plan


def stamp(path: Path) -> Stamp:
    """What changes whenever a file is written, or the files of a folder are."""
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        # The board's own files may lie in the instance's folder.
        own = (".nc", ".draft", ".lock") if path.is_dir() else ()
        found = [file.stat() for file in files if file.is_file() and file.suffix not in own]
    except OSError:
        return []
    return [(file.st_mtime_ns, file.st_size) for file in found]
