"""Undoing, drafts, saving and jobs."""

import errno

import pytest
from board import coast
from board.coast import CAPE, LOADING, TOWN, edit, finished, open_board

import mirp_linopy as mirp
from mirp_linopy.board.risk import risk_view
from mirp_linopy.board.state import Conflict
from mirp_linopy.cli import main

LATER = {"kind": "move", "call": TOWN, "vessel": "Ada", "start": 4}
TANK = {"port": "Town", "product": "oil"}


def starts(board):
    return [call.start for call in board.now.calls]


def test_undo_and_redo_go_through_edits_and_corrections(board):
    edit(board, **LATER)
    edit(board, "stock", **TANK, stock=100)
    board.undo()
    assert (starts(board), board.now.verdict.feasible) == ([0.5, 4, 7.5], True)
    board.undo()
    board.undo()
    status = board.status(None)
    assert (status["undo"], status["redo"]) == (None, "move the call at Town")
    assert not status["unsaved"]
    assert not board.draft.path.exists()
    board.redo()
    edit(board, "delete", call=CAPE)
    assert (starts(board), board.status(None)["redo"]) == ([0.5, 4], None)


def test_a_draft_holds_calls_pins_and_corrections(board, path):
    edit(board, **LATER)
    edit(board, "pin", calls=[TOWN], pinned=True)
    edit(board, "rate", **TANK, first=2, last=5, value=10, percent=True)
    edit(board, "delay", vessel="Bea", periods=1)
    again = open_board(path)
    with pytest.raises(mirp.InputError, match="draft"):
        edit(again, "delete", call=CAPE)
    again.answer_offer(restore=True)
    assert again.status(None)["plan"] == board.status(None)["plan"]
    again.save(overwrite=False)
    assert [file.name for file in path.parent.iterdir()] == ["plan.nc"]
    saved = mirp.load_plan(path)
    assert saved.calls.pinned.tolist() == [False, True, False]
    assert saved.instance.rate.sel(TANK).values[:7] == pytest.approx([50, 50, 55, 55, 55, 55, 50])


def test_a_draft_can_take_back_a_correction_that_was_saved(board, path):
    edit(board, "stock", **TANK, stock=100)
    board.save(overwrite=False)
    board.undo()
    again = open_board(path)
    again.answer_offer(restore=True)
    assert again.now.case.instance.opening_stock.sel(TANK) == 250


def test_a_discarded_draft_can_still_be_redone(board, path):
    edit(board, **LATER)
    again = open_board(path)
    again.answer_offer(restore=False)
    assert (starts(again), again.draft.path.exists()) == ([0.5, 3, 7.5], False)
    again.redo()
    assert starts(again) == [0.5, 4, 7.5]


def test_a_draft_that_cannot_be_restored_says_why_and_stays(board, path):
    edit(board, **LATER)
    mirp.convert(coast.plan(ada="Ida"), path)
    words, version = open_board(path).offer
    assert version is None
    assert "plan.nc has changed since" in words
    assert '"Ada" is not a vessel' in words
    board.draft.path.write_bytes(board.draft.path.read_bytes()[:50])
    assert "damaged" in open_board(path).offer[0]


def test_a_full_disk_loses_neither_the_edit_nor_the_old_plan(board, path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr("os.fsync", full)
    edit(board, **LATER)
    assert "not in the draft" in board.notice
    with pytest.raises(mirp.InputError, match="No space"):
        board.save(overwrite=False)
    assert (starts(board), path.read_bytes()) == ([0.5, 4, 7.5], before)


def test_a_file_that_changed_on_disk_is_overwritten_only_on_request(board, path):
    edit(board, **LATER)
    mirp.convert(coast.plan(ada="Ida"), path)
    assert board.status(None)["outputIsForeign"]
    with pytest.raises(Conflict):
        board.save(overwrite=False)
    assert mirp.load_plan(path).calls.vessel[0] == "Ida"
    board.save(overwrite=True)
    assert mirp.load_plan(path).calls.start.tolist() == [0.5, 4, 7.5]
    assert not board.status(None)["outputIsForeign"]


def test_an_instance_opens_without_calls_and_spares_a_plan_that_is_there(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    mirp.convert(coast.plan().instance, source := path.with_name("fleet.yaml"))
    board = open_board(source)
    assert (board.now.calls, board.files.output.name) == ((), "plan.nc")
    with pytest.raises(Conflict):
        board.save(overwrite=False)


def test_what_the_board_cannot_start_on_gets_one_line(path, board, capsys):
    mirp.convert(coast.plan().instance, instance := path.with_name("instance.nc"))
    refusals = {
        "would be lost": [instance, "-o", instance],
        "End it in .nc": [path, "-o", path.with_suffix(".xlsx")],
        "no such file": [path.with_name("gone.nc")],
        "open on another board": [path],
        "Port 70000": [instance, "-o", path.with_name("new.nc"), "--port", 70000],
    }
    with board.draft.held():
        for words, arguments in refusals.items():
            assert main(["board", "--no-browser", *map(str, arguments)]) == 2
            (line,) = capsys.readouterr().err.splitlines()
            assert words in line
    assert sorted(file.name for file in path.parent.iterdir()) == ["instance.nc", "plan.nc"]


def test_a_solve_that_is_killed_leaves_the_board_usable(board):
    board.solve(steady=False, seconds=600)
    with pytest.raises(mirp.InputError, match="Optimise is running"):
        edit(board, **LATER)
    board.job.process.kill()
    assert (
        finished(board)["notice"] == "Optimise has changed nothing. Its process ended unexpectedly."
    )
    edit(board, **LATER)
    assert (starts(board), board.notice) == ([0.5, 4, 7.5], "")


def test_a_stopped_repair_proposes_its_best_plan_so_far(board):
    edit(board, "pin", calls=[LOADING], pinned=True)
    edit(board, "delete", call=CAPE)
    board.solve(steady=True, seconds=10 * coast.PATIENCE)
    while not (board.job.done.wait(0.05) or board.job.progress[1] > 0):
        pass
    board.stop()
    proposal = finished(board)["proposal"]
    assert proposal["broken"] == []
    assert [change["old"] for change in proposal["changes"] if change["change"] == "added"] == [
        None
    ]
    assert "change_term" in board.proposal.version.solved.run
    board.answer_proposal(accept=False)
    assert starts(board) == [0.5, 3]


def test_a_limit_that_is_free_to_pass_is_no_risk(path):
    mirp.convert(coast.plan(shortage_cost=0), path)
    free, hard = open_board(path), coast.plan()
    risks = mirp.stress(hard, runs=100, rate_spread=1.0, threads=1)
    assert risks.dry_chance.sel(TANK) > 0
    assert risk_view(free.now.case, risks)["tanks"][1]["outcomes"] == []
