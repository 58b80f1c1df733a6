"""Cells as a file holds them, and tables with a name for each column."""

import datetime
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from littoral.core.errors import InputError

Cell = str | float | datetime.date
"""Text is stripped, and a blank is ""."""

MOST_CELLS = 5_000_000
MOST_COLUMNS = 2_000
_LONGEST_QUOTE = 60


@dataclass(frozen=True, slots=True)
class Origin:
    """Where cells came from."""

    place: str
    """The file, with the sheet if it has sheets."""
    title: str
    """The name of the sheet, or of the file without its extension."""
    separator: str = ""
    """Between the cells of a text file; a space stands for any run of blanks."""
    row_word: str = "row"

    def at(self, row_number: int) -> str:
        return f"{self.place}, {self.row_word} {row_number}"


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[Cell]


@dataclass(frozen=True, slots=True)
class Grid:
    """The rows of one sheet or text file that are not empty."""

    origin: Origin
    rows: list[Row]


@dataclass(frozen=True, slots=True)
class Table:
    """Columns of equal length under distinct names."""

    origin: Origin
    columns: dict[str, list[Cell]]
    row_numbers: list[int]
    unnamed: frozenset[str] = frozenset()
    """The columns that have no header, and are named by their position."""
    notes: tuple[str, ...] = ()
    subtitles: tuple[str, ...] = ()
    """Lone texts between the rows, which may mean that the rows are about different things."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def place(self, position: int) -> str:
        return self.origin.at(self.row_numbers[position])

    def take(self, positions: Sequence[int]) -> "Table":
        if len(positions) == len(self):
            return self
        columns = {name: [cells[i] for i in positions] for name, cells in self.columns.items()}
        return replace(self, columns=columns, row_numbers=[self.row_numbers[i] for i in positions])


def as_text(cell: Cell) -> str:
    """A cell as its owner sees it, on one line."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = " ".join(str(cell).split())
    if text.isascii() and text.isprintable():
        return text
    return "".join(filter(str.isprintable, unicodedata.normalize("NFC", text)))


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def check_size(rows: int, columns: int, place: str) -> None:
    if columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"the table spans {rows:,} rows and {columns:,} columns; "
            f"the limits are {MOST_CELLS:,} cells and {MOST_COLUMNS:,} columns.",
            "Delete the rows and columns that are not needed, and stray cells far from the data.",
            place,
        )
