"""Cells with no events, which exports often omit, and whose rate does not give their exposure.

Leaving them out keeps only the higher counts of the sparse ages and periods, which biases trends.
"""

from collections.abc import Callable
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
FEW = 10  # at an age whose counts are all this large, a zero is out of the question


def are_zeros(cells: pd.DataFrame, series: list[Any], must_ask: bool, interview: Interview) -> bool:
    """Whether the blank "events" of ``cells`` are zeros. If they may be, the user must say.

    ``cells`` has an "age" and a "period" too. ``series`` are its columns that tell groups apart.
    """
    answer = interview.given("absent")
    if lacking := int(cells["events"].isna().sum()):
        question = f"There is no count for {counted(lacking, 'cell')}. Are they zeros, or missing?"
        how = (
            'Give absent="zero" if cells with no events were left out, as exports often do, or '
            'absent="missing" if their counts are unknown.'
        )
        field = Field("absent", "Cells with no count", "one", CHOICES, question, how)
        interview.settle(field, None if must_ask or _may_be_zeros(cells, series) else "missing")
        interview.require()
    answer = "missing" if answer is None else arguments.choice(answer, "absent", get_args(Absent))
    if answer == "zero" and lacking:
        interview.notes.append(f"The cells with no count ({lacking:,}) were given zero events.")
    return answer == "zero"


def _may_be_zeros(cells: pd.DataFrame, series: list[Any]) -> bool:
    """They are not if their group lists its zeros, lacks the whole period, or has large counts."""
    events = cells["events"]

    def least(*more: str) -> pd.Series:
        keys = [np.zeros(len(cells)), *(cells[key] for key in (*series, *more))]
        return events.groupby(keys, observed=True, dropna=False).transform("min")

    are_few = least("age").fillna(least()) < FEW
    return bool((events.isna() & (least() > 0) & least("period").notna() & are_few).any())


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


def with_denominators(
    rows: Callable[[], LexisGrid], values: dict[str, Array], per: Any, zeros: bool, notes: list[str]
) -> dict[str, Array]:
    """The values with no rates, and with a denominator for each cell that has no events.

    ``zeros`` says that absent counts were made zeros. Otherwise a blank denominator is missing.
    """
    rate = values.get("rate") if "events" in values else None
    values = without_rates(values, per, notes)
    if rate is None and not zeros:
        return values
    role = "trials" if "trials" in values else "exposure"
    wanted = np.isnan(values[role]) & ((values["events"] == 0) | (rate == 0))
    if not wanted.any():
        return values
    return values | {role: _interpolated(rows(), values[role], wanted, role, notes)}


def counts_of(values: dict[str, Array], per: Any) -> Array:
    """The events. A rate with nothing beside it may be that of a single event."""
    if "rate" not in values:
        return values["events"]
    known = without_rates(values, per, [])["events"] if len(values) > 1 else np.nan * values["rate"]
    return np.where(np.isnan(known), np.sign(values["rate"]), known)


def _interpolated(
    rows: LexisGrid, sizes: Array, wanted: Array, role: str, notes: list[str]
) -> Array:
    """The denominators, with those that are ``wanted`` taken from the cells around.

    They come from the same age in other periods or, if it has none, from the ages on each side.
    """
    area = rows.spans.widths[rows.age] * rows.periods.widths[rows.period]
    density = np.where(sizes > 0, sizes, np.nan) / area
    for line, place in [
        (rows.group * len(rows.spans) + rows.age, rows.periods.midpoints[rows.period]),
        (rows.slots(), rows.spans.midpoints[rows.age]),
    ]:
        blank, order = np.isnan(density), place.argsort()
        for each in np.unique(line[wanted & blank]):
            gaps, known = wanted & blank & (line == each), order[(~blank & (line == each))[order]]
            if len(known):
                logs = _along_trend(place[gaps], place[known], np.log(density[known]))
                density[gaps] = np.exp(logs)
    if filled := int((wanted & ~np.isnan(density)).sum()):
        notes.append(
            f"The {role} of {counted(filled, 'cell')} with a count or a rate of zero is not in the "
            "data, and was interpolated from the cells around. The populations give it exactly."
        )
    return np.where(wanted, density * area, sizes)


def _along_trend(wanted: Array, x: Array, y: Array) -> Array:
    """Interpolate. Beyond the ends, follow the trend. The slope of a short stretch is shrunk."""
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred + np.mean((wanted - x.mean()) ** 2) + 1e-12)
    return np.interp(wanted, x, y - slope * x) + slope * wanted
