"""`littoral examples` and `littoral new`."""

import json as json_module
import textwrap
from pathlib import Path
from typing import Annotated

import typer

import littoral
from littoral.cli.shared import Json


def examples(json: Json = False) -> None:
    """List the built-in examples."""
    listed = littoral.list_examples()
    if json:
        print(
            json_module.dumps(
                [{"name": name, "about": about} for name, about in listed.items()], indent=2
            )
        )
        return
    for name, about in listed.items():
        print(textwrap.fill(about, 100, initial_indent=f"{name:<17}", subsequent_indent=" " * 17))
    print('\nUse one by name, or copy it out to edit with "littoral new EXAMPLE DIR".')


def new(
    example: Annotated[str, typer.Argument(metavar="EXAMPLE")],
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    json: Json = False,
) -> None:
    """Copy an example into a folder, to edit."""
    path = littoral.copy_example(example, folder)
    print(json_module.dumps({"file": str(path)}) if json else f"Wrote {path}")
