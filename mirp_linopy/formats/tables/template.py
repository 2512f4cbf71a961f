"""A small instance of each problem, filled in and explained, for a planner to overwrite."""

from pathlib import Path

from mirp_linopy.formats.tables.files import write_tables
from mirp_linopy.problems import get_problem


def write_template(problem: str, path: Path) -> None:
    """Write a workbook, a YAML file or a folder, with a column for all that `problem` reads."""
    rules = get_problem(problem)
    instance = rules.generate(seed=0).assign_attrs(name=path.stem)
    elsewhere = instance.port != instance.to_port
    for name in ("distance", "travel_time", "travel_cost"):  # No rows from a port to itself.
        if name in instance and "to_port" in instance[name].dims:
            instance[name] = instance[name].where(elsewhere)
    write_tables(instance, path, blank_columns=list(rules.fields))
