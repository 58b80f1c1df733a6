"""An assessment's answer and its method, in plain words."""

import math

from littoral.assessment.estimates import Estimate
from littoral.assessment.result import Assessment
from littoral.core.wording import chance, figure
from littoral.report.document import Block, Notice, Table, Tone

_VERDICTS: dict[str, tuple[Tone, str]] = {
    "reliable": ("good", "Verdict: reliable. The fit passes every check."),
    "caution": ("warning", "Verdict: caution. Use these figures as a guide only."),
    "unreliable": ("bad", "Verdict: unreliable. Do not set a catch limit from these figures."),
}


_STATE_SPACE = (
    "This is the state-space model of Pedersen and Berg (2017), in steps of a sixteenth of a "
    "year. Growth is noisy, "
    "fishing mortality wanders, and catches and indices are seen with lognormal error. The "
    "states are integrated "
    "out by Laplace's approximation. MSY, Bmsy and Fmsy allow for the noise in growth.",
    "Intervals follow the whole posterior, from small quick stocks to large slow ones, and are "
    "widened for a short series; with SPiCT's priors they are plain Wald intervals, as there. "
    "Bands, chances and projections come from draws with the same spread. "
    "None of them allows for the model itself being wrong.",
)


def summary(result: Assessment) -> list[Block]:
    tone, title = _VERDICTS[result.verdict]
    blocks: list[Block] = [_headline(result), Notice(tone, title, result.warnings)]
    if result.fit.found_stock:
        blocks.append(_estimates(result))
    if result.advice and result.verdict != "unreliable":
        from littoral.report.assessment.state_space import advice_table

        blocks.append(advice_table(result))
    return [*blocks, Notice("plain", "How the data were read", _notes(result))]


def _notes(result: Assessment) -> tuple[str, ...]:
    data, settings = result.data, result.settings
    by_effort = settings.method == "state-space" and all(
        index.is_just_effort for index in data.indices
    )
    if settings.index_time is not None and (by_effort or settings.method == "schnute"):
        return (*data.notes, "--index-time plays no part: this fit uses each whole year's fishing.")
    return data.notes


def _headline(result: Assessment) -> str:
    if result.verdict == "unreliable":
        return "These data cannot support an estimate of MSY or of the stock's status."
    msy, year = result.estimates["msy"], result.data.years[-1]
    biomass, fishing = (result.estimates[key].value for key in ("b_over_bmsy", "f_over_fmsy"))
    unit = f" {result.data.catch_unit}" if result.data.catch_unit else ""
    interval = "" if math.isnan(msy.lower) else f" (95% interval {span(msy)})"
    words = (
        f"The maximum sustainable yield (MSY) is about {figure(msy.value)}{unit} a year{interval}; "
        f"the catch in {year} was {figure(result.data.catch[-1])}. At the end of {year} the stock "
        f"stood at {biomass:.0%} of the size that gives MSY, and fishing pressure at {fishing:.0%} "
        "of the level that gives it."
    )
    if (draws := result.draws) is not None:
        overfished = chance((draws.relative_biomass[:, -1] < 1).mean())
        overfishing = chance((draws.relative_fishing[:, -1] > 1).mean())
        words += (
            f" The chance that the stock is too small (overfished) is {overfished}, and that it "
            f"is fished too hard (overfishing) {overfishing}."
        )
    if biomass < 1:
        surplus = float(result.fit.curve.surplus(result.estimates["biomass"].value))
        words += f" At its present size it replaces about {figure(surplus)}{unit} a year."
    return words


def span(estimate: Estimate, digits: int = 4) -> str:
    if math.isnan(estimate.lower):
        return "n/a"
    return f"{figure(estimate.lower, digits)} to {figure(estimate.upper, digits)}"


def _estimates(result: Assessment) -> Table:
    year, settings = result.data.years[-1], result.settings
    labels = {
        "msy": "MSY",
        "b_over_bmsy": f"B/Bmsy, stock size at the end of {year}",
        "f_over_fmsy": f"F/Fmsy, fishing pressure in {year}",
        "b_msy": "Bmsy, the biomass that gives MSY",
        "f_msy": "Fmsy, the share of it caught each year",
        "effort_msy": "Effort that gives MSY",
        "k": "K, unfished biomass",
        "r": "r, growth rate",
        "q": "q, catchability" + (" of the first index" if len(result.fit.indices) > 1 else ""),
    }
    if settings.intensity is None:
        labels["intensity"] = "Intensity of competition"
    if settings.initial_depletion == "estimate" or result.fit.posterior:
        labels["initial_depletion"] = "Starting size / K"
    rows = [
        (label, figure(result.estimates[key].value, 3), span(result.estimates[key], 3))
        if key != "msy"
        else (label, figure(result.estimates[key].value), span(result.estimates[key]))
        for key, label in labels.items()
        if key in result.estimates
    ]
    caption = f"{method_name(result)}, {curve_name(settings.intensity)}."
    if result.verdict == "unreliable":
        caption += " Shown for diagnosis only."
    return Table(("Quantity", "Estimate", "95% interval"), rows, caption)


def method_name(result: Assessment) -> str:
    return {
        "state-space": "State-space fit",
        "observation": "Observation-error fit",
        "schnute": "Schnute's regression",
    }[result.settings.method]


def curve_name(intensity: float | None) -> str:
    named = {None: "intensity estimated", 0.0: "Fox curve", 1.0: "Schaefer curve"}
    return named.get(intensity) or f"intensity {intensity:g}"


def method(result: Assessment) -> list[Block]:
    settings = result.settings
    growth = (
        "The stock grows by r B (1 - (B/K)^a) a year, where a is the intensity of competition: "
        "1 is Schaefer's curve, and 0 stands for Fox's, r B ln(K/B). The model has no ages, and "
        "takes catchability as constant."
    )
    if settings.method == "state-space":
        return [growth, *_STATE_SPACE]
    if settings.method == "schnute":
        fitting = (
            "Schnute's regression explains the yearly change in the log of the catch rate by the "
            "mean catch rate and mean effort of the two years. It takes catch rates as exact."
        )
    else:
        start = settings.initial_depletion or 1
        timing = ", ".join(sorted({f"{index.time:g}" for index in result.fit.indices}))
        fitting = (
            "Biomass is stepped a year at a time from "
            + ("an estimated size" if start == "estimate" else f"{start:.0%} of its unfished size")
            + ". Each index is lognormal about catchability times biomass, taken at "
            f"{timing} of the way through the year. The likelihood is maximised from a spread of "
            "starting points. F is the catch over the biomass at the start of the year."
        )
    intervals = (
        f"Intervals come from {settings.bootstrap:,} refits to resampled residuals (seed "
        f"{settings.seed}). They allow for noise in the index. They do not allow for good and bad "
        "years in the stock's own growth, nor for the wrong model, so the real uncertainty is "
        "larger."
    )
    return [growth, fitting, *([intervals] if result.draws is not None else [])]
