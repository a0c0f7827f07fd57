"""Guess how uploaded files lay out a cohort table, and which column plays which role."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cohortnb.apc.inputs.blocks import stacked, start_of
from cohortnb.common.frames.columns import guess_column
from cohortnb.common.frames.labels import Axis, fold, parse_classes
from cohortnb.common.frames.numbering import numbers_rows, starts_unheaded
from cohortnb.common.frames.totals import is_total
from cohortnb.errors import InputError

LONG, WIDE, PAIR, RECORDS = "Long table", "Wide tables", "Two long tables", "Individual records"
RATES, PROPORTIONS, MEANS = ("events", "exposure"), ("events", "trials"), ("mean", "size")


@dataclass(frozen=True)
class Roles:
    """A layout, and the columns that it needs. None means that there is no good guess."""

    layout: str
    kind: tuple[str, str] = RATES
    age: Any = None
    period: Any = None
    outcome: Any = None
    denominator: Any = None
    group: Any = None
    weights: Any = None


def as_long(frame: pd.DataFrame) -> pd.DataFrame:
    """A sheet of wide blocks, stacked as ``from_frame`` will stack it; any other as it is."""
    long = stacked(frame)
    return frame if long is None else long


def _is_wide(frame: pd.DataFrame) -> bool:
    """Whether it has one column of labels, and then one column for each class."""
    classes = [c for c in frame.columns if start_of(c) is not None]
    others = [c for c in frame.columns if c not in classes and not is_total(c)]
    return len(classes) > max(1, frame.shape[1] / 2) and len(others) < 2


def guess_roles(frames: Sequence[pd.DataFrame]) -> Roles:
    """The likeliest reading of one file, or of numerators and denominators."""
    if _is_wide(frames[0]) or _is_wide(_without_row_numbers(frames[0])):
        return Roles(WIDE, RATES if len(frames) > 1 else MEANS)
    frames = [_without_row_numbers(as_long(frame)) for frame in frames]
    first = frames[0]
    age = guess_column(first, "age")
    period = guess_column(first, "period", [age])
    unnamed = [c for c in first.columns if c not in (age, period)]
    age = _holding(first, unnamed, "age") if age is None else age
    period = _holding(first, unnamed, "period") if period is None else period
    keys = [key for key in (age, period) if key is not None]
    cells = first.dropna(subset=keys)
    repeats = len(keys) == 2 and cells.duplicated(keys).any()
    group = guess_column(first, "group", keys) if repeats else None
    keys += [] if group is None else [group]

    if len(frames) > 1:
        kind, denominator = _denominator(frames[1], keys)
        outcome = _or_numbers(guess_column(first, "events", keys), first, keys)
        return Roles(PAIR, kind, age, period, outcome, denominator, group)
    events, mean = guess_column(first, "events", keys), guess_column(first, "mean", keys)
    counted = mean is not None or guess_column(first, "exposure", keys) is not None
    if repeats and not counted and cells.duplicated(keys).mean() > 0.05:
        weights = guess_column(first, "weight", keys)
        weights = None if str(weights).strip().lower() == "weight" else weights  # may be the body's
        others = [*keys, weights]
        outcome = guess_column(first, "value", others)
        if outcome is None:
            outcome = next(reversed(_numbers(first, others)), None)
        return Roles(RECORDS, RATES, age, period, outcome, weights=weights)
    if events is None and mean is not None:
        return Roles(
            LONG, MEANS, age, period, mean, guess_column(first, "size", [*keys, mean]), group
        )
    sizes = [guess_column(first, role, keys) for role in ("exposure", "trials")]
    events = _or_numbers(events, first, [*keys, *sizes])
    kind, denominator = _denominator(first, [*keys, events])
    return Roles(
        LONG, MEANS if denominator is None else kind, age, period, events, denominator, group
    )


def _denominator(frame: pd.DataFrame, taken: list[Any]) -> tuple[Any, Any]:
    exposure, trials = (guess_column(frame, role, taken) for role in ("exposure", "trials"))
    if exposure is None and trials is not None:
        return PROPORTIONS, trials
    return RATES, _or_numbers(exposure, frame, taken)


def _numbers(frame: pd.DataFrame, taken: list[Any]) -> list[Any]:
    columns = [c for c in frame.select_dtypes(["number", "bool"]).columns if c not in taken]
    return [c for c in columns if frame[c].notna().any()]


def _or_numbers(guess: Any, frame: pd.DataFrame, taken: list[Any]) -> Any:
    """Failing a telling name: the total of several columns, or else the first with numbers."""
    if guess is not None:
        return guess
    labels = [key for key in taken[:2] if key in frame.columns]
    columns = [c for c in _numbers(frame, taken) if not _is_code(frame, c, labels)]
    return max(columns, key=is_total, default=None)


def _is_code(frame: pd.DataFrame, column: Any, labels: list[Any]) -> bool:
    """Whether a column only repeats the age or the period in other numbers, or the cohort."""
    named = re.search(r"cohort|code|コード", fold(column))
    repeats = (frame.groupby(key, observed=True)[column].nunique().max() == 1 for key in labels)
    return bool(named or (frame[column].nunique() > 1 and any(repeats)))


def _without_row_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """R and pandas write the numbers of the rows as a first column, which has no role."""
    first = frame.iloc[:, 0]
    numbered = numbers_rows(first, any_start=True) or (starts_unheaded(frame) and first.is_unique)
    return frame.iloc[:, 1:] if numbered else frame


def _holding(frame: pd.DataFrame, columns: list[Any], what: Axis) -> Any:
    """The first column whose values look like ages, or like calendar years."""
    low, high = (0, 130) if what == "age" else (1500, 2300)
    for column in columns:
        labels = [x for x in frame[column].dropna().unique()[:50] if not is_total(x)]
        try:
            if labels and all(low <= c.lower <= high for c in parse_classes(labels, what)):
                return column
        except InputError:
            continue
    return None
