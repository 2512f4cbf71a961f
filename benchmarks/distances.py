"""Sea distances from coordinates against known legs, and what they cost the first time.

    python benchmarks/distances.py SHARED -o benchmarks/distances.csv [--seas cement ocean]

SHARED holds `seas/` and `general/cases/`, each with folders of a ports.csv and a legs.csv. Every
sea is a run of `mirp distances` with an empty cache, and then a second run.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

SEAS = {
    "tankers-small": "general/cases",
    "tankers-large": "general/cases",
    "cement": "general/cases",
    "indonesia": "seas",
    "ocean": "seas",
}


def measure(folder: Path) -> dict[str, object]:
    with TemporaryDirectory() as scratch:
        output = Path(scratch) / "legs.csv"
        first, again = (run(folder / "ports.csv", output, scratch) for _ in range(2))
        found = pd.read_csv(output)
    back = found.rename(columns={"port": "to_port", "to_port": "port"})
    known = pd.read_csv(folder / "legs.csv")
    legs = known.merge(pd.concat([found, back]), on=["port", "to_port"], suffixes=("", "_found"))
    error = 100 * (legs.distance_found / legs.distance - 1)
    return {
        "sea": folder.name,
        "ports": len({*found.port, *found.to_port}),
        "legs": len(legs),
        "median_error_percent": error.abs().median(),
        "nine_in_ten_within_percent": error.abs().quantile(0.9),
        "median_bias_percent": error.median(),
        **{f"first_{name}": value for name, value in first.items()},
        "again_seconds": again["seconds"],
    }


def run(ports: Path, output: Path, cache: str) -> dict[str, float]:
    command = [sys.executable, "-m", "mirp_linopy", "distances", str(ports), "-o", str(output)]
    environment = os.environ | {"XDG_CACHE_HOME": cache, "NUMBA_CACHE_DIR": cache}
    began = time.perf_counter()
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{ports}: mirp distances failed.")
    return {
        "seconds": time.perf_counter() - began,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_mb": usage.ru_maxrss / 1024,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--seas", nargs="+", choices=SEAS, default=list(SEAS))
    options = parser.parse_args()
    rows = pd.DataFrame(measure(options.shared / SEAS[sea] / sea) for sea in options.seas).round(1)
    rows.to_csv(options.output, index=False)
    print(rows.to_string(index=False))


if __name__ == "__main__":
    main()
