"""Telling which kind of file holds a model, and opening it."""

from pathlib import Path

from littoral.core.errors import InputError
from littoral.core.study import Study


def is_model_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def open_model(path: Path) -> Study:
    from littoral.formats.study.reading import read_study

    if not is_model_file(path):
        remedy = 'Give a study (.toml) or an example\'s name. Catch data go to "littoral assess".'
        cause = "this is not a model." if path.exists() else "there is no such file."
        raise InputError(cause, remedy, str(path))
    return read_study(path)
