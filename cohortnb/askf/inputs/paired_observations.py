"""Cross-tabulate paired observations."""

from collections.abc import Hashable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.askf.inputs.categories import key, natural_order, quoted
from cohortnb.askf.inputs.labelled_counts import LabelledCounts
from cohortnb.askf.inputs.ordering import is_alphabetical
from cohortnb.common.frames.column_roles import is_rate
from cohortnb.common.frames.columns import declared_order, find_column, notes_of, numeric_column
from cohortnb.common.frames.totals import is_total
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.wording import counted
from cohortnb.errors import InputError


def cross_tabulate(
    frame: pd.DataFrame,
    row: Hashable,
    column: Hashable,
    count: Hashable | None,
    order: Any,
    most: int,
) -> tuple[LabelledCounts, bool]:
    """Count each combination of two columns, and say whether their order was chosen."""
    names = [find_column(frame, row, "row"), find_column(frame, column, "column")]
    count = None if count is None else find_column(frame, count, "count")
    if len({*names, count}) < 3:
        raise InputError("row, column and count must each name a different column.")
    notes = list(notes_of(frame))
    if is_rate(count):
        notes.append(
            WarningNote(f"{count!r} is named like a percentage, and the tests need counts.")
        )
    weights = np.ones(len(frame)) if count is None else numeric_column(frame, count)
    coded = [_coded(frame[name], most) for name in names]
    blank = np.any([codes < 0 for codes, _ in coded], axis=0)
    totals = np.any([_totals(*side, weights) for side in coded], axis=0) & (count is not None)
    if totals.any():
        notes.append(f"Left out {counted(totals.sum(), 'row')} of totals.")
    if (blank := blank & ~totals).any():
        held = "" if count is None else f", with {np.nansum(weights[blank]):,.10g} observations,"
        notes.append(
            f"Left out {counted(blank.sum(), 'row')}{held} in which {names[0]} or "
            f"{names[1]} is blank."
        )
    keep = ~blank & ~totals
    if not keep.any():
        raise InputError(f"No row has both {names[0]!r} and {names[1]!r}, so there are no pairs.")
    if (wrong := keep & ~(weights >= 0)).any():
        fault = "missing" if np.isnan(weights[wrong][0]) else "negative"
        raise InputError(
            f"The count in row {frame.index[wrong][0]} of the column {count!r} is {fault}. "
            "Every row needs its count; write 0 where nothing was observed."
        )
    labels = natural_order(*(frame[name][keep] for name in names))
    labels = [label for label in labels if key(label) is not None]
    place = {key(label): n for n, label in enumerate(labels)}
    i, j = (np.array([place.get(key(x), -1) for x in seen])[codes[keep]] for codes, seen in coded)
    r = len(labels)
    cells = np.bincount(i * r + j, weights[keep], r * r).reshape(r, r)
    _check_shared(cells, labels, names, order)
    grid = LabelledCounts(cells, labels, labels, names, notes + _spellings(coded))
    return grid, _is_chosen(frame[names], labels, count is not None)


def _is_chosen(pairs: pd.DataFrame, labels: list[Any], are_counted: bool) -> bool:
    """An order was chosen if it is declared, or if the counts run through the whole table in it."""
    if any(declared_order(side) for _, side in pairs.items()):
        return True
    if not are_counted or is_alphabetical(labels):
        return False
    keys = [key(label) for label in labels]
    listed = pairs.drop_duplicates().map(key).itertuples(index=False, name=None)
    cells = [cell for cell in listed if set(cell) <= set(keys)]
    return list(product(keys, keys)) in (cells, [cell[::-1] for cell in cells])


def _coded(values: pd.Series, most: int) -> tuple[np.ndarray, list[Any]]:
    """A code for each row, −1 where it is blank, and the labels that the codes stand for."""
    codes, distinct = pd.factorize(values)
    declared = len(values.cat.categories) if values.dtype == "category" else 0
    if max(len(distinct), declared) > most + 2:
        raise InputError(
            f"The column {values.name!r} has {max(len(distinct), declared):,} different values; "
            f"the limit is {most} categories. Group the values into classes first."
        )
    labels = distinct.tolist()
    is_blank = np.array([*(key(label) is None for label in labels), True])
    return np.where(is_blank[codes], -1, codes), labels


def _totals(codes: np.ndarray, labels: list[Any], weights: np.ndarray) -> np.ndarray:
    """The rows labelled as totals. "All" may be a real category, so it must add up as well."""
    found = np.zeros(len(codes), dtype=bool)
    for code, label in enumerate(labels):
        if is_total(label):
            here = codes == code
            if key(label) != "all" or np.nansum(weights[here]) == np.nansum(weights[~here]):
                found |= here
    return found


def _check_shared(cells: np.ndarray, labels: list[Any], names: list[Any], order: Any) -> None:
    first, second = cells.sum(axis=1) > 0, cells.sum(axis=0) > 0
    if order is None and first.any() and not (first & second).any():
        sides = [
            quoted([x for x, on in zip(labels, side, strict=True) if on], 3)
            for side in (first, second)
        ]
        raise InputError(
            f"The columns {names[0]!r} ({sides[0]}) and {names[1]!r} ({sides[1]}) have no category "
            "in common. Label them alike or, if that is right, list all the categories in order=."
        )


def _spellings(coded: list[tuple[np.ndarray, list[Any]]]) -> list[str]:
    spelled: dict[Any, dict[str, None]] = {}
    for _, labels in coded:
        for label in labels:
            if isinstance(key(label), str):
                spelled.setdefault(key(label), {})[str(label).strip()] = None
    return [
        f"{quoted(ways)} were taken as one category." for ways in spelled.values() if len(ways) > 1
    ]
