"""A trip's effort counts once, however many rows its catch takes."""

from collections.abc import Hashable

import numpy as np

from littoral.core.arrays import Floats
from littoral.formats.catch import vocabulary as known
from littoral.formats.catch.grain import Calendar
from littoral.formats.catch.headings import Role
from littoral.formats.catch.layout import Layout
from littoral.formats.catch.rows import label_texts
from littoral.formats.tables.cells import quoted
from littoral.formats.tables.numbers import is_missing
from littoral.formats.tables.words import words


def find_trips(layout: Layout, calendar: Calendar, by_day: bool) -> list[list[int]]:
    """The rows of each trip that has several. `by_day` takes its days and hauls apart."""
    table, column = calendar.table, layout.labels[Role.TRIP]
    # Trips may be numbered afresh for each year and each vessel.
    apart = known.VESSEL | known.HAUL if by_day else known.VESSEL
    names = [name for name in layout.unread if apart.intersection(words(name))]
    names += [column, *filter(None, [layout.labels.get(Role.STOCK)])]
    parts = calendar.parts if by_day else calendar.years
    labels = (label_texts(table, name) for name in names)
    trips: dict[Hashable, list[int]] = {}
    for row, key in enumerate(zip(calendar.years, parts, calendar.gears, *labels, strict=True)):
        if not is_missing(table.columns[column][row]):
            trips.setdefault(key, []).append(row)
    return [rows for rows in trips.values() if len(rows) > 1]


def shared_out(effort: Floats, trips: list[list[int]], landed: Floats) -> Floats:
    """Each trip's one effort, divided among its rows that have a catch."""
    shared = effort.copy()
    for rows in trips:
        paired = [row for row in rows if landed[row] >= 0] or rows
        shared[rows] = np.nan
        shared[paired] = np.nanmax(effort[rows]) / len(paired)
    return shared


def once_per_trip(
    effort: Floats, name: str, landed: Floats, layout: Layout, calendar: Calendar
) -> Floats:
    """Effort that a trip's rows repeat, or that only one of them gives, is the whole trip's."""
    trip = quoted(layout.labels[Role.TRIP])
    same, differing = _by_agreement(effort, find_trips(layout, calendar, by_day=True))
    if len(same) > len(differing):
        layout.notes.append(
            f"{quoted(name)} is counted once for each {trip}, not once for each of its rows "
            f"({len(same):,} trips have several)."
        )
        if differing:
            layout.warnings.append(
                f"{quoted(name)} differs between the rows of {len(differing):,} of the trips and "
                f"is added up there, first at {calendar.table.place(differing[0][0])}. "
                "Give each row of a trip the effort of the whole trip."
            )
        return shared_out(effort, same, landed)
    if not same and not differing:
        same, differing = _by_agreement(effort, find_trips(layout, calendar, by_day=False))
        # A logbook has one day on the row of each day.
        same = [rows for rows in same if (effort[rows] > 1).sum() > 1]
    if len(same) > len(differing) / 2:
        layout.warnings.append(
            f"{quoted(name)} is the same on all the rows of {len(same):,} of the trips and is "
            f"added up, first at {calendar.table.place(same[0][0])}. If it is the effort of the "
            f"whole trip, keep one row for each {trip}."
        )
    return effort


def _by_agreement(
    effort: Floats, trips: list[list[int]]
) -> tuple[list[list[int]], list[list[int]]]:
    """The trips whose rows give one effort, and those whose rows give several."""
    values = effort.tolist()
    same: list[list[int]] = []
    differing: list[list[int]] = []
    for rows in trips:
        given = {values[row] for row in rows if values[row] > 0}
        # A negative value must stay where it is, to be refused.
        if given and not any(values[row] < 0 for row in rows):
            (same if len(given) == 1 else differing).append(rows)
    return same, differing
