"""The rows of EwE's grids: a number, a name and values, between headings and totals."""

import re
from collections.abc import Iterator, Sequence

from littoral.core.errors import InputError
from littoral.core.names import suggest
from littoral.formats.foodweb.sheets.sheet import Sheet, key, match_names
from littoral.formats.tables.cells import Row

_NAME_HEADER = re.compile("groupname|fleetname|preypredator|sourcefate")
_TOTALS = frozenset({"sum", "1sum", "total", "totalcatch", "trophiclevel", "export"})


def name_column(sheet: Sheet) -> int:
    named = (index for index, name in enumerate(sheet.keys) if _NAME_HEADER.fullmatch(name))
    return next(named, int(any(sheet.text(row, 0).isdecimal() for row in sheet.rows)))


def is_import(sheet: Sheet, row: Row) -> bool:
    return _number(sheet, row) is None and "import" in map(key, row.cells[:2])


def _number(sheet: Sheet, row: Row) -> int | None:
    text = sheet.text(row, 0)
    return int(text) if text.isdecimal() and len(text) < 9 else None


def item_rows(sheet: Sheet) -> list[Row]:
    """The rows of groups or fleets, by their numbers: EwE lists stages under their species."""
    column = name_column(sheet)
    numbered = column > 0 and any(_number(sheet, row) for row in sheet.rows)
    rows = []
    for row in sheet.rows:
        if _number(sheet, row) is None:
            is_total = key(sheet.text(row, column)) in _TOTALS or is_import(sheet, row)
            is_heading = all(cell == "" for cell in row.cells[column + 1 :])
            if is_total or is_heading:
                continue
            if numbered:
                cause = "the row has values but no number."
                raise InputError(cause, "Number it, or delete it.", sheet.at(row))
        rows.append(row)
    return sorted(rows, key=lambda row: _number(sheet, row) or 0)


def row_numbers(sheet: Sheet, rows: Sequence[Row]) -> list[str]:
    """What the diet grid calls each group in its header."""
    numbers = [str(_number(sheet, row) or position) for position, row in enumerate(rows, 1)]
    for position, row in enumerate(rows):
        if numbers[position] in numbers[:position]:
            cause = f"number {numbers[position]} is used twice."
            raise InputError(cause, "Give each group its own.", sheet.at(row))
    return numbers


def named_rows(sheet: Sheet, names: Sequence[str]) -> Iterator[tuple[int, Row]]:
    """Each row with the position of its name in `names`."""
    rows, column = item_rows(sheet), name_column(sheet)
    labels = [sheet.text(row, column) for row in rows]
    for row, label, match in zip(rows, labels, match_names(labels, names), strict=True):
        yield _found(match, label, names, sheet.at(row)), row


def value_columns(sheet: Sheet) -> list[int]:
    after_names = range(name_column(sheet) + 1, len(sheet.header))
    return [column for column in after_names if sheet.keys[column] not in _TOTALS]


def named_columns(sheet: Sheet, names: Sequence[str]) -> list[tuple[int, int]]:
    """Each column of values, after the position of its name in `names`."""
    columns = value_columns(sheet)
    labels = [sheet.header[column] for column in columns]
    matches = zip(match_names(labels, names), labels, columns, strict=True)
    place = sheet.at(sheet.top)
    return [(_found(match, label, names, place), column) for match, label, column in matches]


def _found(match: int | None, label: str, names: Sequence[str], place: str) -> int:
    if match is None:
        cause = f'"{label}" is not in the model\'s other grids, or is listed twice.'
        raise InputError(cause, suggest(label, names), place)
    return match
