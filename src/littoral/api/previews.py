"""What a file holds and how it was read, for a person to check."""

from pathlib import Path
from typing import Any

from littoral.api.assessing import read_source
from littoral.core.errors import InputError
from littoral.core.result import plain
from littoral.formats.catch import Unusable, clean_table
from littoral.formats.examples import locate
from littoral.formats.tables.sources import load, text_grid

_ROWS, _COLUMNS, _MOST_NAMES = 8, 16, 300


def preview_catch(files: list[str], **reading: Any) -> dict[str, Any]:
    """The first rows as they stand and as they were read, or the fault in reading them."""
    path = locate(files[0])
    rows, sheets = _first_rows(path, reading.get("sheet"))
    preview: dict[str, Any] = {"rows": [row[:_COLUMNS] for row in rows[:_ROWS]], "sheets": sheets}
    cells = dict.fromkeys(cell for row in rows if sum(map(bool, row)) > 1 for cell in row)
    preview["headers"] = [cell for cell in cells if any(map(str.isalpha, cell)) and len(cell) < 60][
        :_MOST_NAMES
    ]
    try:
        found = read_source(files, **reading)
    except InputError as error:
        return preview | {"problem": str(error), "notes": [], "stocks": []}
    first, table = found.stocks[0], clean_table(found)
    alone = len(found.stocks) == 1
    return preview | {
        "problem": str(first.error) if alone and isinstance(first, Unusable) else None,
        "notes": [*first.notes, *first.warnings]
        if alone and not isinstance(first, Unusable)
        else found.notes,
        "stocks": [stock.name for stock in found.stocks],
        "read": plain(
            [list(table.columns)[:_COLUMNS], *table.iloc[:_ROWS, :_COLUMNS].to_numpy().tolist()]
        ),
        "row_count": len(table),
    }


def _first_rows(path: Path, sheet: str | None) -> tuple[list[list[str]], list[str]]:
    try:
        content = load(path)
        grids = [text_grid(content, path)] if isinstance(content, str) else content
    except InputError:
        return [], []
    names = [] if isinstance(content, str) else [grid.origin.title for grid in grids]
    shown = grids[names.index(sheet)] if sheet in names else next(iter(grids), None)
    rows = shown.rows[:40] if shown else []
    return [
        [f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in row.cells]
        for row in rows
    ], names
