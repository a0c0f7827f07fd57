"""What the labels of ages and periods mean in years, and which of them are not wanted."""

import math
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import span_label
from cohortnb.apc.inputs.detect.sheets import without_rows
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import (
    DATE,
    Axis,
    Interval,
    fold,
    parse_classes,
    read_labels,
)
from cohortnb.common.frames.selection import level_key
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

AXES: tuple[Axis, Axis] = ("age", "period")
MAX_NUMBERED = 24  # more ages than this, counted from 1, are years
STANDARDISED = re.compile(r"standardi[sz]ed|adjusted|\basr\b|\bcrude\b|年齢調整")


def written(labels: Any, what: Axis) -> dict[Any, Interval]:
    """The labels that can be read as classes, each as it is written."""
    found = {}
    for label in labels:
        try:
            (found[label],) = read_labels([label], what)
        except InputError:
            continue
    if "Y_OPEN" in found:  # which starts where the others end
        found = dict(zip(found, read_labels(list(found), what), strict=True))
    return found


def numbered_classes(
    interview: Interview, what: Axis, why: str, first: Any = None, step: Any = None
) -> tuple[Any, Any]:
    """Where classes with no labels of their own start, and how far apart they are."""
    start = "At what age" if what == "age" else "In which year"
    fields = [
        (f"{what}_start", f"First {what}", f"{why} {start} does the first {what} class start?"),
        (f"{what}_step", f"{what.capitalize()} step", f"How many years is each {what} class?"),
    ]
    first, step = (
        interview.settle(Field(key, label, "number", question=text, how=f"Give {key}=."), evidence)
        for (key, label, text), evidence in zip(fields, (first, step), strict=True)
    )
    first = None if first is None else arguments.number(first, f"{what}_start")
    return first, arguments.width(step, f"{what}_step")


def in_years(frame: pd.DataFrame, column: Any, what: Axis, interview: Interview) -> pd.DataFrame:
    """The frame, with classes that are numbered, or years that have two digits, in full."""
    classes = written(frame[column].dropna().unique().tolist(), what)
    starts = sorted({c.lower for c in classes.values()})
    bare = all(fold(label).replace(".", "").isdigit() for label in classes)
    counting = bare and len(starts) > 1 and starts == list(range(1, len(starts) + 1))
    if counting and (what == "period" or len(starts) <= MAX_NUMBERED):
        why = f"The {what}s are numbered 1 to {len(starts)}."
        first, step = numbered_classes(interview, what, why)
        if first is None or step is None:
            return frame
        new = {x: span_label(first + step * (c.lower - 1), step) for x, c in classes.items()}
    elif what == "period" and starts and starts[-1] < 100:
        gaps = np.diff([*starts, starts[0] + 100])
        earliest = starts[(int(gaps.argmax()) + 1) % len(starts)]  # "95", then "00"
        label = next(label for label, c in classes.items() if c.lower == earliest)
        question = f"The years have two digits. In which century does {label!r} lie?"
        choices = as_choices((1800, 1900, 2000))
        century = interview.settle(Field("century", "Century", "one", choices, question))
        if century is None:
            return frame
        century = arguments.choice(century, "century", range(1000, 2400, 100))
        new = {
            x: span_label(century + c.lower + 100 * (c.lower < earliest), _width(c))
            for x, c in classes.items()
        }
    else:
        if what == "age" and bare and len(starts) > 2 and {x % 5 for x in starts} in ({2}, {2.5}):
            interview.notes.append(
                f"Each age, such as {starts[0]:g}, is read as the start of its class. If it is the "
                "middle, the effects are the same, but the cohorts are dated some 2 years early."
            )
        return frame
    frame = frame.copy(deep=False)
    frame[column] = frame[column].map(lambda label: new.get(label, label))
    return frame


def _width(c: Interval) -> float:
    return c.width if math.isfinite(c.width) else 1


def readable_rows(frame: pd.DataFrame, columns: list[Any], interview: Interview) -> pd.DataFrame:
    """Without the rows whose labels the user leaves out. A few that cannot be read are asked of."""
    odd = []
    for what, column in zip(AXES, columns, strict=True):
        labels = frame[column].dropna().unique().tolist()
        unread = [x for x in labels if not written([x], what) and not STANDARDISED.search(fold(x))]
        dated = any(DATE.fullmatch(fold(x)) for x in unread)  # its own message says what to do
        odd += unread if 3 * len(unread) < len(labels) and not dated else []
    if not odd and "leave_out" not in interview.answers:
        return frame
    listed = listing(map(repr, odd), 8)
    question = f"No class of years can be read from {listed}. Leave out those rows, or retype?"
    choices = ((f"leave out {listed}", odd),)
    field = Field(
        "leave_out", "Unread labels", "one", choices, question, f"Give leave_out={odd!r}."
    )
    gone = set(map(level_key, arguments.several(interview.settle(field))))
    if unknown := gone.difference(*(map(level_key, frame[c].unique()) for c in columns)):
        raise InputError(f"leave_out names {listing(map(repr, unknown))}: no age or period is so.")
    for column in columns:
        frame = without_rows(
            frame, column, lambda x: level_key(x) in gone, "as asked", interview.notes
        )
    return frame


def without_period_aggregates(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without standardised rows, and without periods that overlap those of the usual width."""
    frame = without_overall(frame, "period", notes)
    if not _clashing(frame["period"], "period"):
        return frame
    frame = retyped(frame, "period", "age", notes)
    gone = aggregates(frame["period"], frame["age"].to_numpy(), "period")
    why = "whose period class overlaps others"
    return without_rows(frame, "period", gone.__contains__, why, notes)


def without_overall(frame: pd.DataFrame, what: Axis, notes: list[str]) -> pd.DataFrame:
    """Without the rows of standardised and crude rates."""
    return without_rows(
        frame, what, lambda x: bool(STANDARDISED.search(fold(x))), "of overall rates", notes
    )


def _clashing(labels: pd.Series, what: Axis) -> dict[Any, Interval]:
    """The classes as they are written, or none if they can be read as one set."""
    distinct = labels.unique().tolist()
    try:
        parse_classes(distinct, what)
    except InputError:
        return {label: closed(c) for label, c in written(distinct, what).items()}
    return {}


def retyped(frame: pd.DataFrame, what: Axis, other: Axis, notes: list[str]) -> pd.DataFrame:
    """With one label for the last class, if it is "110" in some years and "110+" in the others."""
    if not (spans := _clashing(frame[what], what)):
        return frame
    beside = frame.groupby(what, observed=True)[other].agg(set)
    top = max(spans, key=spans.__getitem__)
    for label, span in spans.items():
        alike = spans[top].is_open and (span.lower, span.width) == (spans[top].lower, 1)
        if alike and not beside[label] & beside[top]:
            notes.append(f"The {what} {label!r} was read as {top!r}, as in other rows.")
            return frame.assign(**{what: frame[what].replace(label, top)})
    return frame


def aggregates(labels: pd.Series, others: Any, what: Axis) -> set[Any]:
    """The labels that overlap a class of the usual width, in rows with the same of ``others``."""
    if not (spans := _clashing(labels, what)):
        return set()
    beside = pd.Series(others).groupby(labels.to_numpy(), sort=False).agg(set)
    kept = disjoint(spans)
    return {
        label
        for label, span in spans.items()
        if span not in kept
        and any(
            s in kept and overlap(s, span) and beside[label] & beside[fine]
            for fine, s in spans.items()
        )
    }


def closed(c: Interval) -> Interval:
    """A bare number as one year, and "under 5" from birth."""
    return replace(c, lower=max(c.lower, 0), upper=c.lower + 1 if math.isnan(c.upper) else c.upper)


def overlap(a: Interval, b: Interval) -> bool:
    """Whether two classes share any years."""
    return a.lower < b.upper and b.lower < a.upper


def disjoint(spans: dict[Any, Interval]) -> list[Interval]:
    """Classes that do not overlap: those of the commonest width, then the narrowest."""
    widths = Counter(c.width for c in set(spans.values()) if math.isfinite(c.width))
    usual = max(sorted(widths), key=widths.__getitem__, default=1)
    kept: list[Interval] = []
    for c in sorted(spans.values(), key=lambda c: (c.width != usual, c.width, -c.lower)):
        if not any(overlap(c, k) for k in kept):
            kept.append(c)
    return kept


def without_early_open_class(
    long: pd.DataFrame, values: list[str], notes: list[str]
) -> pd.DataFrame:
    """Eurostat's Y_OPEN starts after a year's last age with data, which is not always the top."""
    if empty := [age for age, rows in long.groupby("age")[values[0]] if rows.isna().all()]:
        notes.append(f"There are no figures at the ages {listing(empty)}.")
        long = long[~long["age"].isin(empty)]
    spans = written([label for label in long["age"].unique() if label != "Y_OPEN"], "age")
    top = max(spans, key=lambda label: spans[label].lower, default=None)
    full = long.loc[(long["age"] == top) & long[values[0]].notna(), "period"]
    early = (long["age"] == "Y_OPEN") & ~long["period"].isin(full) & long[values[0]].notna()
    if early.any():
        years = listing(long.loc[early, "period"].unique())
        notes.append(f"Y_OPEN was left out in {years}, where it starts at a younger age.")
    return long.assign(**{value: long[value].mask(early) for value in values})
