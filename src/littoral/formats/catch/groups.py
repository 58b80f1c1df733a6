"""Several catch series side by side: gears of one stock, separate stocks, or a question."""

from dataclasses import replace

import numpy as np

from littoral.formats.catch import vocabulary as known
from littoral.formats.catch.headings import Role
from littoral.formats.catch.layout import ambiguous
from littoral.formats.catch.options import ReadOptions
from littoral.formats.catch.series import Draft, Series
from littoral.formats.tables.cells import quoted
from littoral.formats.tables.extent import TOTAL_WORDS
from littoral.formats.tables.words import listing

# A total that was added up from rounded parts, or rounded itself, is this close to their sum.
_TOTAL_TOLERANCE = 0.005


def separate_stocks(draft: Draft, options: ReadOptions, notes: list[str]) -> list[Draft]:
    """The stocks in a draft. In each, an effort has the label of the catch that it took."""
    catches = draft.having(Role.CATCH)
    if len({catch.key for catch in catches}) < len(catches):
        raise _which_catch(draft)
    parts = [catch for catch in catches if not _is_total(catch)]
    others = {series.key for series in draft.series if series.role in (Role.EFFORT, Role.INDEX)}
    partnered = sum(part.key in others for part in parts) > 1
    asked_for_stocks = not draft.name and bool(options.by or options.stock)
    are_gears = not asked_for_stocks and (
        draft.one_stock or bool(options.standard_gear) or _are_gears(parts, partnered)
    )
    if len(parts) > 1 and not are_gears and (partnered or asked_for_stocks):
        notes.append(
            f"The columns for {listing(part.label for part in parts)} are read as separate stocks. "
            "If they are gears that fish one stock, give --standard-gear with the name of one."
        )
        stocks = [_stock_of(part, draft) for part in parts]
    else:
        if len(catches) > 1 and not draft.one_stock:
            _settle_total(draft, parts, are_gears)
        stocks = [draft]
    for stock in stocks:
        _match_efforts(stock)
    return stocks


def _is_total(series: Series) -> bool:
    return TOTAL_WORDS.issuperset(series.key)


def _are_gears(parts: list[Series], partnered: bool) -> bool:
    named = sum(bool(known.GEAR_NAMES.intersection(part.key)) for part in parts)
    numbered = all(len(part.label) == 1 or part.label.isdecimal() for part in parts)
    return len(parts) > 1 and (named == len(parts) or (partnered and (named > 0 or numbered)))


def _which_catch(draft: Draft) -> Exception:
    names = [catch.name for catch in draft.having(Role.CATCH)]
    more = f' To add them up, give --catch-column "{"+".join(names[:8])}".'
    return ambiguous(names, "catch", "--catch-column", draft.place, more)


def _settle_total(draft: Draft, parts: list[Series], are_gears: bool) -> None:
    """Count either a total or its parts, never both."""
    totals = [catch for catch in draft.having(Role.CATCH) if catch not in parts]
    if not totals and are_gears:
        return
    if len(totals) != 1 or len(parts) < 2:
        raise _which_catch(draft)
    years = np.array(totals[0].known_years)
    summed = np.nansum([part.over(years) for part in parts], axis=0)
    if not np.allclose(summed, totals[0].over(years), rtol=_TOTAL_TOLERANCE, atol=0):
        raise _which_catch(draft)
    efforts = draft.having(Role.EFFORT)
    if are_gears and not all(map(_is_total, efforts)):
        unused = [*totals, *filter(_is_total, efforts)]
    else:
        unused = parts
    draft.series = [series for series in draft.series if series not in unused]
    draft.notes.append(
        f"{quoted(totals[0].name)} is the sum of the other catches, "
        f"so this is left out: {listing(quoted(series.name) for series in unused)}."
    )


def _stock_of(catch: Series, draft: Draft) -> Draft:
    """The series with this catch's label, and those without a label, which all stocks share."""
    own = [
        series
        for series in draft.series
        if series.role in (Role.EFFORT, Role.INDEX) and series.key in (catch.key, ())
    ]
    errors = [e for e in draft.having(Role.ERROR) if any(e.label == series.name for series in own)]
    return replace(
        draft,
        name=f"{draft.name} {catch.label}".strip(),
        series=[catch, *(replace(series) for series in own), *errors],
        notes=list(draft.notes),
        warnings=list(draft.warnings),
    )


def _match_efforts(draft: Draft) -> None:
    catches, efforts = draft.having(Role.CATCH), draft.having(Role.EFFORT)
    if len(catches) == 1 == len(efforts):
        efforts[0].label = catches[0].label
    keys = [effort.key for effort in efforts]
    if not catches or (len(set(keys)) == len(keys) and {c.key for c in catches}.issuperset(keys)):
        return
    if len(efforts) == 1:
        raise _which_catch(draft)
    raise ambiguous([effort.name for effort in efforts], "effort", "--effort-column", draft.place)
