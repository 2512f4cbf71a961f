"""A small plan in round numbers, and boards that are open on it."""

import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from threading import Thread

import pandas as pd
import psutil
from werkzeug.serving import make_server

import mirp_linopy as mirp
from mirp_linopy.board.app import EDIT, make_app
from mirp_linopy.board.draft import Draft
from mirp_linopy.board.files import Files
from mirp_linopy.board.state import Board

COLUMNS = ["vessel", "port", "product", "compartment", "start", "departure", "quantity", "mode"]
# The board numbers calls in this order.
LOADING, TOWN, CAPE = 0, 1, 2
PATIENCE = 300  # Seconds, enough to compile the search.


@cache
def plan(ada="Ada", town="Town", **settings):
    """Ada loads, and is a day from each terminal. Without her, Town runs dry on day 5."""
    tank = {"role": "discharging", "product": "oil", "max_stock": 900, "rate": 50}
    instance = mirp.instance(
        problem="general",
        horizon=12,
        start_date="2027-03-01",
        fuel_price=10,
        pump_rate=2400,
        port_fee=100,
        distance=10 * 1.852 * 24,
        ports=[
            {"port": "Well"},
            {"port": town},
            {"port": "Cape", "window_opens": 0.25, "window_closes": 0.75},
        ],
        stocks=[
            tank | {"port": "Well", "role": "loading", "opening_stock": 5000, "max_stock": 9000},
            tank | {"port": town, "opening_stock": 250},
            tank | {"port": "Cape", "opening_stock": 450},
        ],
        vessels=[{"vessel": name, "start_port": "Well"} for name in (ada, "Bea")],
        compartments=[
            {"vessel": ada, "compartment": "main", "compartment_capacity": 1000},
            {"vessel": "Bea", "compartment": "fore", "compartment_capacity": 500},
            {"vessel": "Bea", "compartment": "aft", "compartment_capacity": 500},
        ],
        speeds=[
            {"vessel": ada, "mode": "eco", "speed": 10, "fuel_laden": 10},
            {"vessel": ada, "mode": "full", "speed": 20, "fuel_laden": 60},
            {"vessel": "Bea", "mode": "steady", "speed": 10, "fuel_laden": 20},
        ],
        **settings,
    )
    calls = [
        (ada, "Well", "oil", "main", 0.5, 0.875, 900, "eco"),
        (ada, town, "oil", "main", 3, 3.25, 600, "full"),
        (ada, "Cape", "oil", "main", 7.5, 7.625, 300, "eco"),
    ]
    return mirp.check(instance, pd.DataFrame(calls, columns=COLUMNS)).plan


def open_board(source, output=None):
    files = Files(source, output)
    return Board(files, Draft(files))


def edited(version, kind, **fields):
    return EDIT.validate_python({"kind": kind, **fields}).apply(version)


def edit(board, kind, **fields):
    board.edit(EDIT.validate_python({"kind": kind, **fields}))


def finished(board):
    """The board's status once its job has ended."""
    assert board.job.done.wait(PATIENCE)
    return board.status(None)


@contextmanager
def served(board):
    """The address of `board`, served from this process, which saves starting Python."""
    server = make_server("127.0.0.1", 0, None, threaded=True)
    server.app = make_app(board, host := f"127.0.0.1:{server.port}", "token")
    Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    yield f"http://{host}/token/"
    server.shutdown()


@contextmanager
def command(*arguments):
    """The process of `mirp board`, and the first line that it prints."""
    words = [sys.executable, "-m", "mirp_linopy", "board", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as run:
        try:
            yield run, run.stdout.readline().removesuffix("\n")
        finally:
            # On Windows, an environment's python.exe starts the real one as its child.
            for process in [*psutil.Process(run.pid).children(), run]:
                process.kill()
