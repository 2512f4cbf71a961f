"""Fields of port time windows, set-ups and compartments."""

from mirp_linopy.core.fields.declaration import Field

FIELDS: tuple[Field, ...] = ()
