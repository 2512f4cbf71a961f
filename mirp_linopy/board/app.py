"""The board's addresses. Each passes a request on to the `Board`, one request at a time."""

import mimetypes
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Annotated, Any

from flask import Flask, Response, abort, request, send_file
from pydantic import Field, TypeAdapter, ValidationError, validate_call
from werkzeug.exceptions import HTTPException

import mirp_linopy as mirp
from mirp_linopy.board.corrections import Delay, Rate, Stock
from mirp_linopy.board.edits import Add, Change, Delete, Move, Pin
from mirp_linopy.board.files import as_plan
from mirp_linopy.board.guards import guard
from mirp_linopy.board.state import Board, Conflict
from mirp_linopy.board.view import Json

AnyEdit = Move | Change | Add | Delete | Pin | Delay | Stock | Rate
EDIT: TypeAdapter[AnyEdit] = TypeAdapter(Annotated[AnyEdit, Field(discriminator="kind")])
ARGUMENTS = TypeAdapter(dict[str, Any])
COMMANDS = ("undo", "redo", "answer_offer", "solve", "stress", "answer_proposal", "save")
DOWNLOADS: dict[str, Callable[[Any, Path], None]] = {
    "plan.nc": lambda plan, path: mirp.convert(plan, path),
    "plan.xlsx": lambda plan, path: mirp.convert(plan, path),
    "report.html": lambda plan, path: mirp.report(plan, path),
}


def make_app(board: Board, host: str, token: str) -> Flask:
    # Windows may have another type on record, and browsers then refuse the modules.
    mimetypes.add_type("text/javascript", ".js")
    app, one_at_a_time = Flask(__name__, static_url_path=f"/{token}"), Lock()
    guard(app, host, token)
    _explain_errors(app)
    commands = {name: validate_call(getattr(board, name)) for name in COMMANDS}

    def seen() -> int:
        return request.args.get("revision", -1, type=int)

    @app.get(f"/{token}/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get(f"/{token}/api/status")
    def status() -> Json:
        with one_at_a_time:
            return board.status(seen())

    @app.post(f"/{token}/api/preview")
    def preview() -> Json:
        with one_at_a_time:
            return board.preview(EDIT.validate_json(request.data))

    @app.post(f"/{token}/api/stop")
    def stop() -> Json:
        with one_at_a_time:
            board.stop()
            return board.status(seen())

    @app.post(f"/{token}/api/<name>")
    def command(name: str) -> Json:
        if name not in ("edit", *commands):
            abort(404)
        with one_at_a_time:
            board.require_revision(seen())
            if name == "edit":
                board.edit(EDIT.validate_json(request.data))
            else:
                commands[name](**ARGUMENTS.validate_json(request.data))
            return board.status(seen())

    @app.get(f"/{token}/download/<name>")
    def download(name: str) -> Response:
        write = DOWNLOADS.get(name) or abort(404)
        with one_at_a_time, TemporaryDirectory() as folder:
            write(as_plan(board.now), Path(folder, name))
            content = BytesIO(Path(folder, name).read_bytes())
        return send_file(content, as_attachment=True, download_name=name)

    return app


def _explain_errors(app: Flask) -> None:
    @app.errorhandler(mirp.MirpError)
    def refused(error: mirp.MirpError) -> tuple[Json, int]:
        return {"error": str(error)}, 409 if isinstance(error, Conflict) else 400

    @app.errorhandler(ValidationError)
    def invalid(error: ValidationError) -> tuple[Json, int]:
        first = error.errors()[0]
        return {"error": f"{(first['loc'] or ['request'])[-1]}: {first['msg']}."}, 400

    @app.errorhandler(HTTPException)
    def other(error: HTTPException) -> tuple[Json, int]:
        return {"error": error.description}, error.code or 500
