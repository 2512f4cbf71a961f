"""Against MIRPLib's own files."""

import highspy
import pandas as pd
import polars as pl
import pytest
from problems.split_cargo.cases import equals_official, program_of, solved, verdict_of

import mirp_linopy as mirp
from mirp_linopy.bounds.split_cargo import merged_cargo_flow
from mirp_linopy.formats.names import from_lp

SMALLEST, LARGEST = "LR1_1_DR1_3_VC1_V7a", "LR2_22_DR3_333_VC4_V14a"


def published_calls(mirplib, name, horizon):
    return pd.read_csv(mirplib / "solutions" / f"{name}_t{horizon}.csv").assign(product="product")


@pytest.mark.parametrize(("name", "horizon"), [(SMALLEST, 45), (LARGEST, 60)])
def test_mps_equals_the_official_file(mirplib, tmp_path, name, horizon):
    mirp.export(mirplib / "group1" / name, tmp_path / "model.mps", horizon=horizon)
    assert equals_official(mirplib, tmp_path / "model.mps", f"{name}_t{horizon}")


def test_lp_holds_the_official_model_under_legal_names(mirplib, tmp_path):
    mirp.export(mirplib / "group1" / SMALLEST, tmp_path / "model.lp", horizon=45)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(tmp_path / "model.lp")) == highspy.HighsStatus.kOk
    lp = highs.getLp()
    lp.col_names_ = from_lp(pl.Series(lp.col_names_)).to_list()
    lp.row_names_ = from_lp(pl.Series(lp.row_names_)).to_list()
    highs.passModel(lp)
    highs.writeModel(str(tmp_path / "respelt.mps"))
    assert equals_official(mirplib, tmp_path / "respelt.mps", f"{SMALLEST}_t45")


@pytest.mark.parametrize(
    ("name", "horizon", "objective"), [(SMALLEST, 45, -13271.186), (LARGEST, 60, -26513.172)]
)
def test_known_plans_pass_at_their_objectives(mirplib, name, horizon, objective):
    instance = mirp.load(mirplib / "group1" / name, horizon=horizon)
    verdict = verdict_of(instance, published_calls(mirplib, name, horizon))
    assert not verdict.violations
    assert verdict.objective == pytest.approx(objective, abs=1e-3)


@pytest.mark.parametrize("formulation", ["arc-flow", "cargo-flow"])
def test_models_price_a_known_plan_as_the_checker_does(mirplib, formulation):
    program = program_of(mirp.load(mirplib / "group1" / SMALLEST, horizon=45), formulation)
    held = program.fixed(program.encode(published_calls(mirplib, SMALLEST, 45)))
    assert solved(held)[0] == pytest.approx(-13271.186, abs=1e-3)


def test_merged_relaxation_lies_between_the_published_bound_and_plan(mirplib):
    instance = mirp.load(mirplib / "group1" / SMALLEST, horizon=45)
    bound, _ = solved(program_of(instance, "cargo-flow", merged_cargo_flow).relaxed())
    assert -14410 < bound < -13272
