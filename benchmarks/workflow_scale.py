"""Time the dry run and the aggregation of 200 runs against 2,000. The target is 12 times at most.

    python benchmarks/workflow_scale.py [--runs 200]

One tiny instance is solved, and its plan stands in for every run's: the work timed does not depend
on how plans were found. Each instance has ten seeds. Exits with 1 if the target is missed.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import yaml

import mirp_linopy as mirp
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config import parse_config

SEEDS, GROWTH, TARGET = 10, 10, 12
TINY: dict[str, Any] = {
    "problem": "full-cargo",
    "vessels": 2,
    "classes": 1,
    "discharging_ports": 1,
    "horizon": 20,
}
STEPS = {
    "dry run": ["--dry-run", "--forceall"],
    "aggregation": ["summary", "report", "--allowed-rules", "summary", "report"],
}


def make_study(folder: Path, runs: int, plan: Path) -> None:
    entries = [{"generate": TINY, "name": f"tiny-{number}"} for number in range(runs // SEEDS)]
    config = {"instances": entries, "seeds": list(range(SEEDS)), "methods": ["mip"]}
    mirp.init(folder)
    (folder / "config/config.yaml").write_text(yaml.safe_dump(config))
    for path, case in Study(parse_config(config, "config"), "config").cases.items():
        case_folder = folder / "results/runs" / path
        for run in case.runs:
            (case_folder / run).mkdir(parents=True)
            shutil.copy(plan, case_folder / run / "plan.nc")
        (case_folder / "check.csv").touch()


def seconds(folder: Path, arguments: list[str]) -> tuple[float, float]:
    """Wall and CPU time of one Snakemake command, with its jobs."""

    def clocks() -> tuple[float, float]:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.perf_counter(), usage.ru_utime + usage.ru_stime

    wall, cpu = clocks()
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "1"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-5000:])
    return clocks()[0] - wall, clocks()[1] - cpu


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="the smaller size, a multiple of 10")
    runs = parser.parse_args().runs
    if runs < SEEDS or runs % SEEDS:
        parser.error(f"--runs must be a multiple of {SEEDS}")
    sizes = runs, GROWTH * runs
    times: dict[tuple[str, int], tuple[float, float]] = {}
    with tempfile.TemporaryDirectory(prefix="mirp-scale-") as scratch:
        plan = Path(scratch) / "plan.nc"
        mirp.solve(mirp.generate(**TINY), plan, method="mip", threads=1)
        for size in sizes:
            folder = Path(scratch) / str(size)
            make_study(folder, size, plan)
            times |= {(step, size): seconds(folder, STEPS[step]) for step in STEPS}
            rows = (folder / "results/summary.csv").read_text().count("\n") - 1
            assert rows == size, f"the summary of {size} runs has {rows} rows"

    print(f"| step | {sizes[0]:,} runs | {sizes[1]:,} runs | ratio |\n|---|---|---|---|")
    ratios = []
    for step in STEPS:
        small, large = (times[step, size] for size in sizes)
        ratios.append(large[0] / small[0])
        cells = " | ".join(f"{wall:.1f} s ({cpu:.1f} s CPU)" for wall, cpu in (small, large))
        print(f"| {step} | {cells} | {ratios[-1]:.1f} |")
    return int(max(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
