import shutil
from pathlib import Path

import pytest
from board import coast

import mirp_linopy as mirp


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    mirp.convert(coast.plan(), path := tmp_path_factory.mktemp("board") / "plan.nc")
    return path


@pytest.fixture
def path(stored, tmp_path):
    return Path(shutil.copy(stored, tmp_path))


@pytest.fixture
def board(path):
    return coast.open_board(path)


@pytest.fixture(scope="session")
def first(stored):
    """The version that a board opens with."""
    return coast.open_board(stored).now
