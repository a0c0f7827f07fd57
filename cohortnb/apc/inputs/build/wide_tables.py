"""A wide table, with ages down the side and periods along the top, as located values."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.inputs.build.class_labels import (
    is_blank,
    is_unknown,
    read_changing_ages,
    read_classes,
    read_fixed_ages,
)
from cohortnb.apc.inputs.build.column_blocks import A_YEAR, VALUE, split_heading, start_of
from cohortnb.apc.inputs.build.long_tables import Located
from cohortnb.common.frames.columns import notes_of, numeric_column
from cohortnb.common.frames.row_numbers import numbers_rows, starts_unheaded
from cohortnb.common.frames.totals import is_total
from cohortnb.common.wording import listing
from cohortnb.errors import InputError


def locate_wide(frame: Any, role: str, notes: list[str]) -> Located:
    """The cells of one wide table. Its labels may be in the index or in the first column."""
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError(
            f"{role}= must be a DataFrame with a row for each age and a column for each period. "
            "To read a file, use cohortnb.read_table."
        )
    notes.extend(notes_of(frame))
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        raise InputError(
            f"The table of {role} has more than one level of labels. Keep only ages and periods, "
            "or use CohortTable.from_frame with group=."
        )
    numbered = frame.shape[1] > 2 and starts_unheaded(frame) and numbers_rows(frame.iloc[:, 0])
    if numbered and _starts_with_labels(frame.columns[1:]):
        notes.append("Left out the first column, which numbers the rows.")
        frame = frame.iloc[:, 1:]
    if _starts_with_labels(frame.columns):
        frame = frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0]))
    frame = _classes_only(_classes_only(frame, "row", notes).T, "column", notes).T
    if frame.empty:
        raise InputError(f"The table of {role} has no cells apart from labels and totals.")
    if (start_of(frame.index[0]) or 0) > A_YEAR > (start_of(frame.columns[0]) or 0):
        notes.append("The rows are years, so they were read as periods, and the columns as ages.")
        frame = frame.T

    if len(blocks := {part[0] for part in map(split_heading, frame.columns) if part}) > 1:
        raise InputError(
            f"The table of {role} holds the blocks {listing(map(repr, sorted(blocks)))}. Give it "
            "to CohortTable.from_frame or from_pair, and name the blocks as you would columns."
        )
    fixed = read_fixed_ages(frame.index, notes)
    period, periods = read_classes(frame.columns, "period", notes)
    age, ages = fixed or _changing_ages(frame, notes)
    for what, codes, labels in [("age", age, frame.index), ("period", period, frame.columns)]:
        if (repeated := pd.Index(codes).duplicated()).any():
            raise InputError(
                f"The table of {role} has the {what} {listing(labels[repeated].unique())} more "
                "than once. Keep one of each; for groups, use CohortTable.from_frame with group=."
            )
    values = np.concatenate([numeric_column(frame, column) for column in frame.columns])
    age, period = np.tile(age, len(period)), np.repeat(period, len(age))
    return LexisGrid(ages, periods, (), age, period, np.zeros_like(age)), values


def _changing_ages(frame: pd.DataFrame, notes: list[str]) -> tuple[Array, Classes]:
    """The classes of the rows, if they overlap: a period is blank in those that it does not use."""
    rows, columns = frame.shape
    numbered = frame.set_axis(range(columns), axis=1) if frame.columns.has_duplicates else frame
    used = ~np.isnan(np.concatenate([numeric_column(numbered, column) for column in numbered]))
    labels, slots = frame.index[np.tile(np.arange(rows), columns)], np.arange(used.size) // rows
    age, spans = read_changing_ages(labels, slots, used, notes)
    return age[:rows], spans


def _starts_with_labels(headings: pd.Index) -> bool:
    """Whether the first column holds labels. Its heading is then no period, as the others are."""
    if is_total(headings[0]):
        return False
    first, second = split_heading(headings[0]), split_heading(headings[min(1, len(headings) - 1)])
    return first is None or (first[0] != VALUE and (second is None or first[0] != second[0]))


def _classes_only(frame: pd.DataFrame, line: str, notes: list[str]) -> pd.DataFrame:
    """Without the rows of totals, those of unknown class, and those that are wholly blank."""
    other = np.array([is_total(x) or is_unknown(x) for x in frame.index], dtype=bool)
    if other.any():
        notes.append(f"Left out the {line} {listing(map(repr, frame.index[other]))}.")
    blank = np.array([is_blank(x) for x in frame.index], dtype=bool)
    return frame[~other & ~(blank & frame.isna().all(axis=1).to_numpy())]
