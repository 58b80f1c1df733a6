"""Telling which kind of file holds a model, and opening it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from littoral.core.errors import InputError
from littoral.core.result import sources
from littoral.core.study import Study

_CATCH_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".inp", ".xlsx", ".xls", ".ods")


def _opener(path: Path) -> Callable[[Path], Study] | None:
    """Each reader is imported only if those before it do not claim the file."""
    if path.suffix.lower() == ".toml":
        from littoral.formats.study.reading import read_study

        return read_study
    from littoral.formats.stockflow import is_stock_flow_file

    if is_stock_flow_file(path):
        return _open_stock_flow
    from littoral.formats.foodweb import is_web_file

    return _open_web if is_web_file(path) else None


def is_model_file(path: Path) -> bool:
    return _opener(path) is not None


def is_catch_data(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in _CATCH_SUFFIXES and not is_model_file(path)


def open_model(path: Path) -> Study:
    """Catch data, opened as a model, give the closed-loop test of harvest rules."""
    if opener := _opener(path):
        return opener(path)
    if is_catch_data(path):
        return _open_catch(path)
    if not path.exists():
        raise InputError("there is no such file.", "Check its name and folder.", str(path))
    remedy = "Give a study (.toml), catch data, or a Vensim, XMILE, Powersim, EwE or Rpath model."
    raise InputError("this is not a model that Littoral can read.", remedy, str(path))


def _open_catch(path: Path) -> Study:
    try:
        return _open_written({"model": "closed-loop", "data": str(path)}, path)
    except InputError as error:
        remedy, place = error.remedy, error.place.removeprefix(f"{path.name}, ")
        if "--" in remedy:
            remedy += (
                '\nSuch flags belong to "assess" and "inspect". Use the clean table from '
                '"littoral inspect --csv" here, or put them under [reading] in a study.'
            )
        raise InputError(
            error.cause, remedy, place if path.name in place else error.place
        ) from None


def _open_stock_flow(path: Path) -> Study:
    from littoral.formats.stockflow import parse_equation, read_stock_flow
    from littoral.models.stockflow.model import StockFlow

    definition = read_stock_flow(path)
    return Study(
        StockFlow(definition, parse_equation), definition.title or path.stem, inputs=sources([path])
    )


def _open_web(path: Path) -> Study:
    from littoral.formats.foodweb import read_web
    from littoral.models.foodweb.model import WebModel
    from littoral.models.foodweb.suggestions import input_uncertainty

    found = read_web(path)
    model = WebModel(found.web, found.scenarios, found.datasets)
    return Study(
        model,
        found.web.name or path.stem,
        decisions={"effort": "0:5:51"},
        uncertainty=input_uncertainty(model.accounts),
        notes=found.web.notes,
        inputs=sources(found.paths),
    )


def open_on_map(path: Path, map_name: str) -> Study:
    if path.suffix.lower() == ".toml" and open_model(path).model.kind != "food-web":
        remedy = "A seascape's own map is changed under [map] in its study."
        raise InputError("only a food web can be put on a map this way.", remedy, path.name)
    source = {"ecospace": True} if map_name.lower() == "ecospace" else {"depth": map_name}
    return _open_written({"model": "seascape", "file": str(path), "map": source}, path)


def _open_written(content: dict[str, Any], path: Path) -> Study:
    from littoral.formats.study.reading import build_study
    from littoral.formats.study.schema import Context

    return build_study(content, Context(path.name, Path()))
