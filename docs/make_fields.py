"""Write docs/fields.md from the declarations of the fields: python docs/make_fields.py"""

from pathlib import Path

from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.formats.tables.layout import TABLES, default_text, table_for, usual_keys
from mirp_linopy.problems import PROBLEMS, get_problem

INTRODUCTION = """\
# Fields

Every quantity that an instance can hold, under the table in which it is usually given.
[inputs.md](inputs.md) explains the tables. A field may vary by the keys listed, and is the same
along any that is left out. A problem reads only some fields, and reports any other that is set.
Units of cargo and of money are your own: use one of each throughout. A name in brackets is the one
to use outside that table, as in a scenario.

`python docs/make_fields.py` writes this page from `mirp_linopy/core/fields/`.
"""
COLUMNS = ("field", "meaning", "unit", "default", "varies by", "read by")


def readers(field: Field) -> str:
    """The problems that read `field`, each with the keys by which it may not vary there."""
    if field.name == "avoid":  # It acts through the distances.
        return "all"
    found = []
    for problem in map(get_problem, PROBLEMS):
        if field.name in problem.fields:
            fixed = [dim for dim in field.dims if dim not in problem.fields[field.name]]
            if "product" not in problem.fields["role"]:
                fixed = [dim for dim in fixed if dim != "product"]
            found.append(problem.name + (f" (not by {', '.join(fixed)})" if fixed else ""))
    return "all" if found == list(PROBLEMS) else ", ".join(found)


def row(field: Field) -> tuple[str, ...]:
    choices = f" One of: {', '.join(field.choices)}." if field.choices else ""
    default = "required" if field.default is None else default_text(field)
    varies = ", ".join(field.dims)
    name = f"`{field.column}` (`{field.name}`)" if field.column else f"`{field.name}`"
    return name, field.meaning + choices, field.unit, default, varies, readers(field)


def page() -> str:
    sections = [INTRODUCTION]
    for table in TABLES:
        fields = [f for f in FIELDS.values() if table_for(usual_keys(f.dims, False)) == table]
        if fields:
            rows = [COLUMNS, ("---",) * len(COLUMNS), *map(row, fields)]
            sections.append(f"## {table}\n\n" + "".join(f"| {' | '.join(r)} |\n" for r in rows))
    return "\n".join(sections)


if __name__ == "__main__":
    Path(__file__).with_name("fields.md").write_text(page(), "utf-8")
