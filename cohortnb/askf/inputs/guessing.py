"""Guess whether a frame is a square of counts, and if not, which columns are the pair."""

from itertools import combinations
from typing import Any

import pandas as pd

from cohortnb.askf.inputs.categories import key
from cohortnb.common.frames.columns import guess_column
from cohortnb.common.frames.numbering import numbers_rows

SAMPLE = 5000  # rows that are enough to guess from


def looks_square(frame: pd.DataFrame) -> bool:
    """Whether a frame that cannot be read as a square is a faulty one, not a list of pairs."""
    if frame.shape[1] < 2:
        return True
    if frame.empty or abs(frame.shape[0] - frame.shape[1]) > 3:
        return False
    first = frame.iloc[:, 0].dropna()
    texts = sum(dtype.kind not in "iuf" for dtype in frame.dtypes.iloc[1:])
    named = not set(map(key, first)).isdisjoint(map(key, frame.columns))
    return named or (first.is_unique and texts == 0 and guess_column(frame, "count") is None)


def guess_pair(frame: pd.DataFrame) -> tuple[Any, Any, Any]:
    """The two columns that share most of their few values, and a column of counts if any."""
    numbering = [name for name in frame.columns if numbers_rows(frame[name].to_numpy()[:SAMPLE])]
    if frame.shape[1] > 2:
        frame = frame.drop(columns=numbering[: frame.shape[1] - 2])
    count = guess_column(frame, "count")
    if count is not None and (frame[count].dtype.kind not in "iuf" or frame.shape[1] < 3):
        count = None
    others = [name for name in frame.columns[:200] if name != count]
    values = {name: set(map(key, frame[name].head(SAMPLE).unique())) - {None} for name in others}
    subject = guess_column(frame, "subject")

    def overlap(pair: tuple[Any, Any]) -> tuple[bool, float]:
        a, b = (values[name] for name in pair)
        return subject not in pair and len(a & b) > 0, len(a & b) / (1 + len(a | b))

    row, column = max(combinations(others, 2), key=overlap, default=(others[0], others[0]))
    if count is None and len(others) == 3 and not frame.duplicated([row, column]).any():
        third = next(name for name in others if name not in (row, column))
        count = third if frame[third].dtype.kind in "iuf" and third != subject else None
    return row, column, count
