"""A tiny instance, and workspaces in which the real Snakemake runs."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from mirp_linopy.core.instance import make_instance

FAULTS = Path(__file__).parent / "faults"
# As `python -m snakemake`, but a third quicker to start.
SNAKEMAKE = """
from mirp_linopy.core.startup import collect_garbage_less
collect_garbage_less()
import snakemake.__main__
"""
# The town runs dry in period 5 unless one cargo arrives: the sailing and both port fees.
OPTIMUM = 40 + 1 + 2


def shuttle(**changes):
    fields = {
        "horizon": 7,
        "role": ("port", ["loading", "discharging"]),
        "rate": 10,
        "opening_stock": ("port", [100, 50]),
        "max_stock": 200,
        "port_fee": ("port", [1, 2]),
        "capacity": 100,
        "start_port": "Well",
        "optional": ("vessel", [0, 1]),
        "travel_time": 2,
        "travel_cost": 40,
    }
    labels = {"port": ["Well", "Town"], "vessel": ["Ada", "Bea"]}
    return make_instance("shuttle", "split-cargo", labels, **fields | changes)


class Workspace:
    def __init__(self, folder):
        self.folder = folder

    def __truediv__(self, path):
        return self.folder / path

    def copy(self, folder):
        """With its times and Snakemake's records, so that finished work stays finished."""
        return Workspace(shutil.copytree(self.folder, folder / "copy"))

    def configure(self, config, name="config"):
        text = yaml.safe_dump(config, allow_unicode=True)
        (self / f"config/{name}.yaml").write_text(text, encoding="utf-8")

    def run(self, *arguments, status=0, **environment):
        """Snakemake's output. FAULT=... brings in faults/sitecustomize.py."""
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MIRPLIB", "SNAKE"))}
        if "FAULT" in environment:
            paths = [str(FAULTS), *filter(None, [inherited.get("PYTHONPATH")])]
            environment["PYTHONPATH"] = os.pathsep.join(paths)
        done = subprocess.run(
            [sys.executable, "-c", SNAKEMAKE, "--cores", "2", "--scheduler", "greedy", *arguments],
            cwd=self.folder,
            env=inherited | {"no_proxy": "127.0.0.1"} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
            timeout=900,
        )
        assert done.returncode == status, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def waiting(self, *arguments, **environment):
        """How many jobs of each rule a run would start."""
        output = self.run(*arguments, "--dry-run", **environment)
        counts = dict(re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE))
        return {rule: int(count) for rule, count in counts.items() if rule not in ("all", "total")}
