"""Tables that can be fitted, but probably do not hold what the user meant."""

from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.inputs.build.column_blocks import A_YEAR
from cohortnb.common.frames.column_roles import is_rate
from cohortnb.common.input_warnings import WarningNote, coded_values
from cohortnb.common.wording import counted, listing

MAX_AGE = 130
FRACTIONS = WarningNote(
    "Some counts are not whole numbers. If they are rates or percentages, give them as rate=, with "
    "per=. If they are weighted or estimated counts, they are treated as if they had been counted."
)


def doubtful_name(name: Any) -> list[WarningNote]:
    """Events in a column whose name says that they are rates."""
    text = (
        f"{name!r} is named like a rate, but was given as the events. Give the counts as events=, "
        "and the rates as rate=, with per=."
    )
    return [WarningNote(text)] if is_rate(name) else []


def doubtful_counts(events: Array, exposure: Array | None, name: Any) -> list[WarningNote]:
    """Rates given as events, fractional counts, and exposure that is too small to be exposure."""
    doubts = doubtful_name(name)
    if not doubts and (np.abs(events - events.round()) > 1e-6).any():
        doubts.append(FRACTIONS)
    if exposure is not None and (events > exposure).all():
        doubts.append(
            WarningNote(
                "Events exceed exposure in every cell. Are the two the right way round, or is the "
                "exposure a rate, or in thousands?"
            )
        )
    elif exposure is not None and np.median(events / exposure) > 0.5:
        doubts.append(
            WarningNote(
                "In most cells the exposure is hardly larger than the events, or smaller. Is it "
                "really person-years, and not a rate, a limit of an interval, or in thousands?"
            )
        )
    return doubts


def are_numbered(classes: Classes) -> bool:
    """Whether classes are labelled 1, 2, 3 and so on, or from 0."""
    first = classes.lower[0]
    return first in (0, 1) and bool((classes.upper == first + 1 + np.arange(len(classes))).all())


def doubtful_classes(rows: LexisGrid) -> list[WarningNote]:
    """Ages and periods that are not in years, so that drifts and cohorts would be wrong."""
    ages, periods = rows.ages, rows.periods
    span = f"{periods.labels[0]} to {periods.labels[-1]}"
    if ages.lower[0] > A_YEAR:
        text = (
            f"The ages run from {ages.labels[0]} to {ages.labels[-1]}, like years of birth. If "
            "they are, give the period minus the year of birth as the age."
        )
    elif ages.lower[-1] > MAX_AGE:
        text = (
            f"The ages reach {ages.labels[-1]}. If that is a code for a missing value, leave it "
            "blank."
        )
    elif periods.lower[-1] >= 100 or len(periods) < 2 or all(map(are_numbered, (ages, periods))):
        return []  # the papers number both, in steps of one class
    elif are_numbered(periods):
        text = (
            f"The periods are numbered {span}, so they count as one year apart, beside ages in "
            f"steps of {ages.gap:g}. If they are not, drifts and cohorts are wrong: label the "
            "periods with calendar years."
        )
    else:
        text = (
            f"The periods ({span}) look like two-digit years, so the cohorts are mislabelled, and "
            "2000 would come first. Write the years in full, or give apc.read the century=."
        )
    return [WarningNote(text)]


def doubtful_outcome(
    y: Array, name: Any, ends: tuple[float, float], guessed: bool
) -> list[WarningNote]:
    """Codes among the values of an outcome. ``guessed``: nobody named the family."""
    sample = y[:: max(len(y) // 1000, 1)]
    if guessed and ((sample == 0) | (sample == 1)).mean() > 0.9:
        strays = y[(y != 0) & (y != 1)]
        if 0 < len(strays) <= max(1, len(y) / 100):
            return [
                WarningNote(
                    f"{name!r} is 0 or 1 in all but {counted(len(strays), 'record')} "
                    f"({listing(f'{x:g}' for x in np.unique(strays))}), which makes the family "
                    "Gaussian, not binomial. If that is a slip or a code for no answer, make it "
                    "missing: read_table takes missing={column: codes}."
                )
            ]
    return coded_values(y, f"The outcome {name!r}", ends)


def absent_cells(rows: LexisGrid) -> list[str]:
    """A note if a table of counts has no row at all for some cells."""
    if not len(cells := rows.absent()):
        return []
    names = cells.named(np.ones(len(cells), dtype=bool))
    return [
        f"There is no row for {counted(len(cells), 'cell')}: {names}. Such cells are left out. "
        "If they were suppressed for being small, that biases the fit."
    ]
