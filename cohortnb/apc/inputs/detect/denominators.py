"""Give each cell of events its denominator from a second file, which may cover more."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pandas as pd

from cohortnb.apc.cells.classes import span_label
from cohortnb.apc.inputs.detect.year_labels import AXES, closed, disjoint, overlap, written
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import Axis, Interval, parse_classes
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import complete_sums
from cohortnb.common.frames.selection import level_key
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import YES_OR_NO, Field, Interview, as_choices
from cohortnb.common.wording import listing, plural
from cohortnb.errors import InputError

Bare = dict[Any, Interval]  # bare ages of the events, if their meaning is settled by other rows


def join(
    cells: pd.DataFrame,
    other: pd.DataFrame,
    labels: list[Any],
    role: str,
    bare: Bare,
    notes: list[str],
) -> pd.DataFrame:
    """``cells`` with the column ``role`` of ``other``. Finer populations are added up.

    Both have columns "age" and "period". ``labels`` are the columns to group by or to pool over.
    """
    shared = [c for c in labels if c in cells and c in other]
    for column in labels:
        if column not in other and fit_to_role(column, "group"):
            notes.append(
                WarningNote(f"The second file has no {column!r}, so each has the same {role}.")
            )
    other = other.assign(parts=1)
    for what in AXES:
        parse_classes(cells[what].unique().tolist(), what)
        places = _places(
            _wanted(cells, what, bare),
            other[what].unique().tolist(),
            what,
            role != "rate",
            notes,
        )
        sizes = pd.Series(list(places.values())).value_counts()
        other = other.assign(**{what: other[what].map(places)}).dropna(subset=what)
        other["parts"] *= other[what].map(sizes).astype(int)
    for column in shared:
        spelling = {level_key(value): value for value in cells[column].unique()}
        theirs = {value: spelling.get(level_key(value)) for value in other[column].unique()}
        if lacking := [value for value in spelling.values() if value not in theirs.values()]:
            notes.append(
                WarningNote(f"The second file has no {column!r} {listing(map(repr, lacking))}.")
            )
        other[column] = other[column].astype(object).map(theirs)
    keys = [*AXES, *(c for c in labels if c in other)]
    sums = other.groupby(keys, observed=True).agg(
        total=(role, "sum"), found=(role, "count"), parts=("parts", "first")
    )
    if (sums["found"] > sums["parts"]).any():
        cell = ", ".join(map(str, sums.index[sums["found"] > sums["parts"]][0]))
        raise InputError(f"The second file has more than one row for {cell}. Remove the repeats.")
    sums = sums["total"].where(sums["found"] == sums["parts"]).rename(role).reset_index()
    on = [*AXES, *shared]
    plain = dict.fromkeys(on, object)
    return cells.astype(plain).merge(sums.astype(plain), "left", on)


def with_one_top(
    cells: pd.DataFrame, other: pd.DataFrame, keys: list[Any], interview: Interview
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """If the populations end in an open class, the events of all its ages go into that class."""
    mine, theirs = (written(frame["age"].unique().tolist(), "age") for frame in (cells, other))
    top = max(theirs, key=lambda label: closed(theirs[label]), default=None)
    if top is None or "events" not in cells or "rate" in other:
        return cells, other
    start = theirs[top].lower
    older = [label for label, c in mine.items() if c.lower >= start]
    if len(older) < 2 or start not in (c.lower for c in mine.values()):
        return cells, other
    is_numbered = any(field.keyword == "age_step" for field in interview.fields)
    is_open = theirs[top].upper == math.inf
    go_past = max(c.lower for c in mine.values()) >= _spans(list(theirs), "age")[top].upper
    if go_past and (is_numbered or math.isnan(theirs[top].upper)):
        question = f"The events go on past the populations. Does {top!r} mean {start:g} and over?"
        is_open = interview.settle(
            Field("open_top", "Last age is open", "one", YES_OR_NO, question)
        )
        interview.require()
    if not arguments.flag(is_open, "open_top"):
        return cells, other
    label = f"{start:g}+"
    interview.notes.append(f"The events at ages {listing(older)} were added up as {label}.")
    merged = _merged(cells, "age", dict.fromkeys(older, label), keys)
    return merged, other.assign(age=other["age"].replace(top, label))


def with_whole_periods(
    cells: pd.DataFrame, other: pd.DataFrame, interview: Interview
) -> pd.DataFrame:
    """Events for 1990, 1995 and so on, beside a population for every year, may be of five years."""
    mine, theirs = (written(x["period"].unique().tolist(), "period") for x in (cells, other))
    starts = sorted(c.lower for c in mine.values())
    gaps = {b - a for a, b in pairwise(starts)}
    are_bare = all(math.isnan(c.upper) for c in mine.values())
    if not are_bare or len(gaps) != 1 or (gap := int(min(gaps))) < 2:
        return cells
    if starts[0] + 1 not in (c.lower for c in theirs.values()):
        return cells
    question = f"Are the events of {starts[0]:g} those of 1 year, or of the {gap} that start then?"
    field = Field("period_step", "Years in a period", "one", as_choices((1, gap)), question)
    step = interview.settle(field)
    interview.require()
    step = arguments.choice(step, "period_step", (1, gap))
    labels = {label: span_label(c.lower, step) for label, c in mine.items()}
    return cells.assign(period=cells["period"].map(lambda label: labels.get(label, label)))


def coarsened(
    cells: pd.DataFrame, other: pd.DataFrame, keys: list[Any], bare: Bare, notes: list[str]
) -> pd.DataFrame:
    """Events in finer classes than the populations', added up to those."""
    for what in AXES if "events" in cells and "rate" not in other else ():
        mine, theirs = _wanted(cells, what, bare), _spans(other[what].unique().tolist(), what)
        alone = {label: c for label, c in mine.items() if c not in theirs.values()}
        wider: dict[Any, Any] = {}
        for label, span in sorted(theirs.items(), key=lambda item: -item[1].width):
            parts = {x: c for x, c in alone.items() if overlap(c, span)}
            if len(parts) > 1 and _tile(sorted(parts.values()), span):
                finer = any(
                    c != span and overlap(c, span) and c.width < span.width for c in theirs.values()
                )
                wider |= {} if finer else dict.fromkeys(parts, label)
        if wider:
            names = listing(dict.fromkeys(wider.values()))
            notes.append(f"The events were added up to the second file's {what}s {names}.")
            cells = _merged(cells, what, wider, keys)
    return cells


def _merged(
    cells: pd.DataFrame, what: Axis, labels: dict[Any, Any], keys: list[Any]
) -> pd.DataFrame:
    rows = cells[what].isin(list(labels))
    parts = cells[rows].assign(**{what: cells.loc[rows, what].map(labels)})
    groups = parts.groupby(keys, observed=True, sort=False)
    added = complete_sums(groups).reset_index()
    return pd.concat([cells[~rows], added], ignore_index=True)


def _spans(labels: Any, what: Axis) -> dict[Any, Interval]:
    """Each label's years. An open class has no end here."""
    try:
        found = dict(zip(labels, parse_classes(labels, what), strict=True))
    except InputError:
        return {label: closed(c) for label, c in written(labels, what).items()}
    top = max(found.values())
    return {
        x: replace(c, upper=math.inf) if c.is_open and c == top else c for x, c in found.items()
    }


def _wanted(cells: pd.DataFrame, what: Axis, bare: Bare) -> dict[Any, Interval]:
    spans = _spans(cells[what].unique().tolist(), what)
    return {x: bare.get(x, c) for x, c in spans.items()} if what == "age" else spans


def _places(
    wanted: dict[Any, Interval], theirs: Any, what: Axis, may_add: bool, notes: list[str]
) -> dict[Any, Any]:
    """For each of the second file's labels that is needed, the events' label that it goes to."""
    offered = _spans(theirs, what)
    top = max((c.lower for c in offered.values()), default=None)
    places, added, lacking = {}, [], []
    for label, span in wanted.items():
        same = [x for x, c in offered.items() if c == span]
        if not same and span == max(wanted.values()) and span.lower == top:
            same = [
                x for x, c in offered.items() if c.lower == span.lower and _bare(x, label, what)
            ]
        inside = {
            x: c for x, c in offered.items() if span.lower <= c.lower and c.upper <= span.upper
        }
        if same:
            places[same[0]] = label
        elif may_add and _tile(tiles := sorted(disjoint(inside)), span):
            places |= {x: label for x, c in inside.items() if c in tiles}
            added.append(label)
        elif clash := [x for x, c in offered.items() if overlap(c, span)]:
            raise InputError(
                f"The {what} class {label!r} of the first file does not match "
                f"{listing(map(repr, clash))} of the second. Give both the same classes, or leave "
                f"it out with leave_out=."
            )
        else:
            lacking.append(label)
    if not places:
        raise InputError(
            f"The two files have no {what} in common: one has {listing(wanted, 3)}, and the other "
            f"{listing(theirs, 3)}."
        )
    if added:
        notes.append(f"The second file's {what}s were added up to match {listing(added)}.")
    if lacking:
        notes.append(f"The second file lacks the {plural(len(lacking), what)} {listing(lacking)}.")
    if spare := [x for x in offered if x not in places]:
        notes.append(
            f"Of the second file, left out the {plural(len(spare), what)} {listing(spare)}."
        )
    return places


def _bare(one: Any, other: Any, what: Axis) -> bool:
    """Whether either label is a bare number, as when "110+" was retyped as 110."""
    return any(math.isnan(c.upper) for c in written([one, other], what).values())


def _tile(tiles: list[Interval], span: Interval) -> bool:
    ends = [span.lower, *(c.upper for c in tiles)]
    return bool(tiles) and ends == [*(c.lower for c in tiles), span.upper]
