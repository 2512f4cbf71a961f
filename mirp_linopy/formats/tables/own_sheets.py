"""A planner's own sheets, which stay unread when a later release takes their words for fields."""

from collections.abc import Sequence
from difflib import get_close_matches

from mirp_linopy.core.fields import FIRST_VERSION
from mirp_linopy.formats.tables.findings import note
from mirp_linopy.formats.tables.gathering import meant_table
from mirp_linopy.formats.tables.layout import LISTED_IN, SETTINGS, TABLES, columns_of
from mirp_linopy.formats.tables.settings import read_settings
from mirp_linopy.formats.tables.table import MOST_TITLE_ROWS, Table, heading, known_headings
from mirp_linopy.formats.text import fold
from mirp_linopy.problems import PROBLEMS, get_problem

FIRST_FIELDS = {name for name, version in FIRST_VERSION.items() if version == 1}
FIRST_TABLES = TABLES.keys() - {LISTED_IN["mode"], LISTED_IN["commitment"]}


def without_own_sheets(tables: Sequence[Table], problem: str | None) -> Sequence[Table]:
    """For a problem of the first release, leave out what that release left out, with a note.

    So a sheet "commitments" of free notes does not stop a workbook that has always opened.
    """
    settings = read_settings([table for table in tables if fold(table.name) == SETTINGS], [])
    if problem is None and "problem" in settings:
        problem = heading(settings["problem"]["value"]).replace("_", "-")
    if problem not in PROBLEMS or get_problem(problem).fields.keys() - FIRST_FIELDS:
        return tables
    own = [table for table in tables if table.rows and _is_own(table)]
    for table in own:
        note(f"{table.place}: is not one of the tables, and was not read.")
    return [table for table in tables if table not in own]


def _is_own(table: Table) -> bool:
    name, top = fold(table.name), table.rows[:MOST_TITLE_ROWS]
    if get_close_matches(name, FIRST_TABLES, 1, 0.8) or meant_table(table) in FIRST_TABLES:
        return False
    if any(known_headings(row.cells, FIRST_FIELDS) for row in top):
        return False
    if name not in TABLES or TABLES[name][-1] not in table.headed(columns_of(name)):
        return True
    faults: list[str] = []
    return not table.records(columns_of(name), faults) or bool(faults)
