"""Writing a model in another program's format."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from littoral.api.loading import ModelSource, load
from littoral.core.errors import InputError
from littoral.core.parameters import Setting
from littoral.formats.staging import staged, written_earlier
from littoral.formats.stockflow import write_xmile
from littoral.models.foodweb.model import WebModel
from littoral.models.stockflow.model import StockFlow


def export(
    model: ModelSource,
    path: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    settings: Mapping[str, Setting] | None = None,
) -> list[str]:
    """Write a stock-and-flow model as XMILE, or a food web as Rpath's tables in a folder.

    Returns notes on what had to be changed or left out.
    """
    study, target = load(model, scenario=scenario, settings=settings), Path(path)
    inputs = [source.path for source in study.inputs]
    if isinstance(study.model, WebModel):
        return _export_web(study.model, target, inputs)
    if not isinstance(study.model, StockFlow):
        cause = f"a {study.model.kind} model has no other program's format."
        raise InputError(
            cause, "Only stock-and-flow models and food webs can be exported.", study.title
        )
    if target.suffix.lower() not in (".xmile", ".stmx", ".xml"):
        raise InputError(
            "a stock-and-flow model is exported as XMILE.", "End the name in .xmile.", str(target)
        )
    with staged(target, inputs) as draft:
        draft.write_text(write_xmile(replace(study.model.as_set(), title=study.title)), "utf-8")
    return []


def _export_web(model: WebModel, folder: Path, inputs: list[Path]) -> list[str]:
    from littoral.formats.foodweb import rpath_tables
    from littoral.formats.writing import write_csv

    tables = rpath_tables(model.as_set())
    ours = written_earlier(folder)
    for path in (folder / name for name in tables):
        if path.exists() and path not in ours:
            cause = "this table belongs to another model, or has been edited."
            raise InputError(cause, "Choose another folder, or move it away.", str(path))
    with staged(folder, inputs, folder=True, sweeping=True) as draft:
        for name, table in tables.items():
            write_csv([table], draft / name)
    notes = list(tables["model.csv"].attrs.get("notes", ()))
    return [*notes, "The tables hold the balance only, and no settings for runs."]
