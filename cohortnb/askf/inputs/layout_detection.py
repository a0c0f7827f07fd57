"""What a frame shows of its layout: a square of counts, a row for each pair, or one a rating."""

from itertools import combinations
from math import prod
from typing import Any

import pandas as pd

from cohortnb.askf.inputs.categories import key
from cohortnb.askf.inputs.labelled_counts import MAX_CATEGORIES
from cohortnb.common.frames.column_roles import fit_to_role, is_rate
from cohortnb.common.frames.columns import determines, holds_numbers
from cohortnb.common.frames.row_numbers import numbers_rows
from cohortnb.common.frames.selection import repeats, telling_columns
from cohortnb.common.frames.time_order import named_order
from cohortnb.common.frames.totals import is_total

MAX_COLUMNS = 60  # among more, two that share their values are no evidence


def _categories(column: pd.Series) -> set[Any]:
    return {key(x) for x in column.unique()[: 2 * MAX_CATEGORIES] if not is_total(x)} - {None}


def label_column(frame: pd.DataFrame) -> Any:
    """The column whose values are the other columns' headings, if there is one."""
    headings = set(map(key, frame.columns))
    for name in frame.columns[: MAX_CATEGORIES + 4]:
        values = _categories(frame[name])
        if len(values & headings) > max(1, len(values) / 2) and key(name) not in values:
            return name
    return None


def one_above_another(frame: pd.DataFrame) -> pd.DataFrame:
    """Squares side by side, headed "Mild.North" and "Mild.South" as R saves an array, in rows."""
    labels = frame.iloc[:, 0]
    parts = [str(name).partition(".") for name in frame.columns[1:]]
    tables = list(dict.fromkeys(table for _, _, table in parts))
    wanted = [(str(label), ".", table) for table in tables for label in labels.head(MAX_CATEGORIES)]
    if len(tables) < 2 or parts != wanted or "table" in (labels.name, *labels):
        return frame
    r = len(labels)
    squares = [
        frame.iloc[:, 1 + n * r : 1 + (n + 1) * r].set_axis(list(labels), axis=1)
        for n in range(len(tables))
    ]
    pieces = [
        pd.concat([labels, square], axis=1).assign(table=t)
        for t, square in zip(tables, squares, strict=True)
    ]
    return pd.concat(pieces, ignore_index=True)


def looks_square(frame: pd.DataFrame) -> bool:
    """Whether a frame is a square of counts, perhaps a faulty one, and not a list of pairs."""
    if min(frame.shape) < 2 or frame.index.dtype.kind == "O" or label_column(frame) is not None:
        return True
    if abs(frame.shape[0] - frame.shape[1]) > 3 or named_counts(frame):
        return False
    texts = sum(not holds_numbers(frame[c]) for c in frame.columns[1:] if frame[c].notna().any())
    return texts == 0 and (holds_numbers(frame.iloc[:, 0]) or frame.iloc[:, 0].dropna().is_unique)


def named_counts(frame: pd.DataFrame) -> list[Any]:
    """The columns of numbers that are named like counts."""
    named = [c for c in frame if fit_to_role(c, "count") and holds_numbers(frame[c])]
    named = [c for c in named if len(frame) < 10 or not numbers_rows(frame[c].to_numpy()[:1000])]
    return named if frame.shape[1] > 2 else []


def _is_label(frame: pd.DataFrame, name: Any) -> bool:
    return fit_to_role(name, "subject") > 1 or numbers_rows(frame[name].to_numpy()[:1000])


def earlier_first(two: list[Any]) -> list[Any]:
    """Two occasions in order of time if their words say, and otherwise as they came."""
    return [two[n] for n in named_order(two) or range(len(two))]


def evident_pair(frame: pd.DataFrame) -> tuple[Any, ...]:
    """The only two columns that hold the same few categories; None and None if there are more."""
    counts = [c for c in named_counts(frame) if fit_to_role(c, "count") > 2] or named_counts(frame)
    others = [c for c in frame if c not in counts]
    if len(others) > 2:
        others = [c for c in others if not _is_label(frame, c)]
    if len(others) == 2:
        return tuple(earlier_first(others))
    values = {c: _categories(frame[c]) for c in others if len(others) <= MAX_COLUMNS}
    few = [c for c in values if 1 < len(values[c]) <= min(MAX_CATEGORIES, len(frame) / 1.5)]
    pairs = [
        (a, b)
        for a, b in combinations(few, 2)
        if 2 * len(values[a] & values[b]) > len(values[a] | values[b])
    ]
    pairs = [pair for pair in pairs if len(values[pair[0]] | values[pair[1]]) > 2] or [
        pair for pair in pairs if not any(fit_to_role(c, "factor") for c in pair)
    ]
    if counts and pairs:  # beside the pair may stand a term of somebody's model
        least = min(repeats(frame, pair) for pair in pairs)
        pairs = [pair for pair in pairs if repeats(frame, pair) == least]
    return tuple(earlier_first(list(pairs[0]))) if len(pairs) == 1 else (None, None)


def possible_counts(frame: pd.DataFrame, pair: list[Any]) -> tuple[list[Any], bool]:
    """The columns that may say how often each row counts, and whether one of them must."""
    named = [c for c in named_counts(frame) if c not in pair]
    labels = [*pair, *telling_columns(frame, pair, named)]
    cells = prod(frame[labels].nunique().tolist())
    if repeats(frame, labels) or cells > 5 * len(frame):  # so the rows are individuals
        exact = [c for c in named if fit_to_role(c, "count") > 2]
        return exact, bool(exact)
    numbers = [c for c in frame if c not in labels and holds_numbers(frame[c])]
    numbers = [c for c in numbers if not _is_label(frame, c)]
    is_grid = cells <= 1.5 * len(frame) and not any(map(is_rate, numbers))
    return named or numbers, bool(named) or is_grid


def rated_twice(frame: pd.DataFrame) -> tuple[Any, Any]:
    """The columns of the subject and of the occasion, if each subject has a row for each."""
    for subject in (c for c in frame if fit_to_role(c, "subject") > 1):
        if frame[subject].nunique() <= len(frame) * 0.6:
            few = [c for c in frame if frame[c].nunique() == 2 or fit_to_role(c, "stage") > 2]
            if occasions := [c for c in few if c != subject and not repeats(frame, [subject, c])]:
                return subject, occasions[0]
    return None, None


def varying(frame: pd.DataFrame, subject: Any, occasion: Any) -> list[Any]:
    """The columns that follow from neither the subject nor the occasion."""
    return [c for c in frame if not any(determines(frame, [by], c) for by in (subject, occasion))]
