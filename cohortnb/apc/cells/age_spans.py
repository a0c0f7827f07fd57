"""Age classes that change between periods, so that a cell can span several of the finest ones.

The *spans* are the classes as the cells are labelled, in rising order of their two ends. They may
overlap, though not within one period and group.
"""

from __future__ import annotations

import numpy as np

from cohortnb.apc.cells.classes import Array, Classes, Incidence, span_label
from cohortnb.common.frames.class_labels import read_labels
from cohortnb.errors import InputError

_ROUNDING = 1e-9  # in years: a smaller overlap is rounding error


def any_overlap(spans: Classes) -> bool:
    """Whether two of the classes share some years."""
    return bool((spans.upper[:-1] > spans.lower[1:] + _ROUNDING).any())


def overlaps(one: Classes, other: Classes) -> Array:
    """Whether each class of ``one`` shares some years with each of ``other``."""
    shared = np.minimum.outer(one.upper, other.upper) - np.maximum.outer(one.lower, other.lower)
    return shared > _ROUNDING


def open_above(spans: Classes) -> Array:
    """Which classes are like "85+"."""
    found = spans.upper == spans.upper.max()  # "25-" is not open if "30-" follows
    found[found] = [_written(spans.labels[i])[1] == np.inf for i in np.flatnonzero(found)]
    return found


def _written(label: str) -> tuple[float, float]:
    try:
        (interval,) = read_labels([label], "age")
    except InputError:
        return np.nan, np.nan
    return interval.lower, interval.upper


def finest(spans: Classes) -> Classes:
    """The classes between all the cut points. One that is a span keeps that span's label."""
    cuts = np.unique([spans.lower, spans.upper])
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > _ROUNDING]
    ends = list(zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True))
    labels = [span_label(lower, round(upper - lower, 9)) for lower, upper in ends]
    if cuts[0] > 0 and any(_written(label)[0] == -np.inf for label in spans.labels):
        labels[0] = f"<{cuts[1]:g}"
    if open_above(spans).any():
        labels[-1] = f"{cuts[-2]:g}+"
    given = dict(zip(zip(spans.lower, spans.upper, strict=True), spans.labels, strict=True))
    pieces = Classes(cuts[:-1], cuts[1:], tuple(map(given.get, ends, labels)))
    return pieces.take(np.flatnonzero(overlaps(spans, pieces).any(axis=0)))


def age_shares(spans: Classes, ages: Classes) -> Incidence:
    """A row for each span, with the share of its years that lies in each of the finest classes."""
    inside = overlaps(spans, ages)
    first, count = inside.argmax(axis=1)[:, None], inside.sum(axis=1)[:, None]
    steps = np.arange(count.max())
    column = first + np.minimum(steps, count - 1)
    years = ages.widths[column] * (steps < count)
    return Incidence(column, years / years.sum(axis=1, keepdims=True), len(ages))


def in_use(spans: Classes, present: Array) -> Array:
    """The classes that each period uses, given a row for each that marks the ones that it has.

    Ages for which it has none are in the classes of the period that is most like it.
    """
    clash = overlaps(spans, spans)
    sets, which = np.unique(present, axis=0, return_inverse=True)
    filled, seen = sets.copy(), sets.any(axis=0)
    for own in filled:
        while (free := seen & ~clash[own].any(axis=0)).any():
            donors = sets[sets[:, free].any(axis=1)]
            own |= free & donors[donors[:, own].sum(axis=1).argmax()]
    return filled[which.ravel()]
