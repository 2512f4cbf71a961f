"""A pytest plugin that marks the tests in slow.txt as `slow`, and starts with the slowest files.

`pytest --save-slow` brings slow.txt up to date for the tests that it runs.
"""

from collections import Counter
from pathlib import Path

import pytest

LIST = Path(__file__).with_name("slow.txt")
SLOW_SECONDS = 0.4


def listed():
    lines = (line.split(" ", 1) for line in LIST.read_text("utf-8").splitlines())
    return {test: float(seconds) for seconds, test in lines}


def pytest_addoption(parser):
    parser.addoption("--save-slow", action="store_true", help=f"update tests/{LIST.name}")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow, of_file = listed(), Counter()
    for item in items:
        if item.nodeid in slow:
            item.add_marker("slow")
            of_file[item.path] += slow[item.nodeid]
    # A long file that came last would leave the other cores idle.
    items.sort(key=lambda item: -of_file[item.path])


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--save-slow"):
        return
    measured = Counter()
    for report in (*terminalreporter.getreports("passed"), *terminalreporter.getreports("")):
        measured[report.nodeid] += report.duration
    lines = (
        f"{seconds:.1f} {test}\n"
        for test, seconds in sorted((listed() | measured).items())
        if seconds >= SLOW_SECONDS and (config.rootpath / test.split("::")[0]).exists()
    )
    LIST.write_text("".join(lines), "utf-8")
