"""`littoral app`."""

import contextlib
from typing import Annotated

import typer


def app(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model or catch data to open.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 8642, or any that is free.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open the workbench in a browser."""
    from littoral.app.server import serve

    with contextlib.suppress(KeyboardInterrupt):
        serve(model, port, not no_browser)
