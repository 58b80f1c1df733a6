"""Tables as people save them: text, workbooks and DataFrames."""

from littoral.formats.tables.series import read_series

__all__ = ["read_series"]
