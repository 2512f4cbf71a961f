import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def mirplib():
    """The folder of MIRPLib's files, which the project may not ship."""
    folder = Path(os.environ.get("MIRPLIB_DIR", ROOT.parent / "shared" / "mirplib"))
    if not (folder / "official").is_dir():
        pytest.skip(f"MIRPLib is not in {folder}; set MIRPLIB_DIR")
    return folder.resolve()
