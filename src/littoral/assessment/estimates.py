"""Point estimates with their 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np

from littoral.assessment.data import CatchData
from littoral.assessment.fit import Histories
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
    lower, upper = np.percentile(draws, [2.5, 97.5], axis=0, method="nearest")
    return np.stack([best, np.minimum(lower, best), np.maximum(upper, best)])


def summarise(data: CatchData, best: Histories, draws: Histories | None) -> dict[str, Estimate]:
    values = _quantities(data, best)
    drawn = {} if draws is None else _quantities(data, draws)
    if draws is not None:
        # Fox's r is on a scale of its own, so draws are put on the scale of the best fit's.
        curve = draws.curve
        with np.errstate(divide="ignore"):
            drawn["r"] = curve.recovery_rate / (curve.intensity if best.curve.intensity[0] else 1)
    return {
        name: Estimate(*map(float, band(value[0], drawn.get(name))))
        for name, value in values.items()
    }


def _quantities(data: CatchData, histories: Histories) -> dict[str, Floats]:
    quantities = histories.quantities()
    if data.effort is not None and (fished := (data.effort > 0) & (data.catch > 0)).any():
        per_effort = np.log(histories.fishing[:, fished] / data.effort[fished]).mean(axis=1)
        quantities["effort_msy"] = quantities["f_msy"] / np.exp(per_effort)
    return quantities
