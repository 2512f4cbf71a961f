"""Fields of the way by sea."""

from mirp_linopy.core.fields.declaration import Field

# fmt: off
FIELDS = (
    Field("avoid", (), "", "Canals and straits that estimated distances may not use, as "
          '"suez, panama".', "", "text"),
)
# fmt: on
