"""An assessment from start to finish: fit, resample, refit, check, project and advise."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from littoral.assessment import answer_checks, sensitivity
from littoral.assessment.data import CatchData
from littoral.assessment.data_checks import data_checks
from littoral.assessment.estimates import summarise
from littoral.assessment.fit import Method
from littoral.assessment.projection import project_policies
from littoral.assessment.result import Assessment
from littoral.assessment.settings import Settings
from littoral.core.result import Provenance

_MODULES = {"state-space": "statespace.method", "observation": "observation", "schnute": "schnute"}


def assess_stock(
    data: CatchData, settings: Settings, provenance: Provenance | None = None
) -> Assessment:
    module: Any = import_module(f"littoral.assessment.{_MODULES[settings.method]}")
    method: Method = module
    fitted, provenance = method.fit(data, settings), provenance or Provenance()
    checks = [*fitted.checks, *data_checks(data, fitted)]
    if not fitted.found_stock:
        estimates = summarise(data, settings, fitted.best, None)
        return Assessment(data, settings, fitted, estimates, tuple(checks), provenance)

    resamples = method.resample(data, settings, fitted) if settings.bootstrap else None
    draws = resamples.histories if resamples and len(resamples.histories) else None
    estimates = summarise(data, settings, fitted.best, resamples)
    peels = sensitivity.retrospective(method, data, settings, fitted)
    profile = sensitivity.intensity_profile(method, data, settings, fitted)
    others = (
        {}
        if settings.method == "schnute"
        else sensitivity.alternatives(method, data, settings, fitted)
    )
    checks += [
        answer_checks.precision_check(estimates, resamples),
        *([answer_checks.typicality_check(fitted, draws)] if draws and fitted.posterior else []),
        answer_checks.plausibility_check(data, fitted),
        answer_checks.retrospective_check(peels),
        answer_checks.hindcast_check(peels),
        answer_checks.shape_check(profile, fitted),
        *([answer_checks.alternatives_check(others, fitted)] if others else []),
    ]
    if settings.method == "observation" and settings.initial_depletion != "estimate":
        free_start = sensitivity.usable_fit(
            method, data, replace(settings, initial_depletion="estimate"), fitted
        )
        checks.append(answer_checks.start_check(fitted, free_start))
    result = Assessment(
        data,
        settings,
        fitted,
        estimates,
        tuple(checks),
        provenance,
        draws=draws,
        retrospective=peels,
        profile=profile,
        misjudgements=sensitivity.misjudgements(profile, fitted),
        projections=project_policies(
            data, settings, fitted, draws or fitted.best, method.STEPS_PER_YEAR
        ),
        alternatives=others,
    )
    if not fitted.posterior:
        return result
    from littoral.assessment.advice import advise

    return replace(result, advice=advise(data, settings, fitted.posterior, draws))
