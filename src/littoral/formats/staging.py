"""Putting outputs in place: whole or not at all, and never over an input."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from littoral.core.errors import InputError


def check_target(target: Path, inputs: Iterable[Path], *, folder: bool) -> None:
    """Refuse a place that cannot take the output. Cheap enough to call before long work."""
    remedy = "Choose another name for the output."
    if target.exists():
        if any(path.exists() and target.samefile(path) for path in inputs):
            raise InputError("this is an input, and would be overwritten.", remedy, str(target))
        if target.is_dir() != folder:
            kind = "a folder" if target.is_dir() else "a file"
            raise InputError(f"{kind} of this name is in the way.", remedy, str(target))
    elif not (parent := _nearest_existing(target)).is_dir():
        raise InputError(f"{parent} is a file, not a folder.", remedy, str(target))


@contextmanager
def staged(target: Path, inputs: Iterable[Path], *, folder: bool = False) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `target` once all is written.

    A folder's files join those already in `target`.
    """
    inputs = list(inputs)
    try:
        check_target(target, inputs, folder=folder)
        beside = target if target.is_dir() else _nearest_existing(target)
        with tempfile.TemporaryDirectory(prefix=".littoral-", dir=beside) as scratch:
            draft = Path(scratch) / f"draft{target.suffix}"
            if folder:
                draft.mkdir()
            yield draft
            files = [path for path in draft.rglob("*") if path.is_file()] if folder else [draft]
            moves = {file: target / file.relative_to(draft) for file in files}
            for destination in moves.values():
                check_target(destination, inputs, folder=False)
            for file, destination in moves.items():
                destination.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(file, destination)
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}."
        remedy = "Close the file if it is open elsewhere, or choose another place."
        raise InputError(cause, remedy, str(target)) from error


def _nearest_existing(target: Path) -> Path:
    return next(parent for parent in target.absolute().parents if parent.exists())
