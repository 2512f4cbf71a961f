"""Copies of the sample instance with one thing changed."""

import shutil
from pathlib import Path

import pytest

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError

SAMPLE = Path(__file__).with_name("sample")


def sample_with(tmp_path, **changes):
    """Each change is a table's new text or bytes, a pair (old, new), or None to remove it."""
    folder = shutil.copytree(SAMPLE, tmp_path / "my fleet")
    for table, change in changes.items():
        file = folder / f"{table}.csv"
        if isinstance(change, tuple):
            assert change[0] in file.read_text("utf-8")
            change = file.read_text("utf-8").replace(*change)
        if change is None:
            file.unlink()
        else:
            file.write_bytes(change if isinstance(change, bytes) else change.encode())
    return folder


def faults_of(path):
    with pytest.raises(InputError) as caught:
        mirp.load(path)
    return caught.value.lines
