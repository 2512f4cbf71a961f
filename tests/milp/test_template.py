"""Commands of the user's own, and the process that every external solver runs in."""

import json
import shlex
import sys
from dataclasses import replace

import numpy as np
import pytest
from filelock import FileLock
from milp import small

import mirp_linopy as mirp
from mirp_linopy.core.waiting import Condition
from mirp_linopy.milp.external.run import GUARD
from mirp_linopy.milp.external.template import words_of
from mirp_linopy.milp.processes import start_python
from mirp_linopy.milp.registry import require_solver, run_solver

# Holds a lock for as long as it lives, and ignores interrupts.
STUBBORN = """
signal.signal(signal.SIGINT, signal.SIG_IGN)
import filelock
(lock := filelock.FileLock(here / "lock")).acquire()
(here / "ready").touch()
time.sleep(3600)
"""


@pytest.fixture
def job(tmp_path):
    return small.job(small.program(), tmp_path / "model.mps", start=np.array(small.optimum()[1]))


def command(folder, body, *more):
    """A template whose program runs `body`."""
    (script := folder / "my solver.py").write_text(
        "import json, os, pathlib, shutil, signal, subprocess, sys, time\n"
        "here = pathlib.Path(__file__).parent\n"
        "model, solution, start = map(pathlib.Path, sys.argv[1:4])\n" + body
    )
    return " ".join(
        [shlex.join([sys.executable, str(script)]), "{model} {solution} {start}", *more]
    )


def test_placeholders_are_filled_and_no_shell_reads_them(job, tmp_path, monkeypatch):
    (spaced := tmp_path / "a b;c").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(spaced))
    body = "print(json.dumps([model.read_text()[:4], *sys.argv[4:]])); shutil.copy(start, solution)"
    template = command(tmp_path, body, "T={time_limit} {threads} {gap} {seed} $HOME '; x' * >")
    outcome = run_solver(template, replace(job, threads=3, gap=0.25, seed=7))
    model, limit, *rest = json.loads(job.log.read_text())
    assert model == "NAME"
    assert 0 < int(limit.removeprefix("T=")) < job.seconds
    assert rest == ["3", "0.25", "7", "$HOME", "; x", "*", ">"]
    assert outcome.solution == pytest.approx(job.start)
    assert outcome.status == "stopped"
    assert np.isnan(outcome.bound)


@small.needs("glpk")
@pytest.mark.parametrize("flag", ["-o", "-w"])
def test_glpsol_as_a_template(flag, job):
    outcome = run_solver(f"glpsol --freemps {{model}} {flag} {{solution}}", job)
    assert small.program().cost @ outcome.solution == pytest.approx(small.optimum()[0])


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("solve {model}", r"lacks \{solution\}"),
        ("solve {model} {solution} {timelimit}", 'Did you mean "time_limit"'),
        ("solve '{model} {solution}", "Pair its quotes"),
        ("no-such-solver {model} {solution}", '"no-such-solver" is not a program'),
    ],
)
def test_a_bad_template_is_refused_early(template, message):
    with pytest.raises(mirp.MirpError, match=message):
        require_solver(template)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sys.exit(3)", "failed with status 3"),
        ("import ctypes; ctypes.windll.kernel32.ExitProcess(0xC0000005)", "code 0xc0000005")
        if sys.platform == "win32"
        else ("os.kill(os.getpid(), signal.SIGKILL)", "lack of memory"),
        ("sys.exit(200)", "failed with status 200"),
        ("solution.write_text('all is well today')", "cannot be used"),
        ("solution.write_text('C1 1\\n')", "C1 is no column"),
    ],
)
def test_a_failure_is_explained(body, message, job, tmp_path):
    with pytest.raises(mirp.SolverError, match=message) as refusal:
        run_solver(command(tmp_path, body), job)
    assert str(job.log) in str(refusal.value)


@pytest.mark.parametrize("body", ["", "solution.write_text('Infeasible - objective value 0\\n')"])
def test_finding_nothing_proves_nothing(body, job, tmp_path):
    outcome = run_solver(command(tmp_path, body), job)
    assert (outcome.status, outcome.solution) == ("stopped", None)


def test_an_interrupted_command_may_still_answer(job, tmp_path, monkeypatch):
    monkeypatch.setattr("mirp_linopy.milp.external.template.GRACE", small.PLENTY_OF_SECONDS)
    body = "try: (here / 'ready').touch(); time.sleep(3600)\nexcept KeyboardInterrupt: "
    template = command(tmp_path, body + "shutil.copy(start, solution)")
    outcome = run_solver(template, replace(job, stop=Condition((tmp_path / "ready").exists)))
    assert outcome.solution == pytest.approx(job.start)


def test_a_command_that_will_not_end_is_killed(job, tmp_path):
    stop = Condition((tmp_path / "ready").exists)
    assert run_solver(command(tmp_path, STUBBORN), replace(job, stop=stop)).status == "stopped"
    with FileLock(tmp_path / "lock", timeout=small.PLENTY_OF_SECONDS) as lock:
        assert lock.is_locked


def test_the_deadline_ends_a_command(job, tmp_path):
    outcome = run_solver(command(tmp_path, "time.sleep(3600)"), replace(job, seconds=0.2))
    assert (outcome.status, outcome.solution) == ("stopped", None)


def test_a_solver_does_not_outlive_its_caller(tmp_path):
    with start_python([GUARD, *words_of(command(tmp_path, STUBBORN))]) as guard:
        assert Condition((tmp_path / "ready").exists).wait(small.PLENTY_OF_SECONDS)
        guard.stdin.close()  # As when the caller is killed.
    with FileLock(tmp_path / "lock", timeout=small.PLENTY_OF_SECONDS) as lock:
        assert lock.is_locked


@pytest.mark.parametrize("waits", [True, False])
def test_what_a_wrapper_starts_ends_with_it(waits, job, tmp_path, monkeypatch):
    if sys.platform == "win32" and not waits:
        pytest.skip("Windows keeps no record of an orphan's family")
    monkeypatch.setattr("mirp_linopy.milp.external.template.GRACE", 0)
    (tmp_path / "inner").mkdir()
    inner = words_of(command(tmp_path / "inner", STUBBORN))
    body = f"child = subprocess.Popen({inner!r})\n"
    body += "while not (here / 'inner/ready').exists(): time.sleep(0.01)\n"
    body += "(here / 'ready').touch(); child.wait()" * waits
    run_solver(command(tmp_path, body), replace(job, stop=Condition((tmp_path / "ready").exists)))
    with FileLock(tmp_path / "inner/lock", timeout=small.PLENTY_OF_SECONDS) as lock:
        assert lock.is_locked


def test_a_backslash_on_windows_is_part_of_a_path(monkeypatch):
    monkeypatch.setattr("mirp_linopy.core.paths.on_windows", lambda: True)
    template = r"""C:\bin\cbc.exe "\\host\O'Hara #1\" {model} -o={solution}"""
    assert words_of(template) == [
        "C:\\bin\\cbc.exe",
        "\\\\host\\O'Hara #1\\",
        "{model}",
        "-o={solution}",
    ]
