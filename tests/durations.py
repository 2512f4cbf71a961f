"""A pytest plugin that marks the tests in slow.txt as `slow`, and starts with the slowest files.

`pytest --save-slow` brings slow.txt up to date for the tests that it runs. A test is listed with
all its cases, as the first case often pays for what the others share.
"""

from collections import Counter
from pathlib import Path

import pytest

LIST = Path(__file__).with_name("slow.txt")
# What a fast test may take.
SECONDS, SECONDS_PER_CASE = 0.5, 0.2
# These need no search. They come first, so that no core idles while CI compiles the kernels.
UNCOMPILED = ("tests/milp/", "tests/problems/fixed_routes/", "tests/problems/time_windows/")


def listed():
    lines = (line.split() for line in LIST.read_text("utf-8").splitlines())
    return {test: float(seconds) for seconds, test in lines}


def name_of(case):
    return case.nodeid.partition("[")[0]


def pytest_addoption(parser):
    parser.addoption("--save-slow", action="store_true", help=f"update tests/{LIST.name}")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow, of_file = listed(), Counter()
    for test, seconds in slow.items():
        of_file[test.partition("::")[0]] += seconds
    for item in items:
        if name_of(item) in slow:
            item.add_marker("slow")
    # A long file that came last would leave the other cores idle.
    items.sort(key=lambda item: -of_file[item.nodeid.partition("::")[0]])
    items.sort(key=lambda item: not item.nodeid.startswith(UNCOMPILED))


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--save-slow"):
        return
    passed, seconds = terminalreporter.getreports("passed"), Counter()
    for report in (*passed, *terminalreporter.getreports("")):  # With set-up and tear-down.
        seconds[name_of(report)] += report.duration
    slow = listed()
    for test, cases in Counter(map(name_of, passed)).items():
        slow.pop(test, None)
        if seconds[test] >= SECONDS + SECONDS_PER_CASE * cases:
            slow[test] = seconds[test]
    kept = (test for test in sorted(slow) if (config.rootpath / test.partition("::")[0]).exists())
    LIST.write_text("".join(f"{slow[test]:.1f} {test}\n" for test in kept), "utf-8")
