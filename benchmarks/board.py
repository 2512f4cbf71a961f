"""Time the board from a key press until the browser has drawn the checker's answer.

python benchmarks/board.py PLAN.nc ... [--edits 20]

Each plan replaces its rows in board.csv. It needs playwright, and `chromium` on the PATH.
"""

import argparse
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
from playwright.sync_api import Page, sync_playwright
from tables import markdown, numbers

RUNS = Path(__file__).with_suffix(".csv")
SETTLING_MS = 1000  # Until the selection is drawn, which is no part of the edit.
EDITS = {"in time": "PageDown", "to another vessel": "ArrowDown"}
# Resolves after the frame in which the button "Undo" has come on, as it does with the answer.
TIMED_KEY = """(key) => new Promise((resolve) => {
  const [began, undo] = [performance.now(), document.getElementById("undo")];
  const end = () => resolve(performance.now() - began);
  new MutationObserver((_, observer) => {
    if (undo.disabled) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(end));
  }).observe(undo, { attributes: true });
  const event = new KeyboardEvent("keydown", { key, shiftKey: true, bubbles: true });
  document.getElementById("schedule").dispatchEvent(event);
})"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=Path, nargs="+")
    parser.add_argument("--edits", type=int, default=20, help="of each kind")
    options = parser.parse_args()
    runs = pd.concat(measure(plan, options.edits) for plan in options.plans)
    runs = pd.concat([pd.read_csv(RUNS), runs]) if RUNS.exists() else runs
    runs = runs.drop_duplicates(["plan", "move"], keep="last")
    runs.to_csv(RUNS, index=False, float_format="%.0f")
    rows = runs.set_index(runs.plan + ", " + runs.move).drop(columns=["plan", "move"])
    print(markdown({str(name): numbers(values, "{:.0f}") for name, values in rows.items()}))


def measure(plan: Path, edits: int) -> pd.DataFrame:
    """Calls from all over the plan are moved, each from the plan as it was opened."""
    rows = []
    with opened(plan) as page:
        calls = page.locator(".call").count()
        movable = page.locator("#schedule .row:not(:last-child) .call").count()
        for move, key in EDITS.items():
            times = []
            for number in range(edits):
                select(page, number * movable // edits)
                cpu, waited = cpu_milliseconds(), page.evaluate(TIMED_KEY, key)
                times.append((waited, cpu_milliseconds() - cpu))
                page.click("#undo")
                page.locator("#undo:disabled").wait_for()
            clock, cpus = pd.DataFrame(times).T.to_numpy()
            figures = {"median_ms": pd.Series(clock).median(), "worst_ms": clock.max()}
            figures["cpu_ms"] = cpus.mean()
            rows.append({"plan": plan.stem, "move": move, "calls": calls, **figures})
    return pd.DataFrame(rows)


@contextmanager
def opened(plan: Path) -> Iterator[Page]:
    with TemporaryDirectory() as folder, sync_playwright() as driver:
        command = ["board", str(plan), "-o", str(Path(folder, "plan.nc")), "--no-browser"]
        command = [sys.executable, "-m", "mirp_linopy", *command]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 700})
                page.goto(server.stdout.readline().strip())
                page.locator(".call").first.wait_for()
                yield page
            finally:
                server.terminate()


def select(page: Page, position: int) -> None:
    page.locator(".call .stay").nth(position).click(force=True)
    page.wait_for_timeout(SETTLING_MS)


def cpu_milliseconds() -> float:
    """Of the board and the browser together. Unlike the clock, it holds on a busy machine."""
    return 1000 * sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(True))


if __name__ == "__main__":
    main()
