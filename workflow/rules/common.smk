"""The study, the paths of its results, and the functions that rules look things up with."""

import json
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from mirp_linopy import MirpError, __version__
from mirp_linopy.core.provenance import code_hash
from mirp_linopy.study import resources as needs
from mirp_linopy.study import shipped
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config_files import DEFAULT_FILE, read_config
from mirp_linopy.study.requests import save_request

BAD_INPUT = 2
JOBS = shipped("workflow/scripts/jobs.py")
# Every rule's shell command. It means the same to bash and to Windows' cmd.exe.
RUN_JOB = "{params.command:q} --threads={threads} --log={log:q}"


@contextmanager
def plain_errors():
    try:
        yield
    except MirpError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)


def short_name(file):
    file = Path(file).absolute()
    return (file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file).as_posix()


with plain_errors():
    # Snakemake lists the files of --configfile first, though they count last.
    named = list(workflow.overwrite_configfiles)
    config_files = [*workflow.configfiles[len(named) :], *named] or [DEFAULT_FILE]
    study = Study(*read_config(config_files, workflow.config_settings.config_args, config))
    if study.library.groups_to_fetch:
        study.expand(with_library=False)
    else:
        study.cases

RESULTS = study.results
CASE = RESULTS / "runs" / "{case}"
LOGS = RESULTS / "logs"
INSTANCE = (CASE / "instance.nc").as_posix()
MODEL = (CASE / "{formulation}" / "model.{format}").as_posix()
PLAN = (CASE / "{run}" / "plan.nc").as_posix()
CHECK = (CASE / "check.csv").as_posix()
BEST = (CASE / "best.nc").as_posix()
REPORT = (RESULTS / "report.html").as_posix()


wildcard_constraints:
    case=r"[^/]+/[^/]+/[^/]+",
    run=r"[^/]+/[^/]+/seed-[^/]+",
    formulation=r"[^/]+",
    format=r"(mps|lp)(\.gz)?",
    group=r"[12]",


def job(name, settings_of=lambda wildcards: {}):
    """The params with which RUN_JOB calls the function `name` of scripts/jobs.py.

    settings_of: what the result depends on beside its inputs, as plain data by argument name.
    """

    def settings(wildcards):
        """Snakemake reruns the job when this changes."""
        code = {"version": __version__, "code_hash": code_hash()}
        return json.dumps({**code, "settings": settings_of(wildcards)}, sort_keys=True)

    def command(wildcards, input, output):
        """Snakemake does not compare what takes `input`, so the installation may be moved."""
        files = {"output": output[0], "outputs": output} | dict([*input.items(), *output.items()])
        return [sys.executable, str(JOBS), name, str(save_request(files, settings_of(wildcards)))]

    return {"settings": settings, "command": command}


def cases():
    """All cases by path. Snakemake comes back here once it has unpacked the library."""
    for group in study.library.groups_to_fetch:
        checkpoints.fetch_mirplib.get(group=group)
    with plain_errors():
        return study.cases


def case_of(wildcards):
    return study.cases[wildcards.case]


def run_of(wildcards):
    return case_of(wildcards).runs[wildcards.run]


def source_files(wildcards):
    return [file for file in case_of(wildcards).files() if "{" not in str(file)]


def source_stamps(wildcards):
    """Snakemake would take braces in an input for a wildcard, so such files are watched here."""
    files = case_of(wildcards).files()
    return {str(file): file.stat().st_mtime_ns for file in files if "{" in str(file)}


def for_each_case(pattern):
    return lambda wildcards: [pattern.format(case=path) for path in cases()]


def all_models(wildcards):
    return [
        MODEL.format(case=path, formulation=formulation, format=suffix)
        for path, case in cases().items()
        for formulation in case.formulations
        for suffix in study.config.model_formats
    ]


def model_to_solve(wildcards):
    if run_of(wildcards).method != "mip":
        return []
    return MODEL.format(case=wildcards.case, formulation=Path(wildcards.run).parts[0], format="mps")


def plans_of_case(wildcards):
    return [PLAN.format(case=wildcards.case, run=run) for run in case_of(wildcards).runs]


def all_plans(wildcards):
    return [PLAN.format(case=path, run=run) for path, case in cases().items() for run in case.runs]


def all_labels():
    return [case.labels for case in cases().values() for _ in case.runs]


def try_out_waiting_jobs():
    """Stop before any job starts if an instance, a scenario, a formulation or a solver is wrong."""
    trials, solvers = {}, set()
    advanced = any(own.name in ("advance_plan", "plan_step") for own in workflow.dag.needrun_jobs())
    stressed = any(own.name == "stress_plan" for own in workflow.dag.needrun_jobs())
    for waiting in workflow.dag.needrun_jobs():
        if waiting.name in ("make_instance", "write_model", "solve_run", "plan_step"):
            case = case_of(waiting.wildcards)
            trials[waiting.wildcards.case] = {
                "recipe": {"scenario": case.scenario, **case.recipe},
                "extension": case.extension,
                "start": case.start,
                "runs": [asdict(run) for run in case.runs.values()] if case.start else [],
                "formulations": list(case.formulations.values()),
                "advanced": advanced,
                "stressed": stressed,
                "robust": any(run.robust for run in case.runs.values()),
                "place": f'{study.source}, instance "{case.instance}"',
            }
        if waiting.name == "solve_run":
            solvers.add(run_of(waiting.wildcards).solver)
        if waiting.name == "plan_step":
            solvers.add(first_run(waiting.wildcards).solver)
    if trials:
        here = not workflow.non_local_exec
        given = {"trials": list(trials.values()), "solvers": sorted(solvers), "solving_here": here}
        if subprocess.run([sys.executable, JOBS, "try_out", save_request({}, given)]).returncode:
            sys.exit(BAD_INPUT)


def announce_report():
    if any(done.name == "report" for done in workflow.dag.jobs):
        print(f"The report is in {Path(REPORT).resolve()}")
    if any(done.name == "rolling" for done in workflow.dag.jobs):
        print(f"The seasons are in {Path(ROLLING_REPORT).resolve()}")
