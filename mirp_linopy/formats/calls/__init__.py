"""Port calls as a table that a planner can edit: a CSV file or a workbook."""

from mirp_linopy.formats.calls.reader import conform_calls, read_calls, stated_horizon
from mirp_linopy.formats.calls.writer import write_calls

__all__ = ["conform_calls", "read_calls", "stated_horizon", "write_calls"]
