"""The result of assessing one stock."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from littoral.assessment.answer_checks import verdict_of
from littoral.assessment.data import CatchData
from littoral.assessment.estimates import Estimate, band
from littoral.assessment.fit import Check, Fit, Histories, Verdict
from littoral.assessment.projection import Projection
from littoral.assessment.sensitivity import Misjudgement, ProfilePoint, Retrospective
from littoral.assessment.settings import Settings
from littoral.core.arrays import Floats
from littoral.core.result import Provenance, ShownInNotebooks, plain

if TYPE_CHECKING:
    import xarray as xr

    from littoral.assessment.advice import Advice

_COMPARED = ("msy", "r", "k", "b_msy", "f_msy", "b_over_bmsy", "f_over_fmsy")


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(ShownInNotebooks):
    """MSY and stock status, with a verdict on how far to trust them."""

    data: CatchData
    settings: Settings
    fit: Fit
    estimates: dict[str, Estimate]
    checks: tuple[Check, ...]
    provenance: Provenance
    draws: Histories | None = None
    retrospective: Retrospective | None = None
    profile: tuple[ProfilePoint, ...] = ()
    misjudgements: tuple[Misjudgement, ...] = ()
    projections: tuple[Projection, ...] = ()
    alternatives: dict[str, Fit] = field(default_factory=dict)
    advice: "tuple[Advice, ...]" = ()

    def __repr__(self) -> str:
        return f"<Assessment of {self.stock}: MSY {self.estimates['msy'].value:g}, {self.verdict}>"

    @property
    def stock(self) -> str:
        return self.data.name

    @property
    def converged(self) -> bool:
        return self.fit.converged

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    @property
    def warnings(self) -> list[str]:
        """What each failed check found and what would help, gravest first."""
        failed = [check for check in self.checks if check.allows != "reliable"]
        failed.sort(key=lambda check: check.allows != "unreliable")
        return [f"{check.finding} {check.remedy}".strip() for check in failed]

    def band(self, series: str) -> Floats:
        """Rows of best, lower and upper values of one of the series in `Histories`."""
        drawn = None if self.draws is None else getattr(self.draws, series)
        return band(getattr(self.fit.best, series)[0], drawn)

    def to_dict(self) -> dict[str, Any]:
        rho = self.retrospective.mohns_rho if self.retrospective else {}
        names = [index.name for index in self.fit.indices]
        return plain(
            {
                "stock": self.stock,
                "method": self.settings.method,
                "converged": self.converged,
                "verdict": self.verdict,
                "warnings": self.warnings,
                "estimates": {name: asdict(value) for name, value in self.estimates.items()},
                "catchability": dict(zip(names, self.fit.best.catchability[0], strict=True)),
                "negative_log_likelihood": self.fit.negative_log_likelihood,
                "details": self.fit.details,
                "mohns_rho": rho,
                "hindcast_error": self.retrospective and self.retrospective.hindcast_error,
                "first_year": self.data.years[0],
                "last_year": self.data.years[-1],
                "read_as": self.data.notes,
                **self._records(),
                "provenance": self.provenance.to_dict(),
            }
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        estimates = [
            {"quantity": name, **asdict(value), "verdict": self.verdict}
            for name, value in self.estimates.items()
        ]
        tables = {"estimates": pd.DataFrame(estimates), "years": self._years()}
        return tables | {name: pd.DataFrame(rows) for name, rows in self._records().items() if rows}

    def to_dataset(self) -> "xr.Dataset":
        dataset = self._years().set_index("year").to_xarray()
        dataset["estimates"] = (
            ("quantity", "statistic"),
            [[value.value, value.lower, value.upper] for value in self.estimates.values()],
        )
        return dataset.assign_coords(
            quantity=list(self.estimates), statistic=["value", "lower", "upper"]
        ).assign_attrs(stock=self.stock, verdict=self.verdict, warnings="\n".join(self.warnings))

    def _years(self) -> pd.DataFrame:
        """Biomass is at the end of each year."""
        columns: dict[str, Any] = {"year": self.data.years, "catch": self.data.catch}
        for index in self.fit.indices:
            suffix = f"_{index.name}" if len(self.fit.indices) > 1 else ""
            columns |= {f"index{suffix}": index.observed, f"fitted{suffix}": index.predicted}
        for name, series in (
            ("biomass", "biomass"),
            ("b_over_bmsy", "relative_biomass"),
            ("f_over_fmsy", "relative_fishing"),
        ):
            rows = self.band(series)[:, -len(self.data.years) :]
            columns |= dict(zip((name, f"{name}_lower", f"{name}_upper"), rows, strict=True))
        return pd.DataFrame(columns)

    def _records(self) -> dict[str, list[dict[str, Any]]]:
        peels = self.retrospective.peels if self.retrospective else ()
        return {
            "checks": [asdict(check) for check in self.checks],
            "advice": [asdict(option) for option in self.advice],
            "alternatives": [
                {"choice": flag} | _compared(fit) for flag, fit in self.alternatives.items()
            ],
            "projections": [_projection_record(future) for future in self.projections],
            "intensities": [
                {"intensity": point.intensity, **_compared(point.fit)}
                | {"worse_by": point.worse_by, "supported": point.supported}
                for point in self.profile
            ],
            "wrong_intensity": [asdict(case) for case in self.misjudgements],
            "retrospective": [
                {"last_year": self.data.years[-1] - count, "failed": peel is None} | _compared(peel)
                for count, peel in enumerate(peels, start=1)
            ],
        }


def _compared(fit: Fit | None) -> dict[str, float]:
    return {name: fit.value(name) if fit and fit.usable else np.nan for name in _COMPARED}


def _projection_record(future: Projection) -> dict[str, Any]:
    return {
        "policy": future.name,
        "constant": future.rule,
        "level": future.level,
        "mean_catch": future.mean_catch,
        "final_b_over_bmsy": future.relative_biomass[1, -1],
        "chance_below_bmsy": future.chance_below_bmsy,
        "chance_of_collapse": future.chance_of_collapse,
    }
