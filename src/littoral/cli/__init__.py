"""The command line: a thin shell over the public API.

Commands import what they need when they run, so that `--help` answers at once.
"""

import io
import os
import sys
from typing import Annotated

import typer

from littoral.cli import assess, inspect
from littoral.core.errors import InputError

app = typer.Typer(
    help="How much can be harvested, by which rule, and where.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (assess.assess, inspect.inspect):
    app.command(no_args_is_help=True)(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"littoral {version('littoral')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    pass


def main() -> None:
    # Our own threads fill the cores, and the matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's code page lacks must not cost the user their answer.
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="littoral")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
