"""The verb that starts a study."""

from pathlib import Path

from mirp_linopy.api.given import File, as_path


def init(folder: File = ".", *, problem: str | None = None) -> list[Path]:
    """Make a workspace for Snakemake, and return its files.

    folder: where to make it. No file is overwritten.
    problem: write a filled-in workbook of this problem in place of the examples.
    """
    from mirp_linopy.study import create_workspace

    return create_workspace(as_path(folder), problem)
