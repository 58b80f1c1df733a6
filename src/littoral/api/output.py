"""Saving any result."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from littoral.core.errors import InputError
from littoral.core.result import Result
from littoral.formats import writing

_DATA_SUFFIXES = (".csv", ".xlsx", ".nc", ".json", ".html")
_MISLEADING_SUFFIXES = (".xls", ".ods", ".tsv", ".txt", ".pdf", ".png", ".svg", ".docx", ".toml")


def check_output(target: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that `save` would refuse, before the work is done."""
    suffix = target.suffix.lower()
    if suffix in _MISLEADING_SUFFIXES and not target.is_dir():
        remedy = f"Name a folder, or a file ending in {', '.join(_DATA_SUFFIXES)}."
        raise InputError(f"results cannot be written as {suffix}.", remedy, str(target))
    writing.check_target(target, inputs, folder=suffix not in _DATA_SUFFIXES)


def save(result: Result, path: str | os.PathLike[str]) -> Path:
    """Write a result, and return the path of its main file.

    A path ending in .csv, .xlsx, .nc or .json gets the data alone, and .html the report alone.
    Any other is a folder, which gets `report.html`, the figures and the tables.
    """
    target, record = Path(path), result.provenance.to_dict()
    inputs = [source.path for source in result.provenance.inputs]
    check_output(target, inputs)
    suffix = target.suffix.lower()
    with writing.staged(target, inputs, folder=suffix not in _DATA_SUFFIXES) as draft:
        if suffix == ".csv":
            writing.write_csv(next(iter(result.tables().values())), draft)
        elif suffix == ".xlsx":
            writing.write_workbook(result.tables(), record, draft)
        elif suffix == ".nc":
            writing.write_netcdf(result.to_dataset(), record, draft)
        elif suffix == ".json":
            draft.write_text(as_json(result), "utf-8")
        elif suffix == ".html":
            _write_page(result, draft, None)
        else:
            _write_folder(result, draft)
    return target if suffix in _DATA_SUFFIXES else target / "report.html"


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def _write_folder(result: Result, folder: Path) -> None:
    _write_page(result, folder / "report.html", folder / "figures")
    (folder / "result.json").write_text(as_json(result), "utf-8")
    (folder / "tables").mkdir()
    for name, table in result.tables().items():
        writing.write_csv(table, folder / "tables" / f"{name}.csv")


def _write_page(result: Result, path: Path, figure_folder: Path | None) -> None:
    from littoral.report.page import build_page
    from littoral.report.present import present

    kinds = ("svg", "png") if figure_folder else ("svg",)
    page, figures = build_page(present(result), result.provenance.to_dict(), kinds)
    path.write_text(page, "utf-8")
    if figure_folder:
        figure_folder.mkdir()
        for name, image in figures.items():
            (figure_folder / name).write_bytes(image)
