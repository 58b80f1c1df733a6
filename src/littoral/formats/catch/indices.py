"""The list of indices to fit: the columns that were read, and catch / effort where it adds one."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from littoral.assessment.data import Index
from littoral.core.arrays import Floats, Ints
from littoral.core.errors import InputError
from littoral.formats.catch import vocabulary as known
from littoral.formats.catch.errors import log_errors
from littoral.formats.catch.fleets import catch_rate, effort_of
from littoral.formats.catch.headings import Role
from littoral.formats.catch.layout import ambiguous
from littoral.formats.catch.options import ReadOptions
from littoral.formats.catch.series import MOST_INDICES, Draft, Series, too_many
from littoral.formats.tables.cells import quoted
from littoral.formats.tables.words import listing, spans, words

FROM_EFFORT = "catch / effort"
_FEWEST_TO_COMPARE = 3
# Allows for the rounding of catch and effort themselves.
_TOLERANCE = 0.01
_MOST_ROUNDING = 0.1


def is_multiple(values: Floats, exact: Floats) -> bool:
    """Whether `values` are `exact` times one factor, as far as their rounding shows."""
    both = (values > 0) & (exact > 0)
    if both.sum() < _FEWEST_TO_COMPARE:
        return False
    shown = values[both]
    digits = next((n for n in range(7) if np.allclose(shown, shown.round(n), 1e-12, 0)), 7)
    slack = _TOLERANCE + np.minimum(0.5 * 10.0**-digits / shown, _MOST_ROUNDING)
    ratio = shown / exact[both]
    return bool(np.max(ratio * (1 - slack)) <= np.min(ratio * (1 + slack)))


def read_indices(draft: Draft, years: Ints, options: ReadOptions) -> list[tuple[Series, Index]]:
    columns = [s for s in draft.having(Role.INDEX) if not _is_rate_of_a_gear(s, draft, years)]
    too_many(len(columns), MOST_INDICES, "indices", "Choose with --index-column.", draft.place)
    found = []
    for series in columns:
        values = series.over(years)
        if (values == 0).any():
            zeros = spans(years[values == 0])
            draft.notes.append(f"{quoted(series.name)} is 0 in {zeros}: read as no observation.")
        values = np.where(values > 0, values, np.nan)
        if np.isnan(values).all():
            draft.notes.append(f"{quoted(series.name)} has no values for these years.")
            continue
        index = Index(series.name, values, time=series.time)
        for errors in draft.having(Role.ERROR):
            if errors.label == series.name:
                index = replace(
                    index,
                    errors=log_errors(errors, values, years, options.se_scale, draft.notes),
                    errors_are_relative=errors.scale == "relative",
                )
        found.append((series, index))
    return found


def _is_rate_of_a_gear(index: Series, draft: Draft, years: Ints) -> bool:
    """Beside each gear's catch and effort, its CPUE says nothing more."""
    catches = draft.having(Role.CATCH)
    for catch in catches if len(catches) > 1 else ():
        effort = effort_of(catch, draft) if catch.key == index.key else None
        if effort and len(draft.having(Role.ERROR)) == 0:
            rate, values = catch_rate(catch.over(years), effort.over(years)), index.over(years)
            if is_multiple(values, rate) or (values > 0).sum() < _FEWEST_TO_COMPARE:
                draft.notes.append("Each gear's own CPUE is replaced by the standardised one.")
                return True
    return False


def refuse_versions(found: list[tuple[Series, Index]], place: str) -> None:
    """A nominal and a standardised CPUE are the same data, and must not count twice."""
    for (_, first), (_, second) in combinations(found, 2):
        differing = set(words(first.name)) ^ set(words(second.name))
        if differing and differing <= known.TREATMENT:
            raise ambiguous([first.name, second.name], "index", "--index-column", place)


def with_effort(
    found: list[tuple[Series, Index]], catch: Floats, effort: Floats | None, notes: list[str]
) -> tuple[Index, ...]:
    """The indices, with catch / effort unless one of them already stands for it."""
    indices = tuple(index for _, index in found)
    if effort is None:
        return indices
    rate = catch_rate(catch, effort)
    rate = np.where(rate > 0, rate, np.nan)
    if np.isnan(rate).all():
        return indices
    for series, index in found:
        if is_multiple(index.values, rate):
            reason = "is catch / effort, up to a factor and rounding"
        elif series.is_cpue:
            reason = "is a CPUE, though it differs from catch / effort"
        else:
            continue
        lacking = int((~np.isnan(rate) & ~index.observed).sum())
        loss = f" It lacks {lacking} of the years that have effort." if lacking else ""
        notes.append(f"{quoted(index.name)} {reason}, so it is fitted in place of that.{loss}")
        return indices
    if indices:
        names = listing(quoted(index.name) for index in indices)
        notes.append(f"Catch / effort is fitted as well as {names}, taken to be independent of it.")
    else:
        notes.append("The index is catch / effort.")
    return (*indices, Index(FROM_EFFORT, rate, from_effort=True))


def refuse_copy_of_catch(what: str, values: Floats, catch: Floats, place: str) -> None:
    both = (values > 0) & (catch > 0)
    if both.sum() < _FEWEST_TO_COMPARE or np.ptp(catch[both]) == 0:
        return
    ratio = values[both] / catch[both]
    if np.allclose(ratio, ratio[0], rtol=1e-6, atol=0):
        relation = "identical to" if np.isclose(ratio[0], 1) else "a fixed multiple of"
        raise InputError(
            f"{what} is {relation} catch in all {both.sum()} years, "
            "so it says nothing about the size of the stock.",
            "Check whether the catch was pasted there by mistake, and enter the real values.",
            place,
        )
