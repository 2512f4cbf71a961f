"""Time and peak memory to build a MIRPLib model and write it as MPS, each in a fresh process.

MIRPLIB_DIR=/path/to/mirplib python benchmarks/build_model.py
"""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

CASES = (
    ("LR2_22_DR3_333_VC4_V14a", 60),
    ("LR2_22_DR3_333_VC4_V14a", 360),
    ("LR1_DR12_VC10_V70a", 360),
)
COLUMNS = (
    *("instance", "periods", "nonzeros", "seconds", "CPU seconds", "peak MB"),
    *("µs per nonzero", "bytes per nonzero"),
)


def measure(folder: Path, horizon: int) -> tuple[str, ...]:
    """Imports are left out of the times, but not of the memory."""
    import mirp_linopy as mirp

    for module in ("formats.instances", "formats.model_file"):
        import_module(f"mirp_linopy.{module}")
    with tempfile.TemporaryDirectory() as scratch:
        began, cpu_began = time.perf_counter(), time.process_time()
        nonzeros = mirp.export(folder, Path(scratch) / "model.mps", horizon=horizon)["nonzeros"]
        seconds, cpu = time.perf_counter() - began, time.process_time() - cpu_began
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return (
        *(folder.name, str(horizon), f"{nonzeros:,}", f"{seconds:.1f}", f"{cpu:.1f}"),
        *(f"{peak / 1e6:.0f}", f"{1e6 * seconds / nonzeros:.2f}", f"{peak / nonzeros:.0f}"),
    )


def find_instance(name: str) -> Path:
    if "MIRPLIB_DIR" not in os.environ:
        sys.exit("Set MIRPLIB_DIR to the folder that holds MIRPLib's instances.")
    library = Path(os.environ["MIRPLIB_DIR"])
    found = sorted(library.glob(f"**/{name}/metadata.txt"))
    if not found:
        sys.exit(f"{library} has no instance {name}. Check MIRPLIB_DIR.")
    return found[0].parent


def main() -> None:
    cases = [(find_instance(name), horizon) for name, horizon in CASES]
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|", flush=True)
    with ProcessPoolExecutor(max_workers=1, max_tasks_per_child=1) as pool:
        for case in cases:
            print("|", " | ".join(pool.submit(measure, *case).result()), "|", flush=True)


if __name__ == "__main__":
    main()
