"""Telling which kind of file holds a model, and opening it."""

from collections.abc import Callable
from pathlib import Path

from littoral.core.errors import InputError
from littoral.core.result import sources
from littoral.core.study import Study


def _opener(path: Path) -> Callable[[Path], Study] | None:
    """Each reader is imported only if those before it do not claim the file."""
    if path.suffix.lower() == ".toml":
        from littoral.formats.study.reading import read_study

        return read_study
    from littoral.formats.stockflow import is_stock_flow_file

    return _open_stock_flow if is_stock_flow_file(path) else None


def is_model_file(path: Path) -> bool:
    return _opener(path) is not None


def open_model(path: Path) -> Study:
    if opener := _opener(path):
        return opener(path)
    if not path.exists():
        raise InputError("there is no such file.", "Check its name and folder.", str(path))
    remedy = (
        "Give a study (.toml), or a Vensim, XMILE or Powersim file. Catch data go to "
        '"littoral assess".'
    )
    raise InputError("this is not a model that Littoral can read.", remedy, str(path))


def _open_stock_flow(path: Path) -> Study:
    from littoral.formats.stockflow import parse_equation, read_stock_flow
    from littoral.models.stockflow.model import StockFlow

    definition = read_stock_flow(path)
    return Study(
        StockFlow(definition, parse_equation), definition.title or path.stem, inputs=sources([path])
    )
