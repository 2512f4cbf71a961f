"""Which tables there are, which holds each field, and what their columns mean."""

from collections.abc import Collection
from functools import cache
from math import isnan

from mirp_linopy.core.fields import DIMENSIONS, FIELDS, Field
from mirp_linopy.formats.tables.cells import as_text
from mirp_linopy.formats.tables.headings import Columns

SETTINGS, CHANGES = "settings", "changes"
SETTING_COLUMNS = ("setting", "value")
NAME_KEYS = tuple(dim for dim in DIMENSIONS if dim != "time")
TIME_KEYS = ("from", "to", "period")
COLUMNS = (*NAME_KEYS, *TIME_KEYS, *FIELDS)
# In YAML and Python, these may be a list of words in place of one text.
LIST_SETTINGS = ("avoid",)
KNOWN_SETTINGS = ("name", "problem", *FIELDS)

# Each table with the keys that it is written with. A field goes to the first that has all it needs.
TABLES: dict[str, tuple[str, ...]] = {
    SETTINGS: (),
    "products": ("product",),
    "ports": ("port",),
    "stocks": ("port", "product"),
    "vessels": ("vessel",),
    "holds": ("vessel", "product"),
    "vessel_ports": ("vessel", "port", "product"),
    "compartments": ("vessel", "compartment", "port", "product"),
    "routes": ("vessel", "call", "port", "product", "compartment"),
    "speeds": ("vessel", "mode"),
    "commitments": ("commitment",),
    "legs": ("vessel", "port", "to_port", "product", "compartment", "call"),
    CHANGES: NAME_KEYS,
}
# The table that lists the labels of each dimension, in their order.
LISTED_IN = {
    "port": "ports",
    "vessel": "vessels",
    "product": "products",
    "compartment": "compartments",
    "call": "routes",
    "mode": "speeds",
    "commitment": "commitments",
}
ONE_ROW_EACH = ("ports", "vessels", "products", "commitments")
# A field is spelt out along the first of these that it has, even where its values are all alike.
USUAL_KEYS = (
    {"commitment"},
    {"vessel", "mode"},
    {"vessel", "call"},
    {"vessel", "compartment"},
    {"port", "to_port"},
    {"port", "product"},
    {"port"},
    {"vessel", "product"},
    {"vessel"},
    {"product"},
)
MEANINGS = {
    "name": "Name of the instance. Default: the name of the file.",
    "problem": "The planning rules that apply.",
    "vessel": "Name of a vessel. Outside the table of vessels: or of a class, or blank for all.",
    "port": "Name of a port. Outside the table of ports, blank means all.",
    "to_port": "Where the leg ends; each row is one direction. Blank means all.",
    "product": "Name of a product. Outside the table of products, blank means all.",
    "compartment": "Name of a compartment of the vessel. Blank means all.",
    "call": "Number of the call along the vessel's route. Blank means all.",
    "mode": "Name of one of the vessel's speeds, such as eco. Blank means all.",
    "commitment": "Name of a call that the plan must have, such as a booked cargo or a dry dock.",
    "from": "First period (from 0) or date of the change. Blank means from the start.",
    "to": "Last period or date of the change, included. Blank means until the next change.",
}


def usual_keys(dims: Collection[str], several_products: bool) -> set[str]:
    """The keys of the rows in which a planner looks for a field over `dims`."""
    keys = next((keys for keys in USUAL_KEYS if keys <= set(dims)), set())
    return keys - {"product"} if "vessel" in keys and not several_products else set(keys)


def table_for(keys: Collection[str]) -> str:
    return next(name for name, held in TABLES.items() if set(keys) <= set(held))


def short_headings(table: str) -> dict[str, str]:
    """The fields that have a shorter heading in `table`, by that heading."""
    return {
        field.column: field.name
        for field in FIELDS.values()
        if field.column and table_for(field.dims) == table
    }


@cache
def columns_of(table: str, problem_fields: tuple[str, ...] = tuple(FIELDS)) -> Columns:
    """Any key or field may stand in any table, but only those that belong in it are suggested."""
    fields = [FIELDS[name] for name in problem_fields]
    if table == SETTINGS:
        names = [field.name for field in fields if not field.dims]
        return Columns(KNOWN_SETTINGS, usual=["name", "problem", *names])
    if table == CHANGES:
        own = [field for field in fields if "time" in field.dims]
    else:
        homes = ("ports", "stocks") if table == "ports" else (table,)
        own = [field for field in fields if _homes(field) & set(homes)]
    keys = [key for key in TABLES[table] if any(key in field.dims for field in own)]
    keys = [*(keys or TABLES[table]), *(TIME_KEYS if table == CHANGES else ())]
    usual = [*keys, *(field.heading for field in own)]
    return Columns(COLUMNS, table, usual, short_headings(table))


def _homes(field: Field) -> set[str]:
    keys = [usual_keys(field.dims, several) for several in (True, False)]
    return {table_for(each) for each in (*keys, set(field.dims) - {"time"})}


def default_text(field: Field) -> str:
    """The default as it would be typed; empty if there is none to type."""
    if field.default is None or isinstance(field.default, str):
        return field.default or ""
    if isnan(field.default):
        return ""
    return as_text(bool(field.default) if field.kind == "flag" else float(field.default))


def explain(column: str) -> str:
    """A column or a setting in a sentence or three."""
    if column not in FIELDS:
        return MEANINGS[column]
    field = FIELDS[column]
    parts = {
        field.meaning: True,
        f"Unit: {field.unit}{', or a date' * field.is_moment}.": field.unit,
        f"One of: {', '.join(field.choices)}.": field.choices,
        f"Default: {default_text(field)}.": default_text(field),
        "Required.": field.default is None,
    }
    return " ".join(part for part, applies in parts.items() if applies)
