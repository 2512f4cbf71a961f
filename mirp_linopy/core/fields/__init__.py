"""The one vocabulary of all problems."""

from mirp_linopy.core.fields import charters, common, market, routes, windows
from mirp_linopy.core.fields.declaration import DIMENSIONS, Field

FIELDS = {
    field.name: field
    for topic in (common, market, charters, windows, routes)
    for field in topic.FIELDS
}

__all__ = ["DIMENSIONS", "FIELDS", "Field"]
