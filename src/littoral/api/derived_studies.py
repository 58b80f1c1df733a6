"""Studies that build on a model's file, so that what was done by hand can be done again."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from littoral.core.errors import InputError
from littoral.core.parameters import Setting
from littoral.core.study import Study
from littoral.formats.examples import locate
from littoral.formats.study.schema import STUDY_FORMAT
from littoral.models.seascape.model import Seascape

PLAN, NO_RESERVE = "plan", "no reserve"


def study_on(path: Path, study: Study) -> dict[str, Any]:
    """The keys of a study that is just this model, naming its file or example without a folder."""
    if locate(path).suffix.lower() == ".toml":
        return {"format": STUDY_FORMAT, "extends": path.name}
    keys: dict[str, Any] = {"format": STUDY_FORMAT, "model": study.model.kind}
    if study.model.kind == "seascape":
        keys["map"] = {"ecospace": True}
    return keys | {"data" if study.model.kind == "closed-loop" else "file": path.name}


def reserve_study(
    path: Path,
    study: Study,
    cells: Sequence[Sequence[int]],
    shut_outfalls: Sequence[int],
    start: float,
    years: float,
) -> dict[str, Any]:
    """No reserve against these closed cells and shut outfalls, all counted from 1."""
    if not isinstance(model := study.model, Seascape):
        raise InputError(
            "this model has no map.",
            'Open a seascape study, an EwE file with Ecospace, or "reef-bay".',
        )
    if start >= years:
        raise InputError(
            f"the plan starts in year {start:g}, and the run ends in year {years:g}.",
            "Start it earlier, or run for longer.",
        )
    untouched: dict[str, Setting] = {"years": years}
    drawn = [reserve.name for reserve in model.site.reserves if reserve.in_force]
    untouched |= {f"{name}.fishing": "open" for name in (*drawn, PLAN)}
    if model.site.nitrogen:
        untouched |= {f"{name}.discharge": "allowed" for name in drawn}
    changes: dict[str, Setting] = {f"{PLAN}.fishing": "closed", f"{PLAN}.start": start}
    changes |= {f"outfall {number}.closes": start for number in shut_outfalls}
    return study_on(path, study) | {
        "reserves": {PLAN: {"cells": [list(cell) for cell in cells]}},
        "parameters": untouched,
        "scenarios": {NO_RESERVE: {}, PLAN: changes},
    }


def as_toml(keys: Mapping[str, Any]) -> str:
    return tomli_w.dumps(keys)
