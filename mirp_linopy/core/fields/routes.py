"""Fields of vessels on given routes."""

from mirp_linopy.core.fields.declaration import Field

FIELDS: tuple[Field, ...] = ()
