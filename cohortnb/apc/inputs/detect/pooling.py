"""Add up over the columns that the user pools, and put in the rows that an export left out."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.inputs.build.class_labels import rows_where
from cohortnb.common import arguments
from cohortnb.common.frames.column_roles import fit_to_role, words_of
from cohortnb.common.frames.columns import complete_sums
from cohortnb.common.frames.totals import is_everyone
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import YES_OR_NO, Field, Interview
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

CAUSE = re.compile(r"caus|site|icd|disease|cancer|diagnos|death|死因|部位")
MAX_CELLS = 5_000_000
SAME = 0.01  # relative: totals and populations agree to their rounding


def without_totals(
    cells: pd.DataFrame, column: Any, keys: list[Any], value: str, notes: list[str]
) -> pd.DataFrame:
    """Without the value of ``column`` that stands for all the others, by its name or its sums."""
    rows = rows_where(cells[column], is_everyone)
    if not rows.any() and 2 < cells[column].nunique() <= 50 and value != "mean":
        wide = cells.pivot_table(value, keys, column, "sum", observed=True).dropna()
        largest = wide.sum().idxmax() if len(wide) > 3 else None
        if largest is not None and np.allclose(2 * wide[largest], wide.sum(axis=1), rtol=SAME):
            rows = (cells[column] == largest).to_numpy()
    if not rows.any() or rows.all():
        return cells
    labels = listing(map(repr, cells.loc[rows, column].unique().tolist()))
    notes.append(f"Left out {labels} in {column!r}, as the total of the others.")
    return cells[~rows]


def absent_rows(cells: pd.DataFrame, keys: list[Any]) -> pd.DataFrame:
    """The combinations of the labels that have no row."""
    labels = [cells[key].unique() for key in keys]
    if np.prod([float(len(values)) for values in labels]) > MAX_CELLS:
        return cells.iloc[:0][keys]
    every = pd.MultiIndex.from_product(labels, names=keys)
    return every[~every.isin(pd.MultiIndex.from_frame(cells[keys]))].to_frame(index=False)


def without_unexposed(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A population counted on one day can be zero at an age at which someone died that year."""
    if not {"events", "exposure"} <= set(cells.columns):
        return cells
    if (none := (cells["exposure"] == 0) & (cells["events"] > 0)).any():
        events, places = cells.loc[none, "events"].sum(), counted(none.sum(), "cell")
        text = f"The population is zero in {places} with {counted(events, 'event')}"
        notes.append(WarningNote(f"{text}, so it counts as missing there."))
    return cells.assign(exposure=cells["exposure"].mask(none))


def pool(
    cells: pd.DataFrame, column: Any, keys: list[Any], files: list[bool], interview: Interview
) -> pd.DataFrame:
    """Add up over ``column``. Causes share their population, which then counts once.

    ``files`` says of each file whether it has the column. What a file does not split counts once.
    """
    notes, events_are_split = interview.notes, files[0]
    if cells.duplicated([*keys, column]).any():
        raise InputError(f"Some rows repeat even within one value of {column!r}. Remove them.")
    count = cells[column].nunique()
    if "mean" in cells:
        cells = _as_sums(cells)
    groups = cells.drop(columns=column).groupby(keys, observed=True, sort=False)
    sums = complete_sums(groups)
    note = f"Added up over the {counted(count, 'value')} of {column!r}"
    if not events_are_split:
        sums["events"] = groups["events"].first()
    for role in {"exposure", "trials"} & set(sums.columns) if events_are_split else ():
        spread = (groups[role].max() / groups[role].min())[groups[role].count() > 1]
        if not files[-1] or (spread.median() < 1 + SAME and _is_shared(column, interview)):
            sums[role] = groups[role].median()
            note += f", which share their {role}"
    notes.append(f"{note}.")
    if short := int((groups.size() < count).sum()):
        notes.append(
            WarningNote(
                f"In {counted(short, 'cell')}, some values of {column!r} have no row to add."
            )
        )
    return (_as_means(sums) if "mean" in cells else sums).reset_index()


def _is_shared(column: Any, interview: Interview) -> bool:
    """Whether equal denominators are the same people, as for causes, or as many others."""
    if fit_to_role(column, "group"):
        return False
    question = (
        f"Each {column!r} has the same denominator. Is it one population, to be counted once?"
    )
    field = Field("shared", "One population", "one", YES_OR_NO, question)
    shared = interview.settle(field, True if CAUSE.search(words_of(column)) else None)
    interview.require()
    return arguments.flag(shared, "shared")


def _as_sums(cells: pd.DataFrame) -> pd.DataFrame:
    if "size" not in cells:
        raise InputError("Means can be pooled only with the numbers behind them: give size=.")
    size, mean = cells["size"], cells["mean"]
    if "sd" in cells:
        cells = cells.assign(sd=(size - 1) * cells["sd"].where(size > 1, 0) ** 2 + size * mean**2)
    return cells.assign(mean=mean * size)


def _as_means(sums: pd.DataFrame) -> pd.DataFrame:
    size, mean = sums["size"], sums["mean"] / sums["size"]
    if "sd" in sums:
        sums = sums.assign(sd=((sums["sd"] - size * mean**2).clip(lower=0) / (size - 1)) ** 0.5)
    return sums.assign(mean=mean)
