"""Files whose age classes change between periods: the rows that are cells, and their like periods.

The frames have columns "age" and "period", and ``within`` names the period's and any group's.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import in_use
from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.inputs.build.changing_ages import do_overlap
from cohortnb.apc.inputs.build.class_labels import read_changing_ages
from cohortnb.apc.inputs.detect import year_labels
from cohortnb.apc.inputs.detect.sheets import without_rows
from cohortnb.common.frames.class_labels import Interval
from cohortnb.common.wording import counted, listing

WHY = "whose age class overlaps others"


def ages_overlap(frame: pd.DataFrame) -> bool:
    """Whether the frame's age labels are more than one set of classes."""
    return do_overlap(frame["age"].unique().tolist())


def _slots(frame: pd.DataFrame, within: list[Any]) -> Array:
    return frame.groupby(within, observed=True, dropna=False).ngroup().to_numpy()


def _ages(frame: pd.DataFrame, within: list[Any], used: Array) -> tuple[Array, Classes]:
    return read_changing_ages(frame["age"], _slots(frame, within), used, [])


def without_age_aggregates(
    frame: pd.DataFrame, within: list[Any], value: str, notes: list[str]
) -> pd.DataFrame:
    """Without the classes that overlap others in their own period, or that it does not use."""
    frame = year_labels.without_overall(frame, "age", notes)
    if not ages_overlap(frame):
        return frame
    if not ages_overlap(frame := year_labels.retyped(frame, "age", "period", notes)):
        return frame
    used, slots = frame[value].notna().to_numpy(), _slots(frame, within)
    sets = frame["age"][used].astype(object).groupby(slots[used]).agg(frozenset)
    surplus = {labels: _surplus(labels) for labels in set(sets)}
    if any(surplus.values()) or not do_overlap(frame["age"][used].unique().tolist()):
        # An aggregate goes from every period, if that leaves one set of classes.
        told: list[str] = []
        counts = used | ~frame["age"].isin(frame["age"][used]).to_numpy()
        gone = year_labels.aggregates(frame["age"][counts], slots[counts], "age")
        rest = without_rows(frame, "age", gone.__contains__, WHY, told)
        if not ages_overlap(rest):
            notes.extend(told)
            return rest
    extra = np.array(
        [x in surplus.get(sets.get(slot), ()) for x, slot in zip(frame["age"], slots, strict=True)]
    )
    if extra.any():
        labels = listing(map(repr, frame["age"][extra].unique().tolist()))
        notes.append(f"Left out {counted(extra.sum(), 'row')} {WHY} of its period: {labels}.")
    frame, used = frame[~extra], used[~extra]
    return frame[used | _in_use(frame, within, used)[1]]


def _surplus(labels: frozenset[Any]) -> set[Any]:
    """Of one period's classes, those that overlap the ones of its usual width."""
    if not do_overlap(list(labels)):
        return set()
    spans = {
        label: year_labels.closed(c) for label, c in year_labels.written(labels, "age").items()
    }
    kept = year_labels.disjoint(spans)
    return {label for label, span in spans.items() if span not in kept}


def _in_use(rows: pd.DataFrame, within: list[Any], used: Array) -> tuple[Array, Array]:
    """Each row's class, and whether its period has that class, to judge by the ``used`` rows."""
    (age, spans), slots = _ages(rows, within, used), _slots(rows, within)
    present = np.zeros((slots.max() + 1, len(spans)), dtype=bool)
    present[slots[used], age[used]] = True
    return age, in_use(spans, present)[slots, age]


def truly_absent(cells: pd.DataFrame, absent: pd.DataFrame, within: list[Any]) -> pd.DataFrame:
    """Of the combinations of labels with no row, those of a class that their period uses."""
    if absent.empty or not ages_overlap(cells):
        return absent
    both = pd.concat([cells[absent.columns].astype(object), absent.astype(object)])
    age, wanted = _in_use(both, within, np.arange(len(both)) < len(cells))
    respelt = both.assign(age=age).duplicated().to_numpy()  # "20" where there is "20-24"
    return absent[(wanted & ~respelt)[len(cells) :]]


def bare_ages(cells: pd.DataFrame, within: list[Any]) -> dict[Any, Interval]:
    """What the bare numbers among the labels mean in the whole table, of which a part has fewer."""
    age, spans = _ages(cells, within, np.ones(len(cells), dtype=bool))
    places = dict(zip(cells["age"], age, strict=True))
    return {
        label: Interval(float(spans.lower[places[label]]), float(spans.upper[places[label]]))
        for label, c in year_labels.written(places, "age").items()
        if math.isnan(c.upper)
    }


def alike(
    cells: pd.DataFrame, other: pd.DataFrame, within: list[Any], role: str
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """The cells in parts that each have one set of classes, with those years of a second file."""
    slots = _slots(cells, within)
    sets = cells["age"].astype(object).groupby(slots).agg(frozenset)
    unions: list[frozenset[Any]] = []
    part_of = {}
    for labels in dict.fromkeys(sets):
        fits = (n for n, union in enumerate(unions) if not do_overlap(list(union | labels)))
        if (n := next(fits, len(unions))) == len(unions):
            unions.append(labels)
        unions[n] |= labels
        part_of[labels] = n
    parts = np.array([part_of[labels] for labels in sets])[slots]
    spare = ~_during(other, cells)  # goes with the first part, whose notes then name it
    for n in range(len(unions)):
        own = cells[parts == n]
        theirs = other[_during(other, own)]
        theirs = theirs[theirs["age"].isin(theirs["age"][theirs[role].notna()])]
        unneeded = other[spare & other["age"].isin(theirs["age"]).to_numpy() & (n == 0)]
        yield own, pd.concat([theirs, unneeded])


def _during(other: pd.DataFrame, cells: pd.DataFrame) -> Array:
    """Which rows of ``other`` share some time with a period of ``cells``."""
    theirs, mine = (
        year_labels.written(x["period"].unique().tolist(), "period") for x in (other, cells)
    )
    periods = [year_labels.closed(c) for c in mine.values()]
    found = [
        x
        for x, c in theirs.items()
        if any(year_labels.overlap(year_labels.closed(c), p) for p in periods)
    ]
    return other["period"].isin(found).to_numpy()
