"""Fields of hired part-cargo vessels: hire, overage, demurrage and draft."""

from mirp_linopy.core.fields.declaration import Field

FIELDS: tuple[Field, ...] = ()
