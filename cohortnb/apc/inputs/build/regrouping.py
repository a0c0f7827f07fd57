"""Merge a table's classes into wider ones, such as single years into five."""

from dataclasses import replace
from typing import Literal

import numpy as np

from cohortnb.apc.cells.age_spans import any_overlap, open_above, overlaps
from cohortnb.apc.cells.classes import Array, Classes, span_label
from cohortnb.apc.cells.families import Family, Gaussian
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.inputs.build.assembly import assemble, patterns_of
from cohortnb.apc.inputs.build.binning import Binning
from cohortnb.apc.inputs.build.changing_ages import refuse_overlaps
from cohortnb.common.wording import counted, listing, plural
from cohortnb.errors import InputError

ROUNDING = 1e-9

LeftOver = Literal["drop", "keep"]


def regroup(
    data: Observations,
    binnings: tuple[Binning, Binning],
    keep_left_over: bool,
    cohort_width: float | None,
    notes: list[str],
) -> Observations:
    """The same observations in the classes that ``binnings`` describe."""
    rows = data.rows
    places, classes = [], []
    for binning, old, index in zip(
        binnings, (rows.spans, rows.periods), (rows.age, rows.period), strict=True
    ):
        place, new = _merged(old, binning, keep_left_over, notes)
        if (lost := place < 0).any():
            names = [old.labels[i] for i in np.flatnonzero(lost)]
            total = data.family.total[lost[index]].sum()
            held = "" if isinstance(data.family, Gaussian) else f", with {counted(total, 'event')},"
            notes.append(
                f"Left out the {plural(len(names), binning.what)} {listing(names, 9)}{held} as "
                f"left over from classes of width {binning.width:g}. {binning.what}_start= moves "
                'the classes, and left_over="keep" keeps such years as a narrower class.'
            )
        places.append(place[index])
        classes.append(new)
    kept = np.flatnonzero((places[0] >= 0) & (places[1] >= 0))
    if not len(kept):
        raise InputError("No cell lies in a whole class of those widths. Choose narrower ones.")
    grid = LexisGrid(classes[0], classes[1], rows.groups, places[0], places[1], rows.group)
    grid, data = grid.take(kept), data.take(kept)
    refuse_overlaps(
        grid,
        "The classes change within the new period. Give an age_width that holds both sets, or "
        "start a period where they change.",
    )
    notes.extend(_incomplete(grid, data))
    key = grid.key()
    if data.covariates is not None:
        key = key * len(kept) + patterns_of(data.covariates)
    _, first, row = np.unique(key, return_index=True, return_inverse=True)
    covariates = None if data.covariates is None else data.covariates.iloc[first]
    new_data = assemble(grid.take(first), _added(data.family, row), covariates, cohort_width, notes)
    return replace(new_data, outcome=data.outcome, group_name=data.group_name, formula=data.formula)


def _merged(old: Classes, binning: Binning, keep: bool, notes: list[str]) -> tuple[Array, Classes]:
    """The new class of each old one, or -1 if it is left over, and the new classes."""
    what, width = binning.what, binning.width
    if width is None:
        return np.arange(len(old)), old
    opened = open_above(old) & (what == "age")
    is_open, top = opened.any(), old.lower[opened].min(initial=np.inf)
    beyond = old.lower >= top  # all these go into the widest open class
    start = binning.start
    if start is None:
        astride = _straddles(old, 0, width) & ~(beyond & any_overlap(old))
        start = 0 if what == "age" and not astride.any() else old.lower[0]
    split = _straddles(old, start, width) & ~beyond
    if split.any():
        raise InputError(
            f"The {what} class {listing(np.array(old.labels)[split])} does not fit inside one "
            f"class of width {width:g} from {start:g}. Choose a multiple of its width, or another "
            f"{what}_start."
        )
    first = np.minimum(old.lower, top)
    steps, place = np.unique(np.floor((first - start) / width + ROUNDING), return_inverse=True)
    lower = start + width * steps
    # A survey stands for the years until the next one would have been held.
    end = np.inf if is_open else max(old.upper.max(), old.lower[-1] + old.gap * (what == "period"))
    least, most = np.maximum(lower, old.lower[0]), np.minimum(lower + width, end)
    short = most - least < width - ROUNDING
    labels = [span_label(a, b - a) for a, b in zip(least, most, strict=True)]
    if is_open:
        labels[-1] = f"{lower[-1]:g}+"
        notes.append(f"The open age class {labels[-1]!r} counts as {width:g} years wide.")
    if beyond.sum() > 1:
        notes.append(f"The ages {listing(np.array(old.labels)[beyond])} went into {labels[-1]!r}.")
    if keep and short.any():
        notes.append(
            f"The {what}s left over make a narrower class: {listing(np.array(labels)[short])}."
        )
    early = (steps < 0) & (binning.start is not None)
    lost = (short | early) & (not keep)
    new = Classes(least, most, tuple(labels)).take(np.flatnonzero(~lost))
    return np.where(lost, -1, np.cumsum(~lost) - 1)[place], new


def _straddles(old: Classes, start: float, width: float) -> Array:
    ends = start + width * (np.floor((old.lower - start) / width + ROUNDING) + 1)
    return old.upper > ends + ROUNDING


def _incomplete(grid: LexisGrid, data: Observations) -> list[str]:
    """A note on the new cells that lack some of their old ones."""
    old = data.rows
    covers = overlaps(old.spans, old.ages)  # the parts are counted in the finest old classes
    used, first = np.unique(old.age, return_index=True)
    whole = np.zeros((len(grid.spans), len(old.ages)), dtype=bool)
    np.logical_or.at(whole, grid.age[first], covers[used])
    ages = whole.sum(axis=1)
    periods = np.bincount(grid.period[np.unique(old.period, return_index=True)[1]])
    rows = np.unique(data.cell, return_index=True)[1]
    cells = grid.take(rows)
    _, first, new = np.unique(cells.key(), return_index=True, return_inverse=True)
    parts = np.bincount(new, covers.sum(axis=1)[old.age[rows]])
    cells = cells.take(first)
    if np.isclose(old.periods.gap, old.periods.widths).all():  # so a whole year may be missing
        periods = np.floor(grid.periods.widths / old.periods.gap + ROUNDING)
    lacking = parts < ages[cells.age] * periods[cells.period]
    if not lacking.any():
        return []
    return [
        f"Only the years with data were added up in {counted(lacking.sum(), 'cell')}: "
        f"{cells.named(lacking)}."
    ]


def _added(family: Family, row: Array) -> Family:
    """The likelihood of the rows, added up. Individuals keep their scatter about the new means."""
    size = np.bincount(row, family.size)
    observed = np.bincount(row, family.total) / size
    if isinstance(family, Gaussian) and family.within is not None:
        between = family.size * (family.observed - observed[row]) ** 2
        return Gaussian(observed, size, np.bincount(row, family.within + between))
    return type(family)(observed, size)
