"""What the manual states is what the code does."""

import inspect
import re
import runpy

import pytest
import yaml
from docs.examples import FENCE, PAGES, ROOT
from milp import small

import mirp_linopy as mirp

MAKE_API = runpy.run_path(str(ROOT / "docs/make_api.py"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        text = FENCE.sub("", page.read_text("utf-8"))
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    pages = (page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md"))
    assert [page for page in pages if f"]({page})" not in readme] == []


def test_the_api_reference_is_current():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert page == MAKE_API["page"](), "Run python docs/make_api.py"


def test_every_argument_is_described():
    shared = MAKE_API["parts"](mirp.api)[1]
    for function in filter(inspect.isfunction, (getattr(mirp, name) for name in mirp.__all__)):
        described = shared | MAKE_API["parts"](function)[1]
        assert inspect.signature(function).parameters.keys() <= described.keys(), function


def listed_variables(problem, formulation):
    """From the page's tables of variables. Without a column "in", all formulations have them."""
    text = (ROOT / f"docs/problems/{problem}.md").read_text("utf-8")
    listed = {}
    for table in re.findall(r"^\| variable \| dimensions \|.*\n(?:\|.*\n)+", text, re.MULTILINE):
        header, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
        for row in (dict(zip(header, cells, strict=False)) for cells in rows):
            if row.get("in", "all") == "all" or f"`{formulation}`" in row["in"]:
                dims = set(re.findall(r"\w+", row["dimensions"])) - {"none"}
                listed |= dict.fromkeys(re.findall(r"`(\w+)`", row["variable"]), dims)
    return listed


@pytest.mark.parametrize(("problem", "formulation"), small.FORMULATIONS)
def test_a_page_lists_the_variables_of_its_models(problem, formulation):
    variables = small.program(problem, formulation).model.variables
    built = {name: set(variables[name].dims) for name in variables}
    assert listed_variables(problem, formulation) == built


def test_the_citation_names_the_package_and_its_licence():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation.keys() >= {"cff-version", "message", "title", "authors"}
    licence = (ROOT / "LICENSE").read_text("utf-8")
    assert licence.startswith(citation["license"])
    assert citation["authors"][0]["name"] in licence
