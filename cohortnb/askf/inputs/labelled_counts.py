"""Find the labels and the counts in a DataFrame that holds a square table."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.askf.inputs.categories import (
    are_numbers,
    check_distinct,
    key,
    quoted,
    without_prefixes,
)
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import notes_of
from cohortnb.common.frames.row_numbers import numbers_rows
from cohortnb.common.frames.totals import is_total
from cohortnb.common.wording import size
from cohortnb.errors import InputError

MAX_CATEGORIES = 100
MAX_LINES = MAX_CATEGORIES + 4  # with labels and totals
NOT_SQUARE = (
    "The table is not square: it has {} of counts. Both must hold the same "
    "categories. For paired observations, use SquareTable.from_pairs."
)
_is_total = lru_cache(maxsize=4096)(is_total)


@dataclass
class LabelledCounts:
    """Cells and their labels, while they are being read. A side with no labels has None."""

    cells: np.ndarray
    rows: list[Any] | None
    columns: list[Any] | None
    names: list[Any]
    notes: list[str] = field(default_factory=list)


def read_grid(frame: pd.DataFrame, by_position: bool) -> LabelledCounts:
    """Take the labels out of a frame, and leave out its totals. Both sides end up labelled."""
    if max(frame.shape) > (MAX_CATEGORIES**2 if 1 in frame.shape else MAX_LINES):
        raise too_large(max(frame.shape))
    (rows, row_name), (columns, column_name) = _labels(frame.index), _labels(frame.columns)
    grid = LabelledCounts(
        frame.to_numpy(), rows, columns, [row_name, column_name], [*notes_of(frame)]
    )
    if frame.index.dtype.kind in "iu" and row_name is None:
        _take_label_column(grid, by_position)
    _drop_remarks(grid)
    grid.cells = as_counts(grid.cells, grid.rows, grid.columns)
    _fold_flat_list(grid)
    if max(grid.cells.shape) > MAX_LINES:  # one long row or column that was no flat list
        raise too_large(max(frame.shape))
    _take_numbered_header(grid)
    _drop_totals(grid)
    _pair_sides(grid, by_position)
    return grid


def too_large(r: int) -> InputError:
    """The error for a table past the limit."""
    return InputError(
        f"The table has {r:,} rows or columns; the limit is {MAX_CATEGORIES} categories. Merge "
        "some or, for paired observations, use SquareTable.from_pairs."
    )


def _labels(index: pd.Index) -> tuple[list[Any] | None, Any]:
    if isinstance(index, pd.RangeIndex) and (index.start, index.step, index.name) == (0, 1, None):
        return None, None
    if isinstance(index, pd.MultiIndex):  # as from pivot_table, or a heading over the labels
        levels = [index.get_level_values(n) for n in range(index.nlevels)]
        index = max(reversed(levels), key=lambda level: len(set(map(key, level)) - {None}))
    labels = index.tolist()
    if "column 1" in map(str, labels[:1]):  # as read_table names a column with no heading
        labels = [None if str(x) == f"column {n}" else x for n, x in enumerate(labels, 1)]
    return labels if any(label is not None for label in labels) else None, index.name


def _take_label_column(grid: LabelledCounts, by_position: bool) -> None:
    """The row labels may be in the first column, or after a side heading or row numbers."""
    if grid.cells.shape[1] < 2:
        return
    _bring_labels_forward(grid)
    start, headings = 0, grid.columns or [None] * grid.cells.shape[1]
    if len(grid.cells) > 2 and _is_side_heading(grid.cells[:, 0]) and grid.cells.shape[1] > 3:
        start = 1
    elif (  # numbers in the first column are the labels themselves, unless other labels follow
        grid.cells.shape[1] > max(len(grid.cells), 3)
        and numbers_rows(grid.cells[:, 0])
        and _are_labels(grid.cells[:, 1].tolist(), headings[1:], by_position=False)
    ):
        start = 1
        grid.notes.append("Left out the first column, which numbers the rows.")
    first = grid.cells[:, start].tolist()
    if start or _are_labels(first, headings, by_position):
        grid.rows, grid.cells = first, grid.cells[:, start + 1 :]
        grid.columns = grid.columns and grid.columns[start + 1 :]
        corner = "" if key(headings[start]) is None else str(headings[start])
        halves = corner.replace("\\", "/").replace("＼", "/").split("/")
        grid.names = [*map(str.strip, halves)] if len(halves) == 2 else [corner, grid.names[1]]


def _bring_labels_forward(grid: LabelledCounts) -> None:
    """Labels may also follow counts, if they are words that head the other columns."""
    if grid.cells.dtype.kind != "O" or not grid.columns:
        return
    words = {key(label) for label in grid.columns if isinstance(key(label), str)}
    matches = [len(words.intersection(map(key, column))) for column in grid.cells.T]
    n = int(np.argmax(matches))
    if n and matches[n] > 1 and key(grid.columns[0]) in map(key, grid.cells[:, n]):
        order = [n, *(j for j in range(len(matches)) if j != n)]
        grid.cells, grid.columns = grid.cells[:, order], [grid.columns[j] for j in order]


def _fold_flat_list(grid: LabelledCounts) -> None:
    """The r² counts in one unlabelled row or column, as the paper's function takes them."""
    (height, width), r = grid.cells.shape, math.isqrt(grid.cells.size)
    counted = not grid.columns or (width == 1 and fit_to_role(grid.columns[0], "count"))
    is_list = not grid.rows and 1 in (height, width) and counted
    if is_list and r > 1 and r * r == grid.cells.size:
        grid.cells, grid.columns = grid.cells.reshape(r, r), None
        grid.notes.append(f"The list of {r * r} counts was read as a {r} × {r} table, row by row.")


def _take_numbered_header(grid: LabelledCounts) -> None:
    """A header of 1, 2, 3, … over bare counts reads as one row too many."""
    height, width = grid.cells.shape
    if not grid.rows and not grid.columns and height == width + 1 and numbers_rows(grid.cells[0]):
        grid.rows = grid.columns = grid.cells[0].tolist()
        grid.cells = grid.cells[1:]
        grid.notes.append("The first row numbers the columns, so it was taken as their labels.")


def _is_side_heading(column: np.ndarray) -> bool:
    words = {key(label) for label in column.tolist() if not _is_total(label)} - {None}
    return len(words) == 1 and isinstance(words.pop(), str)


def _are_labels(first: list[Any], headings: list[Any], by_position: bool) -> bool:
    corner, *others = headings
    values = [label for label in first if key(label) is not None and not _is_total(label)]
    others = [label for label in others if key(label) is not None and not _is_total(label)]
    if 2 * sum(isinstance(key(label), str) for label in values) > len(values):
        return True
    numbered = [label for label in others if are_numbers([label])]
    if numbered and len(numbered) >= len(others) - 1 and not are_numbers([corner]):
        shared = set(map(key, values)) & set(map(key, numbered))
        return len(first) != len(headings) or 2 * len(shared) > len(values)
    if len(headings) == len(first) + 1:
        return by_position or (bool(others) and without_prefixes(values, others) is not None)
    return False


def _drop_remarks(grid: LabelledCounts) -> None:
    """Leave out a column of words that stands beside a whole square of counts."""
    if grid.cells.dtype.kind != "O" or not grid.rows or not grid.columns:
        return
    categories, keep = set(map(key, grid.rows)) - {None}, []
    if len(categories & set(map(key, grid.columns))) < 2:
        return
    for n, label in enumerate(grid.columns):
        kinds = {type(key(cell)) for cell in grid.cells[:, n]}
        if str in kinds and float not in kinds and key(label) not in categories:
            grid.notes.append(
                f"Left out the column {label or n + 1!r}, which holds words and no counts."
            )
        else:
            keep.append(n)
    grid.cells, grid.columns = grid.cells[:, keep], [grid.columns[n] for n in keep]


def as_counts(cells: np.ndarray, rows: list[Any] | None, columns: list[Any] | None) -> np.ndarray:
    """The cells as a new array of floats, with NaN for blanks. Text is refused."""
    if cells.dtype.kind in "biuf":
        return cells.astype(float)
    counts = np.empty(cells.shape)
    for (i, j), cell in np.ndenumerate(cells.astype(object)):
        try:
            counts[i, j] = np.nan if key(cell) is None else float(cell)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"The cell in {cell_name(i, j, rows, columns)} holds {str(cell)[:40]!r}, which is "
                "not a count. For paired observations, use SquareTable.from_pairs."
            ) from None
    return counts


def cell_name(i: int, j: int, rows: Any, columns: Any) -> str:
    """Say where a cell is: by label, or counting from 1."""
    row, column = rows[i] if rows else int(i) + 1, columns[j] if columns else int(j) + 1
    return f"row {quoted([row])}, column {quoted([column])}"


def _drop_totals(grid: LabelledCounts) -> None:
    rows = _totals(grid.cells, grid.rows, grid.columns, "row", grid.notes)
    columns = _totals(grid.cells.T, grid.columns, grid.rows, "column", grid.notes)
    if rows or columns:
        grid.cells = np.delete(np.delete(grid.cells, rows, axis=0), columns, axis=1)
        grid.rows = grid.rows and [x for n, x in enumerate(grid.rows) if n not in rows]
        grid.columns = grid.columns and [x for n, x in enumerate(grid.columns) if n not in columns]


def _totals(
    lines: np.ndarray, labels: list[Any] | None, across: list[Any] | None, side: str, notes: list
) -> list[int]:
    """The lines of totals: those labelled so, and an outer one that adds up and is no category."""
    if labels is None:
        if len(lines) == len(across or []) + 1 and adds_up(lines, len(lines) - 1):
            notes.append(f"Left out the last {side}, which holds the totals.")
            return [len(lines) - 1]
        return []
    found, other_keys = [], set(map(key, across or []))
    for n, label in enumerate(labels):
        blank, shared = key(label) is None, key(label) in other_keys
        if shared and not blank and not _is_total(label):
            continue
        name = f"the unlabelled {side}" if blank else f"the {side} {label!r}"
        stray = n in (0, len(labels) - 1) and across and not shared and not are_numbers([label])
        if (_is_total(label) or blank or stray) and adds_up(lines, n):
            notes.append(f"Left out {name}, which holds the totals.")
        elif blank and np.isnan(lines[n]).all():
            notes.append(f"Left out an empty {side}.")
        elif _is_total(label) and not (shared and key(label) in ("all", "margin", "overall")):
            notes.append(f"Left out {name}. It is not the sum of the other {side}s: check them.")
        else:
            continue
        found.append(n)
    return found


def adds_up(lines: np.ndarray, n: int) -> bool:
    """Whether line n is the sum of the others. One blank, such as the corner, is allowed."""
    line, sums = lines[n], np.nansum(np.delete(lines, n, axis=0), axis=0)
    agrees = np.isclose(line, sums, rtol=1e-9, atol=0)
    wrong = ~agrees & ~np.isnan(line)
    return bool(len(lines) > 2 and not wrong.any() and (~agrees).sum() < 2 and line[agrees].any())


def ends_in_totals(cells: np.ndarray) -> bool:
    """Whether the last row and the last column are the sums of three or more others."""
    corner = len(cells) > 3 and math.isclose(4 * cells[-1, -1], cells.sum())  # the quickest test
    return corner and adds_up(cells, -1) and adds_up(cells.T, -1)


def _pair_sides(grid: LabelledCounts, by_position: bool) -> None:
    """Give both sides labels that can be matched."""
    height, width = grid.cells.shape
    for labels, side in ((grid.rows, "row"), (grid.columns, "column")):
        check_distinct(labels or [], side)
    rows, columns = grid.rows, grid.columns
    if rows and columns and not by_position:
        if not set(map(key, rows)).isdisjoint(map(key, columns)):
            return
        if short := without_prefixes(rows, columns):
            grid.rows, grid.columns = short
            grid.notes.append(f"Rows and columns were matched as {quoted(short[0])}.")
            return
        if height == width:
            raise InputError(
                f"The rows ({quoted(rows, 3)}) and the columns ({quoted(columns, 3)}) have no "
                "label in common. Label them alike or, if they are the same categories in the "
                "same order, use SquareTable.from_frame(frame, by_position=True)."
            )
    if height != width:
        raise InputError(NOT_SQUARE.format(size(height, width)))
    labels = rows or columns or list(range(1, height + 1))
    numbering = list(range(height))
    if not by_position and bool(rows) != bool(columns) and set(map(key, labels)) == set(numbering):
        grid.rows, grid.columns = rows or numbering, columns or numbering
    else:
        grid.rows = grid.columns = labels
