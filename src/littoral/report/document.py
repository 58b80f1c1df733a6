"""What a report says, apart from how the terminal or a web page shows it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["good", "warning", "bad", "plain"]


@dataclass(frozen=True, slots=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures, and so line up on the right."""
        return [
            column > 0 and _are_figures([row[column] for row in self.rows])
            for column in range(len(self.header))
        ]


def _are_figures(cells: Sequence[str]) -> bool:
    given = [cell for cell in cells if cell not in ("", "n/a")]
    figures = sum(len(cell) < 40 and cell.lstrip("<>+-")[:1].isdigit() for cell in given)
    return 2 * figures > len(given)


@dataclass(frozen=True, slots=True)
class Chart:
    name: str
    """The stem of its file's name."""
    caption: str
    draw: "Callable[[Figure], object]"
    inches: tuple[float, float] = (7.2, 3.6)


@dataclass(frozen=True, slots=True)
class Notice:
    tone: Tone
    title: str
    points: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Animation:
    name: str
    caption: str
    frames: "Callable[[Figure], Iterator[None]]"
    """Draws on the figure, and yields after each frame."""
    inches: tuple[float, float]


Block = str | Table | Chart | Animation | Notice


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    summary: Sequence[Block]
    """The answer. The terminal shows it, and the page opens with it."""
    sections: Callable[[], Iterator[Section]] = lambda: iter(())
    """The rest of the page, worked out only if a page is asked for."""
