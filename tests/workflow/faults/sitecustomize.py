"""Makes a job fail at an exact point. Python loads this at start-up if it is on PYTHONPATH.

FAULT is "JOB HOW". With `kill`, Snakemake and all its jobs get SIGKILL when the job is about to
publish its first file, of which half is then on disk, or to start its solver. With `full`, no file
can grow past 2,000 bytes.
"""

import os
import resource
import signal
import sys
from pathlib import Path


def kill(event, arguments):
    publishing = event == "os.rename" and ".partial-" in str(arguments[0])
    if publishing:
        os.truncate(arguments[0], Path(arguments[0]).stat().st_size // 2)
    if publishing or (event == "subprocess.Popen" and "highs" in str(arguments[1])):
        os.killpg(0, signal.SIGKILL)


job, how = os.environ["FAULT"].split()
if [Path(word).name for word in sys.orig_argv[1:3]] == ["jobs.py", job]:
    if how == "kill":
        sys.addaudithook(kill)
    else:
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
