"""The board in headless Chromium. Every test also fails on an error or an outside request."""

from contextlib import ExitStack

import pytest
from board import coast
from board.coast import CAPE, LOADING, TOWN, edit, open_board
from browsers import browser, playwright  # noqa: F401

import mirp_linopy as mirp
from mirp_linopy.cli import main

expect = playwright.expect
expect.set_options(timeout=1000 * coast.PATIENCE)
MARKUP = "<img src=x onerror='window.ran=1'>"


@pytest.fixture
def visit(browser):  # noqa: F811
    trouble = []
    with ExitStack() as stack:

        def opened(board):
            address = stack.enter_context(coast.served(board))
            page = browser.new_page(
                viewport={"width": 1366, "height": 700}, timezone_id="Asia/Tokyo"
            )
            stack.callback(page.close)
            page.set_default_timeout(1000 * coast.PATIENCE)
            page.on("pageerror", trouble.append)
            page.on("console", lambda line: "Policy" in line.text and trouble.append(line.text))
            page.on("request", lambda r: r.url.startswith(address) or trouble.append(r.url))
            page.goto(address)
            page.locator("#tanks .row").first.wait_for()
            return page

        yield opened
    assert trouble == []


def middle(page, call):
    box = page.locator(f"#call-{call} .stay").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def hold(page, call, days, pixels_down=0):
    """Drag a call, and do not let go."""
    day = (page.locator("#axis").bounding_box()["width"] - 20) / 12
    x, y = middle(page, call)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + days * day, y + pixels_down, steps=2)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def did(page, step):
    expect(page.locator("#undo")).to_have_attribute("title", f"Undo: {step} (Ctrl+Z)")


def test_drag_until_a_tank_runs_dry_then_undo_pin_optimise_and_save(visit, board, path, capsys):
    page = visit(board)
    hold(page, TOWN, days=3)
    expect(page.locator("#broken")).to_contain_text("Runs dry: Town")  # Before it is dropped.
    assert board.revision == 0
    page.mouse.up()
    did(page, "move the call at Town")
    message = "Sat 6 Mar 00:00: stock is 50 below its minimum by Sun 7 Mar 00:00"
    page.get_by_text(message).click()
    expect(page.locator("#tank-1")).to_have_attribute("aria-selected", "true")

    page.click("#undo")
    expect(page.locator("#verdict")).to_have_text("No rule is broken")
    page.mouse.click(*middle(page, CAPE))
    page.get_by_role("button", name="Pin", exact=True).click()
    did(page, "pin the call at Cape")

    page.select_option("#seconds", "600")
    page.click("#optimise")
    page.locator("#job:has-text('best cost 500'):visible, #proposal:visible").first.wait_for()
    page.locator("#stop").dispatch_event("click")
    expect(page.locator("#proposal")).to_contain_text("It costs 500 (\N{MINUS SIGN}200)")
    assert board.now.verdict.objective == pytest.approx(700)
    page.get_by_role("button", name="Accept").click()
    did(page, "optimise")
    page.click("#save")
    expect(page.locator("#notices")).to_contain_text("Saved plan.nc.")

    assert main(["check", str(path), str(path)]) == 0
    assert capsys.readouterr().out.startswith("feasible: objective 500.000")
    pinned = mirp.load_plan(path).calls.query("pinned")
    assert pinned[["vessel", "port", "start", "quantity"]].values.tolist() == [
        ["Ada", "Cape", 7.5, 300]
    ]


def test_every_edit_works_from_the_keyboard(visit, board):
    page = visit(board)
    page.focus("#schedule")
    press(page, "ArrowRight", "ArrowRight", *["Shift+ArrowRight"] * 3, "Shift+PageDown", "p")
    did(page, "pin the call at Town")
    assert board.now.call(TOWN).start == pytest.approx(4 + 3 / 24)

    press(page, "Enter")
    page.get_by_label("Speed in").press("ArrowUp")
    expect(page.locator("#costs")).to_contain_text("fuel 200 \N{MINUS SIGN}200")
    press(page, "Tab", "Tab", "5", "0", "0", "Enter")
    expect(page.locator("#selected")).to_contain_text("discharges 500")

    press(page, "Escape", "Shift+ArrowDown")
    expect(page.locator("#broken")).to_contain_text("Cargo: Bea, Town")
    press(page, "Escape", "n", "Delete")
    did(page, "delete the call at Town")
    revision = board.revision
    press(page, "Control+z", "Control+z", "Control+y")
    while board.revision < revision + 3:
        page.wait_for_timeout(20)
    expect(page.locator("#selected h2")).to_have_text("Bea at Town")
    press(page, "a", "C", "Tab", "Enter")
    did(page, "add a call at Cape")
    press(page, "Control+s")
    expect(page.locator("#notices")).to_contain_text("It breaks rules")
    assert [(call.vessel, call.port) for call in board.saved.calls] == [
        *(("Ada", "Well"), ("Bea", "Town"), ("Bea", "Cape"), ("Ada", "Cape"))
    ]


def test_a_call_is_dragged_to_another_vessel_and_what_was_typed_stays_with_its_call(visit, board):
    page = visit(board)
    hold(page, TOWN, days=1)
    press(page, "Escape")
    page.mouse.up()
    page.get_by_label("quantity of parcel 1").fill("550")
    hold(page, LOADING, days=0, pixels_down=45)
    page.mouse.up()
    did(page, "move the call at Well")
    found = [(c.vessel, c.start, sum(p.quantity for p in c.parcels)) for c in board.now.calls]
    assert found == [("Bea", 0.5, 900), ("Ada", 3, 550), ("Ada", 7.5, 300)]


def test_reports_show_what_breaks_and_the_stress_test_marks_each_tank(visit, board):
    page = visit(board)
    page.click("#delay")
    page.get_by_label("By hours").fill("99")
    press(page, "Enter")
    expect(page.locator("#corrections")).to_contain_text("Ada is 99 hours late")
    page.click("#stress")
    expect(page.locator("#tanks .chance").first).to_contain_text("% risk")
    assert page.locator("#tanks .spread").count() == 3
    assert page.locator("#tanks .row").first.get_attribute("id") == "tank-1"

    page.click("#tank-2")
    page.get_by_label("Opening stock").fill("100")
    page.get_by_role("button", name="Correct the rate").click(delay=300)
    expect(page.locator("#broken")).to_contain_text("Runs dry: Cape")
    page.get_by_label("Of", exact=True).fill("10")
    page.get_by_label("Until").fill("2027-03-09T00:00")
    press(page, "Enter")
    expect(page.locator("#corrections")).to_contain_text("rate 10 from Mon 1 Mar 00:00 until Tue 9")
    expect(page.locator("#broken")).not_to_contain_text("Cape")


def test_a_draft_another_tab_and_a_changed_file_are_noticed_and_names_stay_text(visit, path):
    mirp.convert(coast.plan(ada=MARKUP, town=f"{MARKUP}!"), path)
    edit(open_board(path), "move", call=TOWN, vessel=MARKUP, start=1)
    page = visit(board := open_board(path))
    page.get_by_role("button", name="Restore").click()
    page.get_by_text(f"Cannot arrive in time: {MARKUP}, {MARKUP}!").click()
    expect(page.locator("#selected h2")).to_have_text(f"{MARKUP} at {MARKUP}!")

    edit(board, "delete", call=CAPE)
    expect(page.locator("#notices")).to_contain_text("changed in another tab")
    assert page.locator(".call").count() == 2

    mirp.convert(coast.plan(), path)
    page.click("#save")
    page.get_by_role("button", name="Cancel").click()
    assert len(mirp.load_plan(path).calls) == 3
    assert page.locator("img").count() == 0


def test_a_problem_in_whole_periods_is_edited_without_dates(visit, tmp_path):
    instance = tmp_path / "instance.nc"
    mirp.generate("multiproduct", 1, instance, ports=2, vessels=1, horizon=12)
    page = visit(board := open_board(instance, tmp_path / "new.nc"))
    expect(page.locator("#repair")).to_be_hidden()
    page.locator("#schedule svg").dblclick(position={"x": 160, "y": 30})
    page.get_by_role("button", name="Add", exact=True).click()
    page.locator("#call-0").wait_for()
    hold(page, 0, days=2.2)
    page.mouse.up()
    expect(page.get_by_label("Starts")).to_have_value("4")
    expect(page.locator("#redo")).to_be_disabled()
    did(page, "move the call at Port_0")
    assert set(board.now.case.rows(board.now.calls).period) == {4}
