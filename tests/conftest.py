import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from instances_seen import complete_once, find_faults_once
from models import build_once

from mirp_linopy.core.startup import collect_garbage_less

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
collect_garbage_less()


@pytest.fixture(scope="session", autouse=True)
def share_work():
    gc.freeze()  # All that the tests import is loaded by now.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mirp_linopy.formats.program.Program.of", build_once)
        patch.setattr("mirp_linopy.problems.contract.Problem.complete", complete_once)
        patch.setattr("mirp_linopy.problems._rule_faults", find_faults_once)
        yield


@pytest.fixture(scope="session")
def mirplib():
    """The folder of MIRPLib's files, which the project may not ship."""
    folder = Path(os.environ.get("MIRPLIB_DIR", ROOT.parent / "shared" / "mirplib"))
    if not (folder / "official").is_dir():
        pytest.skip(f"MIRPLib is not in {folder}; set MIRPLIB_DIR")
    return folder.resolve()
