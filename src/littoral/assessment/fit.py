"""What a fitting method hands back, whichever method it is."""

from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np

from littoral.assessment.data import CatchData
from littoral.assessment.settings import Settings
from littoral.core.arrays import Floats
from littoral.models.production.curve import GrowthCurve

Verdict = Literal["reliable", "caution", "unreliable"]

# Half the 95% point of chi-squared with one degree of freedom.
LIKELIHOOD_MARGIN = 1.92


@dataclass(frozen=True, slots=True)
class Check:
    """One test of whether the answer can be trusted, and the best verdict that it allows."""

    name: str
    allows: Verdict
    finding: str
    remedy: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Histories:
    """Possible pasts of the stock, one per row. A best fit is a single row."""

    curve: GrowthCurve[Floats]
    biomass: Floats
    """At the start of each year and the end of the last."""
    fishing: Floats
    """Catch per unit of biomass in each year."""
    catchability: Floats
    """A column per index."""

    def __len__(self) -> int:
        return len(self.biomass)

    @property
    def relative_biomass(self) -> Floats:
        return self.biomass / self.curve.best_escapement[:, None]

    @property
    def relative_fishing(self) -> Floats:
        return self.fishing / self.curve.best_harvest_rate[:, None]

    def quantities(self) -> dict[str, Floats]:
        return {
            "msy": self.curve.msy,
            "r": self.curve.growth_rate,
            "k": self.curve.unfished,
            "q": self.catchability[:, 0],
            "b_msy": self.curve.best_escapement,
            "f_msy": self.curve.best_harvest_rate,
            "b_over_bmsy": self.relative_biomass[:, -1],
            "f_over_fmsy": self.relative_fishing[:, -1],
            "biomass": self.biomass[:, -1],
            "depletion": self.biomass[:, -1] / self.curve.unfished,
            "initial_depletion": self.biomass[:, 0] / self.curve.unfished,
            "intensity": self.curve.intensity,
        }


@dataclass(frozen=True, slots=True, eq=False)
class IndexFit:
    """An index beside its prediction, by year, with NaN where either is missing."""

    name: str
    observed: Floats
    predicted: Floats
    spread: Floats
    """The standard deviation of the log residual."""
    time: float

    @property
    def residuals(self) -> Floats:
        return np.log(self.observed / self.predicted)


@dataclass(frozen=True, slots=True, eq=False)
class Fit:
    best: Histories
    """All NaN when the data give no stock at all."""
    indices: tuple[IndexFit, ...]
    converged: bool
    negative_log_likelihood: float
    parameter_count: int
    """Catchabilities included, variances not."""
    checks: tuple[Check, ...]
    """The checks that only this method can make."""
    details: dict[str, float] = field(default_factory=dict)

    @property
    def found_stock(self) -> bool:
        return bool(np.isfinite(self.best.curve.msy[0]))

    @property
    def usable(self) -> bool:
        return self.found_stock and all(check.allows != "unreliable" for check in self.checks)

    @property
    def curve(self) -> GrowthCurve[float]:
        curve = self.best.curve
        return GrowthCurve(
            float(curve.recovery_rate[0]), float(curve.unfished[0]), float(curve.intensity[0])
        )

    @property
    def observation_count(self) -> int:
        return sum(int(np.isfinite(index.residuals).sum()) for index in self.indices)

    def value(self, quantity: str) -> float:
        return float(self.best.quantities()[quantity][0])


@dataclass(frozen=True, slots=True, eq=False)
class Resamples:
    histories: Histories
    failed_share: float
    """Refits that ended at a bound, did not converge, or had the wrong signs."""


class Method(Protocol):
    """A module that fits."""

    STEPS_PER_YEAR: int

    def fit(self, data: CatchData, settings: Settings) -> Fit:
        """Raises InputError if there is too little to fit."""

    def resample(self, data: CatchData, settings: Settings, fitted: Fit) -> Resamples: ...
