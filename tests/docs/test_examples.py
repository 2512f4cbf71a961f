import pandas as pd
import pytest
from docs.examples import PAGES, REASONS_NOT_TO_RUN, ROOT, blocks_of, is_run, run_page

TUTORIAL = ROOT / "docs/tutorial.md"
WITH_EXAMPLES = [page for page in PAGES if any(map(is_run, blocks_of(page))) and page != TUTORIAL]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_run(page, tmp_path, monkeypatch):
    run_page(page, tmp_path, monkeypatch)


def test_the_tutorial_ends_in_a_comparison(tmp_path, monkeypatch):
    run_page(TUTORIAL, tmp_path, monkeypatch)
    assert (tmp_path / "study/edited.nc").exists()
    assert (tmp_path / "study/results/what-if/report.html").exists()
    summary = pd.read_csv(tmp_path / "study/results/what-if/summary.csv")
    assert list(summary.scenario) == ["base", "dearer fuel"]


def test_every_block_is_marked_in_a_known_way():
    for page in PAGES:
        for block in blocks_of(page):
            assert block.language, page
            assert block.mark in ("", "not run", "needs", "file", "output", "in full"), page
            assert block.mark != "not run" or block.argument in REASONS_NOT_TO_RUN, page


@pytest.mark.parametrize(
    "text",
    [
        "```sh\nmirp report missing.nc -o report.html\n```",
        "```sh\ntrue   # exits with 1\n```",
        "```python\nprint(2)\n```\n\n<!-- output -->\n```text\n3\n```",
    ],
)
def test_a_wrong_example_fails(text, tmp_path, monkeypatch):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(AssertionError):
        run_page(tmp_path / "page.md", tmp_path, monkeypatch)
