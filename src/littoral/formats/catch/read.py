"""From clean tables to stocks."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from littoral.assessment.data import CatchData, Index
from littoral.formats.catch.options import ReadOptions
from littoral.formats.catch.results import Reading


def read_catch(source: Path | Sequence[Path] | pd.DataFrame, options: ReadOptions) -> Reading:
    """Read a table with the columns year, catch, effort, index, se and stock."""
    if isinstance(source, pd.DataFrame):
        frame, paths = source, ()
    else:
        paths = (source,) if isinstance(source, Path) else tuple(source)
        frame = pd.read_csv(paths[0], comment="#")
    name = paths[0].stem if paths else "data"
    groups = frame.groupby("stock", sort=False) if "stock" in frame else [(name, frame)]
    return Reading(tuple(_stock(str(key), rows) for key, rows in groups), (), paths)


def _stock(name: str, rows: pd.DataFrame) -> CatchData:
    column = {key: rows[key].to_numpy(float) for key in rows if key != "stock"}
    indices = [
        Index(key, rows[key].where(rows[key] > 0).to_numpy(float), column.get("se" + key[5:]))
        for key in column
        if key.startswith("index")
    ] or [Index("catch / effort", column["catch"] / column["effort"], from_effort=True)]
    years = rows["year"].to_numpy("int64")
    return CatchData(name, years, column["catch"], tuple(indices), column.get("effort"))
