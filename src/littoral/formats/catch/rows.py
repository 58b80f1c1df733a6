"""Which rows of a table count, and what each is about."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from littoral.core.errors import InputError
from littoral.core.names import name_key, suggest
from littoral.formats.catch.headings import Role, label_role
from littoral.formats.catch.layout import Layout, find_column, holds_numbers
from littoral.formats.catch.options import ReadOptions
from littoral.formats.tables.cells import Cell, Table, as_text, quoted
from littoral.formats.tables.extent import TOTAL_WORDS
from littoral.formats.tables.numbers import read_numbers
from littoral.formats.tables.times import moments
from littoral.formats.tables.words import listing, spans, words

_YEAR_RANGE = re.compile(r"(\d{1,4})?\s*(?:\.\.|:|-)\s*(\d{1,4})?|(\d{1,4})")
_TOTAL_TOLERANCE = 0.01
_TOTAL_PHRASE = TOTAL_WORDS | {"grand", "sub", "all", "gears", "annual", "anual", "semua"}


def is_year_filter(column: str, options: ReadOptions) -> bool:
    return label_role(column) is Role.YEAR or column == options.year_column


def year_filter(options: ReadOptions) -> Callable[[int], bool]:
    """Whether `--where year=...` keeps a year."""
    ranges = []
    for column, value in options.where:
        if not is_year_filter(column, options):
            continue
        match = _YEAR_RANGE.fullmatch(value)
        if not match:
            raise InputError(
                f"--where {column}={value} does not give a year or a range of years.",
                f"Write it like {column}=1996..2017, or {column}=1996.. for all years from 1996.",
            )
        ranges.append(range(int(match[3] or match[1] or 0), int(match[3] or match[2] or 9999) + 1))
    return lambda year: not ranges or any(year in kept for kept in ranges)


def select_rows(layout: Layout, options: ReadOptions) -> Table:
    """The table with merged cells filled in, and without filtered rows and subtotals."""
    table = _filled_down(layout, options)
    wanted: dict[str, list[str]] = {}
    for name, value in options.where:
        column = find_column(table, name)
        is_period = column is not None and column == layout.labels.get(Role.PERIOD)
        if column and (is_period or not is_year_filter(name, options)):
            wanted.setdefault(column, []).append(value)
    for column, values in wanted.items():
        table = _matching(table, column, values)
    keeps = year_filter(options)
    times = moments(table, layout.year)
    table = table.take([i for i, time in enumerate(times) if time is None or keeps(time.year)])
    return _without_subtotals(table, layout, options.decimal)


def _matching(table: Table, column: str, values: list[str]) -> Table:
    texts = [as_text(cell) for cell in table.columns[column]]
    present = {name_key(text) for text in set(texts)}
    for value in values:
        if name_key(value) not in present:
            raise InputError(
                f"no row has {quoted(value)} in column {quoted(column)}.",
                suggest(value, dict.fromkeys(texts)),
                table.origin.place,
            )
    keys = set(map(name_key, values))
    kept = table.take([i for i, text in enumerate(texts) if name_key(text) in keys])
    note = f"Kept the {len(kept):,} rows where {quoted(column)} is {listing(map(quoted, values))}."
    return replace(kept, notes=(*kept.notes, note))


def _is_written_once(cells: list[Cell]) -> bool:
    """Whether a label stands only at the top of each run of rows, as in merged cells."""
    filled = [cell for cell in cells if cell != ""]
    mostly_blank = bool(cells) and cells[0] != "" and 3 * len(filled) <= 2 * len(cells)
    return mostly_blank and all(above != below for above, below in pairwise(filled))


def _filled_down(layout: Layout, options: ReadOptions) -> Table:
    table = layout.table
    names = [*layout.labels.values(), *(find_column(table, name) for name, _ in options.where)]
    # In a plain yearly table a blank year is a fault, not a repeat of the one above.
    if layout.labels or label_role(layout.year) is Role.DATE:
        names.append(layout.year)
    for name in dict.fromkeys(filter(None, names)):
        cells = list(table.columns[name])
        if _is_written_once(cells):
            for i in range(1, len(cells)):
                cells[i] = cells[i - 1] if cells[i] == "" else cells[i]
            note = f"Blank cells in {quoted(name)} repeat the one above."
            table = replace(
                table, columns=table.columns | {name: cells}, notes=(*table.notes, note)
            )
    return table


def _without_subtotals(table: Table, layout: Layout, decimal: str | None) -> Table:
    """Drop the rows marked Total in years whose catch is also given in parts."""
    parts = [layout.labels.get(role) for role in (Role.GEAR, Role.PERIOD, Role.DATE, Role.SPECIES)]
    parts += [name for name in layout.unread if not holds_numbers(table.columns[name])]
    marked: dict[int, str] = {}
    for name in filter(None, parts):
        totals = {cell for cell in set(table.columns[name]) if _says_total(cell)}
        marked |= {i: name for i, cell in enumerate(table.columns[name]) if cell in totals}
    measures = layout.having(Role.CATCH) or layout.having(Role.EFFORT)
    if not marked or not measures:
        return table
    amounts = read_numbers(table, (measures[0].addends or (measures[0].column,))[0], decimal).values
    stock = layout.labels.get(Role.STOCK) or layout.labels.get(Role.SPECIES)
    stocks = label_texts(table, None if stock in marked.values() else stock)
    years = [time and time.year for time in moments(table, layout.year)]
    keys = list(zip(stocks, years, strict=True))
    itemised: defaultdict[Hashable, float] = defaultdict(float)
    stated: defaultdict[Hashable, float] = defaultdict(float)
    for i in np.flatnonzero(~np.isnan(amounts)).tolist():
        (stated if i in marked else itemised)[keys[i]] += amounts[i]
    dropped = {i for i in marked if keys[i] in itemised}
    for i in sorted(dropped):
        # Subtotals and a grand total count the parts more than once, but always in whole.
        times_over = stated[keys[i]] / (itemised[keys[i]] or 1)
        if abs(times_over - round(times_over)) > _TOTAL_TOLERANCE * times_over:
            label = f"{marked[i]}={as_text(table.columns[marked[i]][i])}"
            raise InputError(
                f"this total is not the sum of its year's other rows, {itemised[keys[i]]:g}.",
                f"Correct or remove it, or read only the totals with --where {quoted(label)}.",
                table.place(i),
            )
    if not dropped:
        return table
    note = f"Left out as subtotals: row {spans(table.row_numbers[i] for i in dropped)}."
    kept = table.take([i for i in range(len(table)) if i not in dropped])
    return replace(kept, notes=(*kept.notes, note))


def _says_total(cell: Cell) -> bool:
    found = {word for word in words(as_text(cell)) if not word.isdecimal()}
    return bool(found) and found <= _TOTAL_PHRASE


def label_texts(
    table: Table, column: str | None, key: Callable[[str], Hashable] = str.casefold
) -> list[str]:
    """A column of names, in which those that share a key are spelled alike."""
    if column is None:
        return [""] * len(table)
    spellings: dict[Hashable, str] = {}
    texts = {cell: as_text(cell) for cell in dict.fromkeys(table.columns[column])}
    names = {cell: spellings.setdefault(key(text), text) for cell, text in texts.items()}
    return [names[cell] for cell in table.columns[column]]
