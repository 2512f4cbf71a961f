"""The page in headless Chromium. Every test also fails on a console error or a network request."""

import pytest
from browsers import browser  # noqa: F401
from reporting.samples import (
    CALLS,
    checked,
    coastal_plan,
    priced,
    shuttle,
    shuttle_plan,
    without_plan,
)

import mirp_linopy as mirp
from mirp_linopy.problems import PROBLEMS
from mirp_linopy.reporting import write_report

SCRIPT = "</script><script>window.ran=1</script>"
DRAWN = ".chart:has(.main-svg .cartesianlayer)"


@pytest.fixture
def visit(browser, tmp_path):  # noqa: F811
    page, trouble, path = browser.new_page(), [], tmp_path / "report.html"
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def opened(*plans, width=1200, write=write_report, **options):
        write(plans, path, **options)
        page.set_viewport_size({"width": width, "height": 700})
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []


def scroll_through(page):
    for chart in page.locator(".chart").all():
        chart.scroll_into_view_if_needed()
        chart.locator(".cartesianlayer").wait_for(state="attached")


def test_a_phone_draws_charts_as_they_come_into_view(visit):
    at_sea = shuttle(longitude=("port", [4, 10, -9]), latitude=("port", [52, 59, 38.6]))
    page = visit(shuttle_plan(at_sea), width=375)
    page.locator(".schedule .bars .point").first.wait_for()
    assert page.locator(f".map {DRAWN}").count() == 0
    scroll_through(page)
    assert page.locator(DRAWN).count() == 8
    assert page.locator(".map .scatterlayer .js-line").count() > 3
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_names_stay_text_in_the_page_the_charts_and_the_hover(visit):
    instance = shuttle(SCRIPT, ("<b>P</b>", SCRIPT, "=1+1"), ("<i>A</i> &amp;", "%{x}"))
    page = visit(shuttle_plan(instance))
    bar = page.locator(".schedule .bars .point").first.bounding_box()
    page.mouse.move(bar["x"] + bar["width"] / 2, bar["y"] + bar["height"] / 2)
    hover = page.locator(".schedule .hovertext").text_content()
    assert f"<i>A</i> &amp;: sailing laden 50<b>P</b> → {SCRIPT}" in hover
    assert page.locator(".schedule .ytick").all_text_contents() == ["<i>A</i> &amp;", "%{x}"]
    scroll_through(page)
    assert page.locator("h1").text_content() == SCRIPT
    assert page.evaluate("window.ran") is None


def test_names_and_speeds_are_shown_where_they_have_room(visit):
    page = visit(coastal_plan())
    page.locator(".schedule .bartext").first.wait_for(state="attached")
    shown = page.locator(".schedule .bartext:visible").all_text_contents()
    assert sorted(shown) == ["10", "10", "20", "DOCK", "Mill", "Mill", "上海"]
    scroll_through(page)


def test_a_batch_sorts_by_value_and_links_to_its_plans(visit):
    page = visit(priced(10), without_plan("no-plan"), priced(3, method="mip"), priced(1))
    heading = page.locator("#runs th", has_text="objective")
    cells = page.locator(f"#runs td:nth-child({heading.evaluate('th => th.cellIndex') + 1})")
    heading.click()
    assert cells.all_text_contents() == ["310.00", "930.00", "3,100.00", ""]
    heading.click()
    assert cells.all_text_contents() == ["3,100.00", "930.00", "310.00", ""]
    assert page.locator(f"#run-3 {DRAWN}").count() == 0
    page.locator("#runs tbody a").nth(1).click()
    page.locator("#run-3 .schedule .bars .point").first.wait_for()


def test_printing_draws_every_chart_at_the_width_of_paper(visit):
    page = visit(shuttle_plan(calls=CALLS[:3]))
    widths = "[...document.querySelectorAll('.chart')].map(chart => chart.layout?.width)"
    page.evaluate(f"addEventListener('beforeprint', () => window.printed = {widths})")
    assert page.pdf(format="A4").startswith(b"%PDF")
    printed = page.evaluate("window.printed")
    assert len(printed) == 8
    assert all(300 < width <= 700 for width in printed)
    assert page.evaluate(widths)[0] > 1000


def test_every_problem_is_drawn_even_when_no_vessel_moves(visit):
    page = visit(*(checked(mirp.generate(problem), []) for problem in PROBLEMS))
    page.evaluate("document.querySelectorAll('.plan').forEach(plan => plan.open = true)")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(f".schedule {DRAWN}").count() == len(PROBLEMS)
    assert page.locator(DRAWN).count() == page.locator(".chart").count()


def test_the_pages_of_stress_and_compare_draw_and_keep_names_as_text(visit):
    plan = coastal_plan(start_date="2027-03-01")
    instance = plan.instance.assign_coords(vessel=[SCRIPT]).assign_attrs(name=SCRIPT)
    instance["commitment_vessel"] = instance.commitment_vessel.where(lambda x: x == "", SCRIPT)
    renamed = mirp.check(instance, plan.calls.assign(vessel=SCRIPT)).plan
    page = visit(renamed, width=375, write=lambda plans, path: mirp.stress(*plans, path, runs=20))
    scroll_through(page)
    assert page.locator(DRAWN).count() == 3
    assert page.locator(".chart .js-fill").count() >= 3 * 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page = visit(plan, renamed, write=lambda plans, path: mirp.compare(*plans, path))
    scroll_through(page)
    assert page.locator(".legendtext").last.text_content() == "reassigned"
    assert SCRIPT in page.inner_text("h1") and not page.evaluate("window.ran")
