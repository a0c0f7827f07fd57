"""Age labels that change between periods: what they mean, and what is said about them."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import overlaps
from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.common.frames.class_labels import Interval, parse_classes, read_labels
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

CHANGE = "The age classes change"


def do_overlap(labels: list[Any]) -> bool:
    """Whether these age labels can all be read, but not as one set of classes."""
    try:
        parse_classes(labels, "age")
    except InputError:
        try:
            read_labels(labels, "age")
        except InputError:
            return False
        return True
    return False


def changing_intervals(labels: list[Any], codes: Array, slots: Array) -> list[Interval]:
    """The interval of each label, which is read beside those that share a period with it.

    For each row with data, ``codes`` has the position of its label, and ``slots`` a number for its
    period and group. A label means the same in every period: the least that it means in any.
    """
    written = read_labels(labels, "age")
    readings: dict[int, list[tuple[bool, Interval]]] = defaultdict(list)
    pairs = pd.DataFrame({"slot": slots, "code": codes}).drop_duplicates()
    for together in sorted({tuple(sorted(own)) for _, own in pairs.groupby("slot")["code"]}):
        try:
            classes = parse_classes([labels[i] for i in together], "age")
        except InputError:
            continue  # an overlap within a period is refused later, by name
        last = max(classes)
        for i, c in zip(together, classes, strict=True):
            readings[i].append((c == last, c))
    bare = sorted({c.lower for c in written if math.isnan(c.upper)})
    following = dict(pairwise(bare))
    return _with_ends([_agreed(c, readings[i], following) for i, c in enumerate(written)])


def _agreed(
    c: Interval, readings: list[tuple[bool, Interval]], next_bare: dict[float, float]
) -> Interval:
    """One label's class, from its readings and whether each was the last of its period."""
    inner = [read for is_last, read in readings if not is_last]
    found = inner or [read for _, read in readings]
    if math.isnan(c.upper):
        upper = min((read.upper for read in found), default=c.lower + 1)
        return replace(c, upper=min(upper, next_bare.get(c.lower, math.inf)))
    if c.lower == -math.inf or not found:
        return c
    if c.upper == math.inf or all(read.is_open for read in found):
        lower = max(c.lower, *(read.lower for read in found))  # "over 80" may start at 81
        return replace(c, lower=lower, upper=math.inf, is_open=True)
    return replace(min(found), label=c.label)


def _with_ends(classes: list[Interval]) -> list[Interval]:
    """Open classes all hold the oldest people, so they end together; likewise the youngest."""
    cuts = sorted({end for c in classes for end in (c.lower, c.upper) if math.isfinite(end)})
    closed = [c for c in classes if math.isfinite(c.width)]
    gaps = np.diff(cuts).tolist() or [1.0]
    top = cuts[-1] + min((c.width for c in closed if c.upper == cuts[-1]), default=gaps[-1])
    bottom = cuts[0] - min((c.width for c in closed if c.lower == cuts[0]), default=gaps[0])
    ended = [replace(c, lower=max(c.lower, bottom, 0), upper=min(c.upper, top)) for c in classes]
    above = [i for i, c in enumerate(classes) if c.upper == math.inf]
    below = [i for i, c in enumerate(classes) if c.lower == -math.inf and bottom > 0]
    for side, text in [(above, f"end at {top:g}"), (below, f"start at {bottom:g}")]:
        if side:
            note = _open_note([ended[i] for i in side], text, cuts[-1 if side is above else 0])
            for i in side:
                ended[i] = replace(ended[i], note=note)
    return ended


def _open_note(classes: list[Interval], reach: str, cut: float) -> str:
    ordered = sorted(classes, key=lambda c: (c, c.label))
    names = listing(dict.fromkeys(repr(c.label) for c in ordered))
    subject = f"class {names} is" if len(set(classes)) == 1 else f"classes {names} are"
    return f"The open age {subject} taken to {reach}, one class beyond {cut:g}."


def refuse_overlaps(rows: LexisGrid, mend: str) -> None:
    """Refuse age classes that overlap within one period and group."""
    if not rows.ages_change:
        return
    cells = rows.take(np.unique(rows.key(), return_index=True)[1])
    slot, labels = cells.slots(), rows.spans.labels
    clash = overlaps(rows.spans, rows.spans)[cells.age[:-1], cells.age[1:]] & (np.diff(slot) == 0)
    if not (found := np.flatnonzero(clash)).size:
        return
    first = found[0]
    here = found[slot[found] == slot[first]]
    pairs = [f"{labels[cells.age[i]]!r} with {labels[cells.age[i + 1]]!r}" for i in here]
    group = f", group {rows.groups[cells.group[first]]}" if rows.groups else ""
    others = [rows.periods.labels[p] for p in np.unique(cells.period[found])[1:]]
    more = f" Some do in {listing(others)} too." if others else ""
    raise InputError(
        f"The age classes overlap in period {rows.periods.labels[cells.period[first]]}{group}: "
        f"{listing(pairs)}.{more} {mend}"
    )


def unseparated_ages(grid: LexisGrid) -> list[str]:
    """Notes for a fit with no prior, on the finest classes that no cell has on their own."""
    if not grid.ages_change:
        return []
    x, labels = grid.span_shares.take(np.unique(grid.age)).dense(), np.array(grid.ages.labels)
    unfixed = grid.unfixed_ages
    indirect = ~(x == 1).any(axis=0) & ~unfixed
    kinds = {
        "so their effects come from a convention, and what depends on them is missing": unfixed,
        "so their effects are differences of averages. They rest on one age pattern holding in "
        "every period, which the table cannot check": indirect,
    }
    return [
        f"No cell has the ages {listing(labels[which])} on their own, {text}."
        for text, which in kinds.items()
        if which.any()
    ]


def change_notes(rows: LexisGrid) -> list[str]:
    """A note if the age classes change, with what is done about it."""
    if not rows.ages_change:
        return []
    wide = np.flatnonzero(overlaps(rows.spans, rows.ages).sum(axis=1) > 1)
    periods = np.unique(rows.period[np.isin(rows.age, wide)])
    clash = overlaps(rows.spans, rows.spans)
    by_period = (np.unique(rows.age[rows.period == period]) for period in periods)
    within = any(clash[np.ix_(own, own)].sum() > len(own) for own in by_period)
    return [
        f"{CHANGE} between {'groups' if within else 'periods'}. The age effects are those of the "
        f"{len(rows.ages)} finest classes, {rows.ages.labels[0]} to {rows.ages.labels[-1]}. The "
        f"cells of {listing([rows.spans.labels[i] for i in wide], 4)}, in "
        f"{listing([rows.periods.labels[p] for p in periods], 4)}, count as the mean of "
        "those classes, weighted by an estimate of their people."
    ]
