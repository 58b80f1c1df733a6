"""What the callers of the reader share: options from keywords, and the one stock asked for."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from littoral.assessment.data import CatchData
from littoral.core.errors import InputError
from littoral.core.names import resolve
from littoral.formats.catch.options import ReadOptions
from littoral.formats.catch.results import Reading, Unusable
from littoral.formats.examples import example_note


def read_options(reading: Mapping[str, Any]) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    return ReadOptions(**{resolve(key, known, "option"): value for key, value in reading.items()})


def only_stock(read: Reading) -> CatchData:
    if len(read.stocks) > 1:
        names = ", ".join(stock.name for stock in read.stocks[:3])
        cause = f"there are {len(read.stocks)} stocks here, starting with {names}."
        remedy = "Choose one with --stock NAME, or assess them all with --by and their column."
        raise InputError(cause, remedy, read.paths[0].name if read.paths else "")
    (stock,) = read.stocks
    if isinstance(stock, Unusable):
        raise stock.error
    if read.paths and (about := example_note(read.paths[0])):
        return replace(stock, name=f"{stock.name} (simulated)", notes=(about, *stock.notes))
    return stock
