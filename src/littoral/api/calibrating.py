"""Deciding what a calibration is measured against."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from littoral.core.errors import InputError
from littoral.core.names import name_key
from littoral.core.result import sources
from littoral.core.study import Calibration, Study
from littoral.models.foodweb.model import DATASET, WebModel

if TYPE_CHECKING:
    import pandas as pd


def plan_calibration(
    study: Study,
    data: "str | os.PathLike[str] | pd.DataFrame | None",
    relative: bool,
    targets: tuple[str, ...],
) -> tuple[Study, Calibration]:
    """What the caller gives comes first, then the study's plan, then the model file's own."""
    source = Path(data) if isinstance(data, str | os.PathLike) else data
    if isinstance(source, Path) and source.is_file():
        study = replace(study, inputs=study.inputs + sources([source]))
        if loaded := _with_ecosim_series(study, source):
            study, source = replace(loaded, calibration=Calibration(study.calibration.vary)), None
    own = study.model.own_calibration() or Calibration()
    vary = study.calibration.vary or own.vary
    if source is not None:
        from littoral.formats.observations import read_observations

        return study, Calibration(vary, targets, read_observations(source, relative))
    if data is None and targets:
        return study, Calibration(vary, targets)
    if study.calibration.targets or study.calibration.observations:
        return study, replace(study.calibration, vary=vary)
    changed = set(map(name_key, study.changes))
    settings = {
        name: value for name, value in own.settings.items() if name_key(name) not in changed
    }
    if DATASET in settings and len(names := study.model.parameters[DATASET].choices[1:]) > 1:
        warning = (
            f'Of {len(names)} sets of time series, "{settings[DATASET]}" is used. Choose another '
            f'with --set "{DATASET}=NAME": {", ".join(names)}.'
        )
        study = replace(study, stated_warnings=(*study.stated_warnings, warning))
    return study.with_settings(settings), Calibration(
        vary, targets or own.targets, own.observations
    )


def _with_ecosim_series(study: Study, path: Path) -> Study | None:
    """A web's data may be in EwE's own layout, which holds drivers as well as observations."""
    if not isinstance(model := study.model, WebModel) or path.suffix.lower() != ".csv":
        return None
    from littoral.formats.foodweb import read_time_series
    from littoral.formats.text import read_text

    try:
        dataset = read_time_series(path, model.web)
    except InputError:
        if "pool" in read_text(path)[:50_000].lower():
            raise
        return None
    return replace(study, model=model.with_dataset(dataset)).with_settings({DATASET: dataset.name})
