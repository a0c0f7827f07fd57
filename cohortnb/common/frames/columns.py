"""Find a user's columns, guess their roles, and take numbers out of them."""

import difflib
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.frames.class_labels import fold
from cohortnb.common.wording import listing
from cohortnb.errors import InputError


def notes_of(frame: Any) -> tuple[str, ...]:
    """What ``read_table`` skipped or assumed while it read ``frame``."""
    return tuple(getattr(frame, "attrs", {}).get("notes", ()))


def _squeeze(name: object) -> str:
    return re.sub(r"[\s_]+", "", fold(name))


def find_column(frame: pd.DataFrame, name: Hashable, role: str = "") -> Any:
    """Return the column that ``name`` means, whatever its case and spaces.

    ``role`` is the argument that named the column, for messages.
    """
    purpose = f" (given for {role})" if role else ""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The data must be a pandas DataFrame, not a {type(frame).__name__}. "
            "To read a file, use cohortnb.read_table."
        )
    if not isinstance(name, Hashable):
        raise InputError(f"Give the name of one column{purpose}, not a {type(name).__name__}.")
    columns = list(frame.columns)
    matches = [column for column in columns if column == name] or [
        column for column in columns if _squeeze(column) == _squeeze(name)
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{name!r}{purpose} could mean any of the columns {listing(map(repr, matches))}. "
            "Give the exact name, or rename one of them."
        )
    squeezed = {_squeeze(column): column for column in columns}
    nearest = difflib.get_close_matches(_squeeze(name), squeezed, n=1)
    hint = f" Did you mean {squeezed[nearest[0]]!r}?" if nearest else ""
    raise InputError(
        f"There is no column {name!r}{purpose}.{hint} "
        f"The columns are {listing(map(repr, columns), 12) or 'none'}."
    )


def numeric_column(frame: pd.DataFrame, column: Hashable) -> np.ndarray:
    """Return a column as floats, NaN where missing; text that is not a number is refused.

    The array may share memory with ``frame``, so do not write to it.
    """
    series = frame[column]
    if series.dtype.kind in "biuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    if series.dtype.kind in "mMc":
        raise InputError(f"The column {column!r} holds {series.dtype} values, not plain numbers.")
    codes, distinct = pd.factorize(series)
    texts = pd.Series([fold(float(v) if isinstance(v, bool) else v) for v in distinct], dtype=str)
    values = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float)
    wrong = np.append(np.isnan(values) & (texts != "").to_numpy(), False)[codes]
    if wrong.any():
        cells = series[wrong]
        shown = [f"{value!r} (row {row})" for row, value in cells.iloc[:5].items()]
        more = f", among {len(cells):,} such cells" if len(cells) > 5 else ""
        raise InputError(
            f"The column {column!r} must hold numbers, but it holds the text {listing(shown)}"
            f"{more}. Correct the cells, or tell read_table what they mean with missing= or "
            "decimal=."
        )
    return np.append(values, np.nan)[codes]


def declared_order(column: pd.Series) -> list[Any]:
    """A Categorical's own order, unless that is only the alphabetical one that pandas gave it."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return []
    categories = column.cat.categories
    return (
        categories.tolist() if column.cat.ordered or not categories.is_monotonic_increasing else []
    )


def factorise(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """``pd.factorize``, without its extra passes over text that is held as Python objects."""
    if getattr(column.dtype, "storage", None) != "python":
        return pd.factorize(column)
    codes, found = pd.factorize(np.asarray(column.array))
    return codes, pd.Index(found, dtype=column.dtype)


def only(columns: list[Any]) -> Any:
    """The column, if there is exactly one. Of several, none is evident."""
    return columns[0] if len(columns) == 1 else None


def as_numbers(column: pd.Series) -> pd.Series:
    """The values that are numbers, for judging a column. `numeric_column` refuses the others."""
    return pd.to_numeric(column.dropna().astype(object), errors="coerce").dropna().astype(float)


def holds_numbers(column: pd.Series) -> bool:
    """Whether a column is mostly numbers. One with a stray word counts, so that it is reported."""
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return column.dtype.kind in "biuf" and bool(column.notna().any())
    sample = column.dropna().head(1000)
    return 2 * len(as_numbers(sample)) > len(sample)


def determines(frame: pd.DataFrame, columns: list[Any], other: Any) -> bool:
    """Whether rows that agree in ``columns`` agree in ``other``. Blanks agree with anything."""
    if other in columns:
        return True
    return bool(frame.groupby(columns, observed=True)[other].nunique().max() <= 1)


def complete_sums(groups: Any) -> pd.DataFrame:
    """The sums of a grouped frame. A sum that lacks one of its parts is missing."""
    return groups.sum().where(groups.count().eq(groups.size(), axis=0))
