"""Where MIRPLib's instances are, and where our results on them are kept."""

import os
from pathlib import Path

import xarray as xr

import mirp_linopy as mirp

HERE = Path(__file__).parent
PLANS, RUNS, PROGRESS = HERE / "plans", HERE / "runs.csv", HERE / "progress.csv"
# The columns that tell one run from another.
RUN = ["set", "horizon", "instance", "solver", "seed"]
MIRPLIB = Path(os.environ.get("MIRPLIB_DIR", "mirplib"))
FOLDERS = {group: sorted(MIRPLIB.glob(f"group{group}/LR*")) for group in (1, 2)}


def load(name: str, horizon: int) -> xr.Dataset:
    for folder in (*FOLDERS[1], *FOLDERS[2]):
        if folder.name == name:
            return mirp.load(folder, horizon=horizon)
    raise SystemExit(f"{name} is in neither group1 nor group2 of {MIRPLIB}. Set MIRPLIB_DIR.")
