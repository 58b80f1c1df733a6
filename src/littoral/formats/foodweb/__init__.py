"""Food webs in and out: EwE's model files and grids, Rpath's tables, and Ecosim's time series."""

from littoral.formats.foodweb.database import open_database
from littoral.formats.foodweb.export import rpath_tables
from littoral.formats.foodweb.read import WebFile, is_web_file, read_web
from littoral.formats.foodweb.sheets.time_series import read_time_series

__all__ = [
    "WebFile",
    "is_web_file",
    "open_database",
    "read_time_series",
    "read_web",
    "rpath_tables",
]
