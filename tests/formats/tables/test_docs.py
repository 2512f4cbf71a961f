import re
import runpy
from pathlib import Path

import pytest

import mirp_linopy as mirp
from mirp_linopy.core import limits
from mirp_linopy.formats.tables.entries import MOST_VALUES
from mirp_linopy.formats.tables.table import MOST_TABLE_CELLS
from mirp_linopy.problems import problem_of

DOCS = Path(__file__).parents[3] / "docs"
INPUTS = (DOCS / "inputs.md").read_text("utf-8")


def test_the_page_of_fields_is_current():
    page = runpy.run_path(str(DOCS / "make_fields.py"))["page"]()
    assert (DOCS / "fields.md").read_text("utf-8") == page, "Run python docs/make_fields.py"


def test_the_limits_are_stated():
    stated = re.findall(r"\| ([\d,]+)(?: bytes)? \|\n", INPUTS[INPUTS.index("## Limits") :])
    real = [limits.MOST_BYTES, MOST_TABLE_CELLS, *limits.MOST_LABELS.values()]
    assert stated == [f"{limit:,}" for limit in (*real, limits.MOST_CELLS, MOST_VALUES)]


def test_the_example_sails_by_sea_and_has_a_plan(tmp_path):
    (tmp_path / "fleet.yaml").write_text(re.search(r"```yaml\n(.*?)```", INPUTS, re.DOTALL)[1])
    instance = mirp.load(tmp_path / "fleet.yaml")
    leg = problem_of(instance).complete(instance).sel(port="Rotterdam", to_port="Lisbon")
    # The great circle, across France and Spain, is 1,790 km.
    assert 1950 < leg.distance < 2200
    assert (leg.travel_time == 4).all()
    assert leg.travel_cost.item() == pytest.approx(20 * leg.distance.item())
    assert mirp.solve(instance, method="mip", threads=1).status == "optimal"
