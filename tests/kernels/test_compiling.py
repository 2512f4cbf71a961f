import os
import subprocess
import sys

import pytest

KERNEL = """
from mirp_linopy.core.startup import collect_garbage_less
collect_garbage_less()
from mirp_linopy.kernels.compiling import compile_kernel

def double(number):
    return 2 * number

kernel = compile_kernel(double, 1)
print(kernel(21), sum(kernel.stats.cache_hits.values()))
"""


@pytest.fixture
def installed(tmp_path):
    (tmp_path / "install").mkdir()
    (tmp_path / "install/kernel.py").write_text(KERNEL)
    return tmp_path / "install/kernel.py"


def run_at_once(script, cache, count):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, script]
    jobs = [
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
        for _ in range(count)
    ]
    return sorted(job.communicate()[0].strip() for job in jobs)


def test_of_jobs_that_start_at_once_one_compiles_and_none_writes_to_the_install(
    installed, tmp_path
):
    assert run_at_once(installed, tmp_path / "cache", 4) == ["42 0", "42 1", "42 1", "42 1"]
    assert list(installed.parent.iterdir()) == [installed]


def test_a_cache_that_cannot_be_written_is_done_without(installed):
    assert run_at_once(installed, installed / "below-a-file", 1) == ["42 0"]
    assert list(installed.parent.iterdir()) == [installed]
