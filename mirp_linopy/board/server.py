"""A board from start to end."""

import logging
import secrets
import socket
import webbrowser
from contextlib import closing
from pathlib import Path
from threading import Thread

from waitress import create_server

from mirp_linopy.board.app import make_app
from mirp_linopy.board.draft import Draft
from mirp_linopy.board.files import Files
from mirp_linopy.board.guards import MOST_BYTES
from mirp_linopy.board.state import Board
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.interrupts import on_interrupt

LOOPBACK = "127.0.0.1"


def serve(source: Path, output: Path | None, port: int, browser: bool) -> None:
    """Run until Ctrl-C or SIGTERM. With port 0, the system chooses one."""
    files = Files(source, output)
    draft = Draft(files)
    with draft.held(), closing(_listen(port)) as listener:
        board, token = Board(files, draft), secrets.token_urlsafe(24)
        host = f"{LOOPBACK}:{listener.getsockname()[1]}".removesuffix(":80")
        app = make_app(board, host, token)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page asks for many files.
        server = create_server(app, sockets=[listener], max_request_body_size=MOST_BYTES)
        with on_interrupt(_leave):
            print(address := f"http://{host}/{token}/", flush=True)
            print(f"Save writes {files.output}. Ctrl-C closes the board.", flush=True)
            if browser:  # Some browsers return only when they are closed.
                Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run()
        if board.job:
            board.job.process.kill()
        if draft.path.exists():
            print(f"Unsaved edits are kept in {draft.path}, and offered at the next start.")


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError):
        raise InputError(
            f"Port {port} is in use, or not allowed. Choose another, or leave out --port."
        ) from None


def _leave(_: int) -> None:
    raise KeyboardInterrupt  # On which the server finishes its requests, and returns.
