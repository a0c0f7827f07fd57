"""Cells with no events, which exports often omit.

Leaving them out keeps only the higher counts of the sparse ages and periods, which biases trends.
"""

from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.inputs.build.rates import without_rates
from cohortnb.common import arguments
from cohortnb.common.questions import Field, Interview
from cohortnb.common.wording import counted

Absent = Literal["zero", "missing"]
CHOICES = (("they are zeros", "zero"), ("they are missing", "missing"))
HOW = (
    'Give absent="zero" if cells with no events were left out, as exports often do, or '
    'absent="missing" if their counts are unknown or suppressed.'
)
FEW = 10  # at an age whose counts are all this large, a zero is out of the question


def zeros_among(
    cells: pd.DataFrame, series: list[Any], must_ask: bool, interview: Interview
) -> pd.Series | None:
    """Which blank "events" of ``cells`` are zeros; None if they are missing. The user may be asked.

    ``cells`` has "age", "period" and "has_row" too. The columns ``series`` tell groups apart.
    """

    def within(column: str, how: str, *more: str) -> pd.Series:
        keys = [np.zeros(len(cells)), *(cells[key] for key in (*series, *more))]
        return cells[column].groupby(keys, observed=True, dropna=False).transform(how)

    lacking, answer = cells["events"].isna(), interview.given("absent")
    if lacking.any():
        is_inside = within("has_row", "max", "age") & within("has_row", "max", "period")
        if (is_inside & ~cells["has_row"]).any():  # beside omitted rows, a blank is a hidden count
            lacking &= ~cells["has_row"]
        are_few = within("events", "min", "age") < FEW
        lists_no_zero = within("events", "min", "period") > 0
        named = counted(lacking.sum(), "cell")
        question = f"There is no count for {named}. Are they zeros, or missing?"
        field = Field("absent", "Absent counts", "one", CHOICES, question, HOW)
        may_be_zeros = must_ask or (lacking & are_few & lists_no_zero).any()
        interview.settle(field, None if may_be_zeros else "missing")
        interview.require()
    if answer is None or arguments.choice(answer, "absent", get_args(Absent)) == "missing":
        return None
    if count := lacking.sum():
        interview.notes.append(f"The cells with no count ({count:,}) were given zero events.")
    return lacking


def with_absent_rows(rows: LexisGrid, listed: Array) -> LexisGrid:
    """The rows, and after them one for each cell that the ``listed`` rows lack."""
    absent = rows.take(listed).absent()
    axes = ("age", "period", "group")
    age, period, group = (np.append(getattr(rows, x), getattr(absent, x)) for x in axes)
    return replace(rows, age=age, period=period, group=group)


def with_absent_ages(rows: LexisGrid, counts: Array, other: LexisGrid) -> LexisGrid:
    """Small counts may omit an age that never has an event. The denominators show its place."""
    places = pd.Index(other.spans.labels).drop_duplicates().get_indexer(rows.spans.labels)
    is_same_scale = not (rows.ages_change or other.ages_change) and rows.ages.gap == other.ages.gap
    if not is_same_scale or places.min() < 0 or not 0 < pd.Series(counts).min() < FEW:
        return rows
    spans = other.spans.take(np.arange(places[0], places[-1] + 1))
    if len(spans) == len(rows.spans):
        return rows
    return replace(rows, spans=spans, age=places[rows.age] - places[0])


def counts_of(values: dict[str, Array], per: Any) -> Array:
    """The events. A rate with nothing beside it may be that of a single event."""
    if "rate" not in values:
        return values["events"]
    known = without_rates(values, per, [])["events"] if len(values) > 1 else np.nan * values["rate"]
    return np.where(np.isnan(known), np.sign(values["rate"]), known)
