"""Tell the row numbers that R, pandas and people add to a table from its data."""

import re
from collections.abc import Iterable
from itertools import chain, count, islice
from typing import Any

import pandas as pd

from cohortnb.common.frames.class_labels import fold

# What read_table, pandas and R call a first column that had no heading.
_NO_HEADING = ("", "column 1", "Unnamed: 0", "index", "X")


def numbers_rows(values: Iterable[Any], *, any_start: bool = False) -> bool:
    """Whether two or more values go up one at a time, from 0 or 1.

    ``any_start`` also takes the numbers of an extract, such as 101, 102, 103. Ages and years
    look the same, so it is for guesses that the user sees and can change.
    """
    written = (fold(value).removesuffix(".0") for value in values)
    first = list(islice(written, 2))
    if len(first) < 2 or not first[0].isdecimal() or not (any_start or first[0] in ("0", "1")):
        return False
    return all(text == str(n) for text, n in zip(chain(first, written), count(int(first[0]))))


def starts_unheaded(frame: pd.DataFrame) -> bool:
    """Whether the first column alone has no heading, as when R or pandas saves the rows' names."""
    if frame.empty or frame.columns[0] not in _NO_HEADING:
        return False
    is_measurement = frame.columns[0] == "X" and "Y" in frame.columns
    return not is_measurement and "column 2" not in frame.columns


def without_row_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Without a first column that only numbers the rows, as R and pandas write it."""
    first = frame.iloc[:, 0]
    if frame.shape[1] < 3 or first.dtype.kind not in "iuf":
        return frame
    # Unheaded numbers may be the ages of a wide table, unless other labels follow.
    labelled = not all(re.search(r"^\D?\d|\d{4}", str(name)) for name in frame.columns[1:3])
    is_numbering = fold(first.name) == "rownames" or (
        starts_unheaded(frame) and labelled and first.is_unique
    )
    return frame.iloc[:, 1:] if is_numbering else frame
