"""What a field of an instance is."""

from dataclasses import dataclass
from math import inf
from typing import Literal

DIMENSIONS = (
    *("vessel", "port", "to_port", "product", "compartment", "call"),
    *("mode", "commitment", "time"),
)
# A field of one of these kinds holds a label of the dimension of that name.
LABEL_KINDS = ("port", "product", "vessel")

Kind = Literal["number", "integer", "flag", "text", "port", "product", "vessel"]


@dataclass(frozen=True)
class Field:
    """One named quantity. Validation, table columns and the docs all come from this.

    An instance may store a field over any subset of `dims`; it is then the same along the rest.
    `default` is None where a value is required, and NaN or "" where it may stay unknown.
    `column` heads it in its own table, if that is shorter than its name.
    """

    name: str
    dims: tuple[str, ...]
    unit: str
    meaning: str
    default: float | str | None = None
    kind: Kind = "number"
    least: float = 0
    most: float = inf
    choices: tuple[str, ...] = ()
    column: str = ""

    @property
    def heading(self) -> str:
        return self.column or self.name

    @property
    def is_text(self) -> bool:
        return self.kind == "text" or self.kind in LABEL_KINDS

    @property
    def is_moment(self) -> bool:
        """Whether a date may stand for it, unlike a duration, which has the same unit."""
        return self.unit == "periods" and self.meaning.startswith(("When", "Earliest", "Latest"))
