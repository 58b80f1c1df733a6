"""EwE's three containers (Access, SQLite and XML) as one set of named tables."""

from littoral.formats.foodweb.database.opening import (
    SUFFIXES,
    container_kind,
    open_database,
)
from littoral.formats.foodweb.database.records import Database, Record

__all__ = ["SUFFIXES", "Database", "Record", "container_kind", "open_database"]
