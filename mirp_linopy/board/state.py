"""All that a running board holds, and each thing that its page can ask of it."""

from math import isfinite
from typing import Any, Protocol

from mirp_linopy.board.draft import Draft
from mirp_linopy.board.files import Files, as_plan
from mirp_linopy.board.history import History, Version
from mirp_linopy.board.jobs import Job
from mirp_linopy.board.proposal import Proposal, propose
from mirp_linopy.board.risk import risk_view
from mirp_linopy.board.view import Json, view
from mirp_linopy.core.errors import InputError, MirpError


class Conflict(MirpError):
    """The request would undo work that the page has not seen."""


class Edit(Protocol):
    def apply(self, version: Version) -> Version: ...


class Board:
    """`revision` counts changes, so that a request from a page that is behind can be told."""

    def __init__(self, files: Files, draft: Draft) -> None:
        self.files, self.draft, self.revision = files, draft, 0
        self.history = History(files.open())
        self.saved, self._on_disk = self.now, self.now.case
        self.offer = draft.offer(self._on_disk) if draft.path.exists() else None
        self.job: Job | None = None
        self.proposal: Proposal | None = None
        self.risks: dict[Version, Json] = {}  # Of the version that was last tested.
        self.notice = ""

    @property
    def now(self) -> Version:
        return self.history.now

    def edit(self, edit: Edit) -> None:
        self._require_free()
        self.history.add(edit.apply(self.now))
        self._keep()

    def preview(self, edit: Edit) -> Json:
        return view(edit.apply(self.now))

    def undo(self) -> None:
        self._require_free()
        self.history.undo()
        self._keep()

    def redo(self) -> None:
        self._require_free()
        self.history.redo()
        self._keep()

    def answer_offer(self, restore: bool) -> None:
        offer, self.offer = self.offer, None
        if offer and offer[1]:
            self.history.add(offer[1])
            if not restore:  # So that Redo mends a slip of the hand.
                self.history.undo()
        self._keep()

    def solve(self, steady: bool, seconds: float) -> None:
        self._require_free()
        case, calls = self.now.case, self.now.calls
        options: dict[str, Any] = {"start": case.rows(calls)} if calls else {}
        options |= {"steady": True} if steady else {}
        name = "Repair" if steady else "Optimise"
        self.job = Job(name, "solve", instance=case.instance, time_limit=seconds, **options)
        self._changed()

    def stress(self) -> None:
        self._require_free()
        self.job = Job("The stress test", "stress", plan=as_plan(self.now))
        self._changed()

    def stop(self) -> None:
        if self.job:
            self.job.stop()

    def answer_proposal(self, accept: bool) -> None:
        proposal, self.proposal = self.proposal, None
        if proposal and accept:
            self.history.add(proposal.version)
        self._keep()

    def save(self, overwrite: bool) -> None:
        self._require_free()
        if self.files.output_is_foreign and not overwrite:
            raise Conflict(f"{self.files.output} holds work that this board has not seen.")
        self.files.save(self.now)
        self.saved = self.now
        if self.files.in_place:
            self._on_disk = self.now.case
        self._keep()

    def require_revision(self, seen: int) -> None:
        if seen != self.revision:
            raise Conflict("The plan was changed in another tab, and is now shown as it stands.")

    def status(self, seen: int | None) -> Json:
        """With the `plan` too, unless the page has `seen` this revision."""
        self._collect_job()
        history, files = self.history, self.files
        status = {
            "revision": self.revision,
            "undo": history.now.step if len(history.done) > 1 else None,
            "redo": history.undone[-1].step if history.undone else None,
            "unsaved": self.now is not self.saved,
            "source": files.source.name,
            "output": files.output.name,
            "sourceChanged": files.source_has_changed,
            "outputIsForeign": files.output_is_foreign,
            "offer": self.offer and {"words": self.offer[0], "fits": bool(self.offer[1])},
            "job": self.job and _progress(self.job),
            "replans": self.now.case.problem.state_at is not None,
            "notice": self.notice,
        }
        if seen == self.revision:
            return status
        return status | {
            "plan": view(self.now),
            "proposal": self.proposal and self.proposal.view,
            "risk": self.risks.get(self.now),
        }

    def _require_free(self) -> None:
        if self.offer:
            raise InputError("Restore or discard the draft first.")
        if self.job:
            raise InputError(f"{self.job.name} is running. Wait for it, or stop it.")
        if self.proposal:
            raise InputError("Accept or discard the proposed plan first.")

    def _keep(self) -> None:
        """Bring the draft up to date."""
        self._changed()
        try:
            if self.now is self.saved:
                self.draft.remove()
            else:
                self.draft.write(self.now, self._on_disk)
        except (InputError, OSError) as error:
            self.notice = f"Your edits are on the board, but not in the draft. {error}"

    def _changed(self) -> None:
        self.revision, self.notice = self.revision + 1, ""

    def _collect_job(self) -> None:
        if not (job := self.job) or not job.done.is_set():
            return
        self.job = None
        self._changed()
        if job.error:
            self.notice = f"{job.name} has changed nothing. {job.error}"
        elif job.verb == "stress":
            self.risks = {self.now: risk_view(self.now.case, job.result)}
        elif job.result.verdict is None:
            self.notice = " ".join([f"{job.name} has found no plan.", *job.result.notes])
        else:
            self.proposal = propose(self.now, job.result, job.name.lower())


def _progress(job: Job) -> Json:
    seconds, cost, bound = (figure if isfinite(figure) else None for figure in job.progress)
    return {
        "name": job.name,
        "seconds": seconds,
        "limit": job.time_limit,
        "cost": cost,
        "bound": bound,
        "stopped": job.stopped,
    }
