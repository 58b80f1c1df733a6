"""An assessment's best fit, as a one-patch study."""

import tomli_w

from littoral.assessment.result import Assessment
from littoral.core.errors import InputError
from littoral.formats.study.schema import STUDY_FORMAT


def one_patch_study(result: Assessment) -> str:
    if not result.fit.found_stock:
        raise InputError("the assessment found no stock to save.", " ".join(result.warnings))
    if result.fit.curve.intensity < 0:
        raise InputError(
            "a patch cannot have the negative intensity that was estimated.",
            "Fit with --shape fox.",
        )
    value, year = {name: one.value for name, one in result.estimates.items()}, result.data.years[-1]
    patch = {"name": "stock", "r": result.fit.curve.growth_rate, "unfished": value["k"]}
    patch |= {"intensity": value["intensity"], "start": value["biomass"]}
    if "effort_msy" in value:
        patch["catchability"] = value["f_msy"] / value["effort_msy"]
    doubts = [
        f"The assessment behind this study has the verdict: {result.verdict}.",
        *result.warnings,
    ]
    return tomli_w.dumps(
        {
            "format": STUDY_FORMAT,
            "model": "patches",
            "title": result.stock,
            "about": "The best fit of an assessment, without noise in growth. Time 0 is the "
            f"end of {year}.",
            "warnings": doubts if result.verdict != "reliable" else [],
            "patches": [patch],
        }
    )
