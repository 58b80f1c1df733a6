"""An assessment from start to finish: fit, resample, refit, check and project."""

from dataclasses import replace

from littoral.assessment import answer_checks, observation, schnute
from littoral.assessment.data import CatchData
from littoral.assessment.data_checks import data_checks
from littoral.assessment.estimates import summarise
from littoral.assessment.fit import Method
from littoral.assessment.projection import project_policies
from littoral.assessment.result import Assessment
from littoral.assessment.sensitivity import (
    intensity_profile,
    misjudgements,
    retrospective,
    usable_fit,
)
from littoral.assessment.settings import Settings
from littoral.core.result import Provenance

_METHODS: dict[str, Method] = {"observation": observation, "schnute": schnute}


def assess_stock(
    data: CatchData, settings: Settings, provenance: Provenance | None = None
) -> Assessment:
    method = _METHODS[settings.method]
    fitted = method.fit(data, settings)
    checks = [*fitted.checks, *data_checks(data, fitted)]
    provenance = provenance or Provenance()
    if not fitted.found_stock:
        estimates = summarise(data, fitted.best, None)
        return Assessment(data, settings, fitted, estimates, tuple(checks), provenance)

    resamples = method.resample(data, settings, fitted) if settings.bootstrap else None
    draws = resamples.histories if resamples and len(resamples.histories) else None
    estimates = summarise(data, fitted.best, draws)
    peels = retrospective(method, data, settings, fitted)
    profile = intensity_profile(method, data, settings, fitted)
    checks += [
        answer_checks.precision_check(estimates, resamples),
        answer_checks.plausibility_check(data, fitted),
        answer_checks.retrospective_check(peels),
        answer_checks.shape_check(profile, fitted),
    ]
    if method is not schnute and settings.initial_depletion != "estimate":
        free_start = usable_fit(method, data, replace(settings, initial_depletion="estimate"))
        checks.append(answer_checks.start_check(fitted, free_start))
    futures = project_policies(data, settings, fitted, draws or fitted.best, method.STEPS_PER_YEAR)
    return Assessment(
        data,
        settings,
        fitted,
        estimates,
        tuple(checks),
        provenance,
        draws=draws,
        retrospective=peels,
        profile=profile,
        misjudgements=misjudgements(profile, fitted),
        projections=futures,
    )
