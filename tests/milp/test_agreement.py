"""Every solver reads the same model from both files."""

import filecmp
import gzip
import os
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from milp import small

import mirp_linopy as mirp
from mirp_linopy.core.startup import collect_garbage_less
from mirp_linopy.formats.model_check import require_same_model
from mirp_linopy.formats.model_file import write_model
from mirp_linopy.milp.registry import run_solver
from mirp_linopy.problems import get_problem


@pytest.fixture(scope="module")
def job_for(tmp_path_factory):
    """Writes each file once, for all solvers."""

    @cache
    def job(problem, formulation, suffix):
        path = tmp_path_factory.mktemp("models") / f"model{suffix}"
        return small.job(small.program(problem, formulation), path)

    return job


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("solver", small.EVERY_SOLVER)
@pytest.mark.parametrize(("problem", "formulation"), small.FORMULATIONS)
def test_all_agree_on_the_optimum(problem, formulation, solver, suffix, job_for, tmp_path):
    program, (optimum, _) = small.program(problem, formulation), small.optimum(problem, formulation)
    job = replace(job_for(problem, formulation, suffix), log=tmp_path / "solver.log")
    if solver == "highs":  # It solves from memory, so its reading of the file is judged apart.
        require_same_model(program, job.model_file)
    outcome = run_solver(solver, job)
    calls = program.decode(outcome.solution)
    verdict = get_problem(problem).check(program.instance, calls)
    assert outcome.status == "optimal"
    assert outcome.version[0].isdigit()
    assert calls.quantity.sum() > 0
    assert verdict.violations == ()
    assert [verdict.objective, outcome.bound] == pytest.approx([optimum] * 2, rel=1e-6)


@pytest.fixture(scope="module")
def accented(tmp_path_factory):
    """An instance with awkward names, and its two files."""
    folder = tmp_path_factory.mktemp("names") / "dossier été"
    plain, ports = small.instance(), ["São Tomé", "e1: -3 <= 港", "end"]
    renamed = dict(zip(plain.port.values, ports, strict=True))
    instance = plain.assign_coords(port=ports, to_port=ports, vessel=["Ægir \\ II"])
    instance["start_port"] = "vessel", [renamed[port] for port in plain.start_port.values]
    instance.attrs = plain.attrs | {"name": "Côte d'Azur 2"}
    files = folder / "modèle 1.LP.gz", folder / "modèle 1.mps"
    for file in files:
        mirp.export(instance, file)
    return instance, *files


@pytest.mark.parametrize("solver", small.EVERY_SOLVER)
def test_names_with_spaces_and_accents_give_legal_files(solver, accented):
    instance, model, mps = accented
    assert gzip.decompress(model.read_bytes()).isascii() and mps.read_bytes().isascii()
    plan = mirp.solve(instance, method="mip", solver=solver, threads=1, model_file=model)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(small.optimum()[0])
    assert set(plan.calls.port) <= set(instance.port.values)


def export_all(folder):
    collect_garbage_less()
    for problem, formulation in small.FORMULATIONS:
        for suffix in (".mps", ".lp", ".mps.gz"):
            path = Path(folder) / f"{problem}-{formulation}{suffix}"
            write_model(small.program(problem, formulation), path)


def test_exports_are_the_same_bytes_in_every_process(tmp_path):
    export_all(tmp_path / "here")
    script = f"import sys; from milp.{Path(__file__).stem} import export_all"
    hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    subprocess.run(
        [sys.executable, "-c", f"{script}; export_all(sys.argv[1])", tmp_path / "there"],
        env=os.environ | {"PYTHONHASHSEED": hash_seed, "PYTHONPATH": os.pathsep.join(sys.path)},
        check=True,
    )
    files = sorted((tmp_path / "here").iterdir())
    differing = [
        f.name for f in files if f.read_bytes() != (tmp_path / "there" / f.name).read_bytes()
    ]
    assert len(files) == 3 * len(small.FORMULATIONS)
    assert differing == []


@pytest.mark.parametrize("problem", dict(small.FORMULATIONS))
def test_exports_do_not_depend_on_how_an_instance_is_stored(problem, tmp_path):
    mirp.convert(small.instance(problem), tmp_path / "instance.nc")
    mirp.export(tmp_path / "instance.nc", tmp_path / "stored.mps")
    formulation = get_problem(problem).formulation_name(None)
    write_model(small.program(problem, formulation), tmp_path / "drawn.mps")
    assert filecmp.cmp(tmp_path / "stored.mps", tmp_path / "drawn.mps", shallow=False)
