"""Whether an array can be the counts of a square table."""

import math
from typing import Any

import numpy as np

from cohortnb.askf.inputs.labelled_counts import (
    MAX_CATEGORIES,
    NOT_SQUARE,
    cell_name,
    ends_in_totals,
    too_large,
)
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.wording import size
from cohortnb.errors import InputError

MAX_OBSERVATIONS = 1e12


def square_array(counts: Any) -> np.ndarray:
    """An r × r array, from one or from its r² counts row by row."""
    try:
        cells = np.asarray(counts)
    except ValueError:
        raise InputError("The table is not square: its rows differ in length.") from None
    if np.ma.is_masked(counts):
        cells = counts.astype(float).filled(np.nan)
    if cells.ndim not in (1, 2):
        raise InputError(
            "The table must be a DataFrame, a square array or a flat list of r² counts, not a "
            f"{type(counts).__name__} of {cells.ndim} dimensions. To read a file, use read_table."
        )
    r = math.isqrt(cells.size)
    if cells.ndim == 2 and cells.shape != (r, r):
        raise InputError(NOT_SQUARE.format(size(*cells.shape)))
    if r * r != cells.size:
        raise InputError(f"{cells.size} counts do not fill a square table. Give r², row by row.")
    if r > MAX_CATEGORIES:
        raise too_large(r)
    return cells.reshape(r, r)


def checked_counts(cells: np.ndarray, rows: list[Any], columns: list[Any]) -> list[str]:
    """Refuse what cannot be counts. Returns notes on what is odd but possible."""
    if not (sound := (cells >= 0) & (cells < 1e300)).all():
        i, j = np.argwhere(~sound)[0]
        fault = (
            "missing" if np.isnan(cells[i, j]) else "negative" if cells[i, j] < 0 else "infinite"
        )
        raise InputError(
            f"The count in {cell_name(i, j, rows, columns)} is {fault}. Every cell needs its "
            "count; write 0 where nothing was observed."
        )
    total = cells.sum()
    if total == 0:
        raise InputError("The table is empty: it holds no count above 0.")
    if total > MAX_OBSERVATIONS:
        raise InputError(f"The counts add up to {total:.3g}; the limit is {MAX_OBSERVATIONS:g}.")
    notes: list[str] = []
    if (cells % 1).any():
        _refuse_proportions(cells)
        notes.append(
            WarningNote(
                "Some counts are not whole numbers, as if they were weighted or rates. The tests "
                "treat them as if they had been counted."
            )
        )
    elif _lines_near_100(cells, total):
        notes.append(
            WarningNote("Every row, or every column, adds up to about 100. Are these percentages?")
        )
    if ends_in_totals(cells):
        notes.append("The last row and column are the sums of the others. If totals, remove them.")
    return notes


def _lines_near_100(cells: np.ndarray, total: float) -> bool:
    """Whether every row, or every column, adds up to 100 but for rounding."""
    slack = min(len(cells) / 2, 3)
    return len(cells) > 2 and any(
        abs(total / cells.shape[1 - axis] - 100) <= slack
        and (np.abs(cells.sum(axis=axis) - 100) <= slack).all()
        for axis in (0, 1)
    )


def _refuse_proportions(cells: np.ndarray) -> None:
    sums = [np.atleast_1d(cells.sum(axis=axis)) for axis in (None, 0, 1)]
    percentages = any(np.allclose(s[s > 0], 100, atol=0.05 * cells.size / len(s)) for s in sums)
    if cells.max() <= 1 or percentages:
        raise InputError(
            "The table holds proportions or percentages, not counts. The tests depend on the "
            "number of observations, so give the counts themselves."
        )
