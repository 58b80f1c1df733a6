"""Point estimates with their 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np

from littoral.assessment.data import CatchData
from littoral.assessment.fit import Histories, Resamples
from littoral.assessment.settings import Settings
from littoral.core.arrays import Floats


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and its 95% interval; NaN for what is not known."""

    value: float
    lower: float = math.nan
    upper: float = math.nan

    @property
    def fold_range(self) -> float:
        """The upper end over the lower."""
        return self.upper / self.lower if self.lower != 0 else math.nan


def band(best: Floats, draws: Floats | None) -> Floats:
    """Rows of best, lower and upper values, from draws along the first axis."""
    if draws is None or not len(draws):
        return np.stack([best, best * np.nan, best * np.nan])
    # Whole draws, not blends of two, since a draw may be infinite.
    lower, upper = np.percentile(
        np.where(np.isnan(draws), best, draws), [2.5, 97.5], axis=0, method="nearest"
    )
    return np.stack([best, np.minimum(lower, best), np.maximum(upper, best)])


def summarise(
    data: CatchData, settings: Settings, best: Histories, resamples: Resamples | None
) -> dict[str, Estimate]:
    values = quantities(data, best, settings)
    if resamples and resamples.intervals:
        return {
            name: Estimate(float(value[0]), *resamples.intervals[name])
            for name, value in values.items()
        }
    drawn = quantities(data, resamples.histories, settings) if resamples else {}
    return {
        name: Estimate(*map(float, band(value[0], drawn.get(name))))
        for name, value in values.items()
    }


def quantities(data: CatchData, histories: Histories, settings: Settings) -> dict[str, Floats]:
    found = histories.quantities()
    if settings.intensity is None:
        # The usual r runs to infinity as the intensity nears 0; this one, r times it, does not.
        found["r"] = histories.curve.recovery_rate
    if data.effort is not None and (fished := (data.effort > 0) & (data.catch > 0)).any():
        per_effort = np.log(histories.fishing[:, fished] / data.effort[fished]).mean(axis=1)
        found["effort_msy"] = found["f_msy"] / np.exp(per_effort)
    return found
