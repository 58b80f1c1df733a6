"""Writing results: whole or not at all, and never over an input."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from littoral.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

MAX_SHEET_ROWS = 1_048_575
MAX_SHEET_COLUMNS = 16_384
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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


def as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a CSV cell as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.copy(deep=False)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].map(as_text))
    header = [as_text(str(name)) for name in table.columns]
    safe.to_csv(path, index=False, header=header, lineterminator="\n")


def write_workbook(
    tables: Mapping[str, pd.DataFrame], record: Mapping[str, Any], path: Path
) -> None:
    """A sheet per table, and a last one that says how the result was made."""
    for table in tables.values():
        if len(table) > MAX_SHEET_ROWS or len(table.columns) > MAX_SHEET_COLUMNS:
            cause = f"{len(table):,} rows of {len(table.columns):,} columns overflow a worksheet."
            raise InputError(cause, "Write a .csv or .nc file instead.")
    about = pd.DataFrame({"key": list(record), "value": [json.dumps(v) for v in record.values()]})
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(path, engine="xlsxwriter", engine_kwargs={"options": options}) as book:
        for name, table in {**tables, "provenance": about}.items():
            sheet = book.book.add_worksheet(name[:31])
            # XlsxWriter takes "{=...}" for a formula whatever its options say.
            sheet.add_write_handler(str, _write_text)
            table.to_excel(book, sheet_name=name[:31], index=False, freeze_panes=(1, 0))
            sheet.set_column(0, max(len(table.columns) - 1, 0), 16)


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
    return sheet.write_string(row, column, text, *style) if text else 0


def write_netcdf(dataset: "xr.Dataset", record: Mapping[str, Any], path: Path) -> None:
    renamed: dict[Any, str] = {}
    for name in dataset.variables:
        legal = re.sub(r"^\W|[/\x00-\x1f]|\s$", "_", str(name))
        while legal != name and (legal in dataset.variables or legal in renamed.values()):
            legal += "_"
        renamed[name] = legal
    described = dataset.rename({old: new for old, new in renamed.items() if old != new})
    described = described.assign_attrs(provenance=json.dumps(record))
    described.to_netcdf(path, engine="h5netcdf")
