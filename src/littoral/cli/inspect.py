"""`littoral inspect`: how an input was understood."""

from pathlib import Path
from typing import Annotated, Any

import typer

from littoral.cli.reading import with_reading_options


@with_reading_options
def inspect(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The input to read.")],
    *,
    reading: dict[str, Any],
) -> None:
    """Say how an input is understood."""
    from littoral.formats.catch import ReadOptions, read_catch

    for stock in read_catch(files, ReadOptions(**reading)).stocks:
        print(stock.name)
