"""Against MIRPLib's own files."""

import numpy as np
import pytest
from problems.split_cargo.cases import equals_official, program_of, verdict_of

import mirp_linopy as mirp


@pytest.mark.parametrize(
    ("name", "horizon", "tolerance"),
    # The second has no coordinates, and its distances are rounded.
    [("LR1_DR03_VC03_V10b", 360, 1e-5), ("LR1_DR08_VC10_V40a", 120, 1e-3)],
)
def test_mps_equals_the_official_file(mirplib, tmp_path, name, horizon, tolerance):
    mirp.export(mirplib / "group2" / name, tmp_path / "model.mps", horizon=horizon)
    assert equals_official(mirplib, tmp_path / "model.mps", f"{name}_t{horizon}", tolerance)


@pytest.mark.parametrize(
    ("name", "objective"), [("LR1_DR02_VC01_V6a", 33808.95), ("LR1_DR02_VC02_V6a", 74981.66)]
)
def test_optimal_class_flows_become_checked_schedules(mirplib, name, objective):
    instance = mirp.load(mirplib / "group2" / name, horizon=120)
    program = program_of(instance)
    lines = (mirplib / "solutions" / f"{name}_t120.sol").read_text().splitlines()
    values = dict(line.split() for line in lines if not line.startswith("#"))
    solution = np.array([values.get(column, 0) for column in program.column_names], float)

    calls = program.decode(solution)
    verdict = verdict_of(instance, calls)
    assert not verdict.violations
    assert verdict.objective == pytest.approx(objective, abs=0.01)
    assert set(calls.vessel) == set(instance.vessel.values)
    assert program.encode(calls)[program.integer] == pytest.approx(solution[program.integer])
