"""The one vocabulary of all problems."""

from mirp_linopy.core.fields import (
    cargo,
    charters,
    commitments,
    common,
    market,
    routes,
    seas,
    speeds,
    spreads,
    state,
    windows,
)
from mirp_linopy.core.fields.declaration import DIMENSIONS, Field

# By the version of the netCDF format that brought them.
TOPICS = {
    1: (common, market, charters, windows, routes),
    2: (cargo, speeds, commitments, state, seas, spreads),
}
FIELDS = {
    field.name: field for topics in TOPICS.values() for topic in topics for field in topic.FIELDS
}
FIRST_VERSION = {
    field.name: version
    for version, topics in TOPICS.items()
    for topic in topics
    for field in topic.FIELDS
}

__all__ = ["DIMENSIONS", "FIELDS", "FIRST_VERSION", "Field"]
