"""From columns of labels to classes: which rows are cells, and which cell each one is."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import finest
from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.cells.grid import MAX_CLASSES, LexisGrid, check_count
from cohortnb.apc.inputs.build.changing_ages import changing_intervals, do_overlap
from cohortnb.common.frames.class_labels import Axis, Interval, fold, natural_key, parse_classes
from cohortnb.common.frames.columns import declared_order, find_column, numeric_column
from cohortnb.common.frames.totals import is_everyone, is_total
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

_UNKNOWN = re.compile(
    r"(?:age[ _])?(?:unknown|unk|not stated|not specified|unspecified|ns)|(?:年齢)?不[詳明]"
)
_BORDER_YEAR = re.compile(r"(\d{4})([-+])")


def find_columns(frame: Any, **names: Hashable) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The frame, with any named index as columns, and the column for each role that is given."""
    if isinstance(frame, pd.DataFrame):
        levels = [n for n in frame.index.names if n is not None and n not in frame.columns]
        frame = frame.reset_index(levels) if levels else frame
    columns = {role: find_column(frame, n, role) for role, n in names.items() if n is not None}
    for role in ("age", "period"):
        if role not in columns:
            raise InputError(f"Name the column that holds the {role}, with {role}=.")
    for column in columns.values():
        if len(roles := [role for role, other in columns.items() if other == column]) > 1:
            raise InputError(
                f"The column {column!r} is given for {listing(roles)}. Give each its own column."
            )
    if frame.empty:
        raise InputError("The data have no rows.")
    periods = frame[name := columns["period"]]
    if periods.dtype.kind == "M" and not periods.dropna().dt.is_year_start.all():
        raise InputError(
            f"The column {name!r} holds dates, and a period must be a year or a class of years. "
            f"Use frame[{name!r}].dt.year."
        )
    return frame, columns


def is_blank(label: Any) -> bool:
    """Whether a label is missing or empty."""
    return pd.isna(label) is True or not str(label).strip()


def is_unknown(label: Any) -> bool:
    """Whether a label says that the age or period is not known."""
    return isinstance(label, str) and _UNKNOWN.fullmatch(fold(label).strip("[]")) is not None


def rows_where(series: pd.Series, test: Any) -> Array:
    """Test each distinct label once."""
    codes, distinct = pd.factorize(series, use_na_sentinel=False)
    return np.array([test(label) for label in distinct], dtype=bool)[codes]


def cell_rows(frame: pd.DataFrame, columns: dict[str, Any], notes: list[str]) -> pd.DataFrame:
    """The rows that are cells: without totals, unknown classes, or rows that hold no value."""
    keys = [columns[role] for role in ("age", "period", "group") if role in columns]
    values = [column for column in columns.values() if column not in keys]
    blank = np.any([rows_where(frame[key], is_blank) for key in keys], axis=0)
    total = rows_where(frame[keys[0]], is_total) | rows_where(frame[keys[1]], is_total)
    if "group" in columns:
        total |= rows_where(frame[columns["group"]], is_everyone)
    if blank.any():  # a subtotal has a blank label, and says "Total" in some other column
        marks = [rows_where(series, is_total) for _, series in frame[blank].items()]
        total[blank] |= np.any(marks, axis=0)
    unknown = (
        rows_where(frame[keys[0]], is_unknown) | rows_where(frame[keys[1]], is_unknown)
    ) & ~total
    blank &= ~total & ~unknown
    if (unlabelled := blank & frame[values].notna().any(axis=1).to_numpy()).any():
        raise InputError(
            f"The label in {' or '.join(map(repr, keys))} is blank in row "
            f"{listing(frame.index[unlabelled])}. Fill it in, or remove the row."
        )
    reasons = {"of totals": total, "of unknown age or period": unknown, "with no data": blank}
    for reason, rows in reasons.items():
        if rows.any():
            notes.append(f"Left out {counted(rows.sum(), 'row')} {reason}.")
    kept = ~(total | unknown | blank)
    if not kept.any():
        raise InputError("No rows are left once totals and blank rows are taken out.")
    return _one_border(frame if kept.all() else frame[kept], columns["period"], notes)


def _one_border(frame: pd.DataFrame, period: Any, notes: list[str]) -> pd.DataFrame:
    """The Human Mortality Database gives a year twice if the border moved: "1914-" and "1914+"."""
    labels = {str(x).strip(): x for x in frame[period].unique() if isinstance(x, str)}
    years = [hit[1] for x in labels if (hit := _BORDER_YEAR.fullmatch(x)) and hit[2] == "+"]
    if not (years := [year for year in years if f"{year}-" in labels]):
        return frame
    notes.append(
        f"The territory changed in {listing(years)}. The rows for the new one ({years[0]}+) were "
        f"kept, and those for the old one ({years[0]}-) left out."
    )
    frame = frame[~frame[period].isin([labels[f"{year}-"] for year in years])].copy()
    frame[period] = frame[period].astype(object).replace({labels[f"{y}+"]: y for y in years})
    return frame


def read_classes(labels: Any, what: Axis, notes: list[str]) -> tuple[Array, Classes]:
    """The position of each label's class, or -1 for a missing label, and the classes."""
    codes, distinct = _distinct(labels, what)
    places, classes = _placed(parse_classes(distinct, what), notes)
    check_count(len(classes), what)
    return places[codes], classes


def read_fixed_ages(labels: Any, notes: list[str]) -> tuple[Array, Classes] | None:
    """As `read_classes`, or None if the classes overlap, as they do if they change over time."""
    try:
        return read_classes(labels, "age", notes)
    except InputError:
        if do_overlap(_distinct(labels, "age")[1]):
            return None
        raise


def read_changing_ages(
    labels: Any, slots: Array, used: Array, notes: list[str]
) -> tuple[Array, Classes]:
    """The same for ages that overlap, given each row's period and group and whether it has data."""
    codes, distinct = _distinct(labels, "age")
    places, spans = _placed(changing_intervals(distinct, codes[used], slots[used]), notes)
    check_count(len(finest(spans)), "age")
    return places[codes], spans


def _distinct(labels: Any, what: Axis) -> tuple[Array, list[Any]]:
    codes, distinct = pd.factorize(labels)
    if len(distinct) > 4 * MAX_CLASSES[what]:  # too many even if each class has several spellings
        check_count(len(distinct), what)
    return codes, list(distinct)


def _placed(intervals: list[Interval], notes: list[str]) -> tuple[Array, Classes]:
    """The position of each interval among the distinct ones, with a last entry of -1."""
    spelt = {c: c for c in sorted(intervals, key=lambda c: (len(c.label), c.label))}
    found = sorted(spelt.values())
    notes.extend(dict.fromkeys(c.note for c in found if c.note))
    position = {c: i for i, c in enumerate(found)}
    classes = Classes(
        np.array([c.lower for c in found]),
        np.array([c.upper for c in found]),
        tuple(c.label for c in found),
    )
    return np.array([*(position[c] for c in intervals), -1]), classes


def read_groups(labels: pd.Series) -> tuple[Array, tuple[str, ...]]:
    """The position of each label's group, or -1 for a missing label, and the groups in order."""
    codes, distinct = pd.factorize(labels)
    check_count(len(distinct), "group")
    names = [*map(_group_name, distinct)]
    order = dict.fromkeys([*map(_group_name, declared_order(labels)), *in_natural_order(names)])
    groups = tuple(name for name in order if name and name in names)
    return np.array([*(groups.index(n) if n else -1 for n in names), -1])[codes], groups


def _group_name(label: Any) -> str:
    return f"{label:.10g}" if isinstance(label, float) else str(label).strip()


def in_natural_order(groups: Iterable[str]) -> tuple[str, ...]:
    """The order that groups take unless their column is a categorical with an order of its own."""
    return tuple(sorted(groups, key=lambda name: (natural_key(name), name)))


def locate(frame: pd.DataFrame, columns: dict[str, Any], value: str, notes: list[str]) -> LexisGrid:
    """A grid with an entry for each row of the frame. Rows with data have the role ``value``."""
    labels = frame[columns["age"]]
    fixed = read_fixed_ages(labels, notes)
    period, periods = read_classes(frame[columns["period"]], "period", notes)
    group, groups = (
        read_groups(frame[columns["group"]]) if "group" in columns else (np.zeros_like(period), ())
    )
    if fixed is None:
        used = ~np.isnan(numeric_column(frame, columns[value]))
        fixed = read_changing_ages(labels, period * max(len(groups), 1) + group, used, notes)
    age, spans = fixed
    return LexisGrid(spans, periods, groups, age, period, group)
