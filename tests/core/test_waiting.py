import subprocess
import sys

ABANDONING = """
import atexit, threading
atexit.register(lambda: print(threading.active_count()))
from mirp_linopy.core.waiting import Abandoned, run_while

began = threading.Event()

def endless():
    began.set()
    while True:
        pass

try:
    run_while(lambda: not began.is_set(), endless)
except Abandoned:
    print(threading.active_count())
"""


def test_abandoned_work_has_ended_before_python_does():
    done = subprocess.run([sys.executable, "-c", ABANDONING], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, ["2", "1"], "")
