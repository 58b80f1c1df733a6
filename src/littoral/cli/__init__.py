"""The command line: a thin shell over the public API.

Commands import what they need when they run, so that `--help` answers at once.
"""

import sys

import typer

from littoral.cli.inspect import inspect
from littoral.core.errors import InputError

app = typer.Typer(
    help="How much can be harvested, by which rule, and where.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(inspect)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    try:
        app(prog_name="littoral")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
