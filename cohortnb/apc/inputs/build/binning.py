"""Put the ages or years of individual records into classes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import open_above
from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.cells.grid import MAX_CLASSES, check_count
from cohortnb.apc.inputs.build.class_labels import read_changing_ages, read_classes, read_fixed_ages
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import Axis
from cohortnb.common.frames.columns import numeric_column
from cohortnb.common.input_warnings import HIGH_CODES, coded_values
from cohortnb.common.wording import listing
from cohortnb.errors import InputError


@dataclass(frozen=True)
class Binning:
    """The classes that the user asked for. Without a width, each distinct value is a class."""

    what: Axis
    width: float | None = None
    start: float | None = None
    top: float | None = None  # where an open last class starts

    def __post_init__(self) -> None:
        arguments.width(self.width, f"{self.what}_width")
        for name, value in [("start", self.start), ("top", self.top)]:
            if value is not None and not (arguments.is_number(value) and self.width):
                raise InputError(
                    f"{self.what}_{name} must be a number, and needs {self.what}_width as well."
                )


def classify(
    frame: pd.DataFrame, column: Hashable, binning: Binning, notes: list[str]
) -> tuple[Array, Classes]:
    """The position of each record's class, in a new array, and the classes."""
    series, what = frame[column], binning.what
    if series.dtype.kind not in "iuf":
        return _widened(*read_classes(series, what, notes), binning, notes)
    whole = isinstance(series.dtype, np.dtype) and series.dtype.kind == "i"
    values = series.to_numpy() if whole else numeric_column(frame, column)
    least, most = float(values.min()), float(values.max())
    if not np.isfinite(most - least) or (what == "age" and least < 0):
        wrong = np.isinf(values) | ((values < 0) & (what == "age"))
        raise InputError(
            f"The {what} {column!r} is negative or infinite in row {listing(frame.index[wrong])}. "
            "If that is a code for a missing value, leave it blank."
        )
    if what == "age" and most > 90:
        notes.extend(coded_values(values, f"The age {column!r}", (least, most)))
    if binning.width is None:
        if what == "age" and np.diff(np.unique(values[:100_000])).min(initial=2) <= 1:
            return _cut(values, least, most, replace(binning, width=1), notes)
        if not (whole and most - least < 10 * MAX_CLASSES[what]):
            return read_classes(values, what, notes)
        offsets = np.subtract(values, int(least), dtype=np.intp)  # quicker than hashing
        present = np.bincount(offsets) > 0
        classes = read_classes(np.flatnonzero(present) + int(least), what, notes)[1]
        return (offsets if present.all() else (present.cumsum() - 1)[offsets]), classes
    return _cut(values, least, most, binning, notes)


def classify_ages(
    frame: pd.DataFrame, column: Hashable, binning: Binning, notes: list[str]
) -> tuple[Array, Classes] | None:
    """As `classify`, or None if the ages are labels of classes that overlap."""
    if frame[column].dtype.kind in "iuf":
        return classify(frame, column, binning, notes)
    found = read_fixed_ages(frame[column], notes)
    return found and _widened(*found, binning, notes)


def classify_changing_ages(
    labels: pd.Series, slots: Array, binning: Binning, notes: list[str]
) -> tuple[Array, Classes]:
    """The same for those labels, given a number for each record's period and group."""
    told: list[str] = []
    codes, spans = read_changing_ages(labels, slots, np.ones(len(labels), dtype=bool), told)
    if binning.width is None:
        notes.extend(told)
    elif (binning.top or np.inf) > (top := spans.lower[open_above(spans)].min(initial=np.inf)):
        raise InputError(
            f"Some records are in an open class from {top:g}. With age_width, give an age_top of "
            "that or less; or leave age_width out to use the classes as they are labelled."
        )
    else:
        notes.extend(note for note in told if not note.startswith("The open age class"))
    return _widened(codes, spans, binning, notes)


def _cut(
    values: Array, least: float, most: float, binning: Binning, notes: list[str]
) -> tuple[Array, Classes]:
    """Classes of equal width, which start at a multiple of the width unless told otherwise."""
    what, width, top = binning.what, float(binning.width or 1), binning.top
    start = float(binning.start or 0)
    if binning.start is not None and least < start:
        raise InputError(
            f"The lowest {what} is {least:g}, below {what}_start={start:g}. Leave those records "
            "out first, or start lower."
        )
    origin = start + width * np.floor((least - start) / width + 1e-9)
    if top is not None and (top <= origin or abs((top - origin + 1e-9) % width) > 1e-6):
        raise InputError(
            f"{what}_top={top:g} must be the start of a class after the first: classes of width "
            f"{width:g} start at {origin:g}."
        )
    count = int((min(most, np.inf if top is None else top) - origin) / width + 1e-9) + 1
    if count > MAX_CLASSES[what] and most in HIGH_CODES:
        raise InputError(f"The {what}s reach {most:g}. If that is a code, make it missing.")
    check_count(count, what)
    if values.dtype.kind == "i" and origin % 1 == 0 and width % 1 == 0:
        codes = np.subtract(values, int(origin), dtype=np.intp)
        codes //= int(width)
    else:
        codes = ((values - (origin - 1e-9 * width)) / width).astype(np.intp)
    classes = Classes.of_width(origin + width * np.arange(count), width)
    if top is not None and most >= top:
        np.minimum(codes, count - 1, out=codes)
        classes = replace(classes, labels=(*classes.labels[:-1], f"{top:g}+"))
        notes.append(
            f"The open {what} class '{top:g}+' takes its neighbour's width: "
            f"[{top:g}, {top + width:g})."
        )
    return codes, classes


def _widened(
    codes: Array, classes: Classes, binning: Binning, notes: list[str]
) -> tuple[Array, Classes]:
    """Labels such as "20-24" or "89 or older", merged into wider classes if a width is given."""
    if binning.width is None:
        return codes, classes
    lower = classes.lower
    merged, wider = _cut(lower, lower[0], lower[-1], binning, notes)
    split = classes.upper > wider.upper[merged] + 1e-9
    split &= lower < (np.inf if binning.top is None else binning.top)
    if split.any():
        raise InputError(
            f"The {binning.what} class {listing(np.array(classes.labels)[split])} does not fit "
            f"inside one class of width {binning.width:g}. Leave {binning.what}_width out to use "
            "the classes as they are labelled."
        )
    return merged[codes], wider
