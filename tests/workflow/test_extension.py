import pytest
from workflow.studies import OPTIMUM, shuttle

import mirp_linopy as mirp
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config import parse_config
from mirp_linopy.study.extension import describe_extension, load_extension

TOLL = """
def extend(model, instance):
    model.objective += {} * model.variables["operates"].sel(port="Town").sum()
"""


def test_a_config_names_the_file_and_a_change_to_it_reruns(workspace):
    mirp.convert(shuttle(), workspace / "shuttle.nc")
    (workspace / "own.py").write_text(TOLL.format(5))
    workspace.configure(
        {"instances": [{"path": "shuttle.nc"}], "methods": "mip", "extend": "own.py"}
    )
    workspace.run("check")
    (plan,) = map(mirp.load_plan, workspace.folder.rglob("plan.nc"))
    assert (plan.status, plan.objective) == ("optimal", OPTIMUM + 5)
    (workspace / "own.py").write_text(TOLL.format(6))
    assert workspace.waiting("solve").keys() == {"write_model", "solve_run", "solve"}


@pytest.mark.parametrize(
    ("text", "message"), [("x = 1", "lacks its function"), ("def extend(:", "SyntaxError")]
)
def test_a_file_without_the_function_is_refused(text, message, tmp_path):
    (tmp_path / "own.py").write_text(text)
    with pytest.raises(mirp.InputError, match=message):
        load_extension(describe_extension(tmp_path / "own.py"))


def test_runs_with_and_without_it_do_not_share_results():
    entry = {"generate": {"problem": "split-cargo"}}
    for extend, message in ((__file__, "another name"), ("absent.py", "cannot be read")):
        config = parse_config({"instances": [entry, entry | {"extend": extend}]}, "config")
        with pytest.raises(mirp.InputError, match=message):
            Study(config, "config").expand(with_library=False)
