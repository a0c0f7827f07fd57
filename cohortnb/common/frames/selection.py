"""Columns that tell repeated rows apart, such as sex or cause: choose, group or pool."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.columns import find_column, holds_numbers
from cohortnb.common.frames.totals import is_everyone, is_total, sex_of
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import MAX_LISTED, Field, Interview
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

MAX_VALUES = 1000  # of a column that a form offers to choose from
MAX_CANDIDATES = 40
INITIALS = {"m": "male", "f": "female", "t": "both"}
GROUP, POOL = ("group", None), ("pool", None)

Where = Mapping[Hashable, object]
Pool = Hashable | Sequence[Hashable]


@dataclass(frozen=True)
class Split(Field):
    """What to do about one column. A value is GROUP, POOL, or ("where", the value to keep)."""

    column: Any = None

    @property
    def offered(self) -> tuple[Any, ...]:
        return tuple(value for _, (way, value) in self.choices if way == "where")

    def answered(self, answers: Mapping[str, Any], value: Any) -> dict[str, Any]:
        where = {c: kept for c, kept in (answers.get("where") or {}).items() if c != self.column}
        pool = [c for c in answers.get("pool") or () if c != self.column]
        group = None if answers.get("group") == self.column else answers.get("group")
        way, kept = value or (None, None)
        if way == "where":
            where[self.column] = kept
        pool += [self.column] * (way == "pool")
        group = self.column if way == "group" else group
        return {**answers, "where": where or None, "pool": pool or None, "group": group}


@dataclass(frozen=True, eq=False)
class Selection:
    """The rows that were kept of each frame, and the columns to group by and to add up over."""

    frames: list[pd.DataFrame]
    group: Any
    pooled: list[Any]


def level_key(value: Any) -> str:
    """What two spellings of one value share: 1 and 1.0, or "Males" and "M"."""
    sex = "both" if is_total(value) else sex_of(value) or INITIALS.get(fold(value))
    return sex or re.sub(r"(?<=\d)\.0$", "", fold(value))


def levels(column: pd.Series) -> list[Any]:
    """The distinct values, as plain Python ones."""
    found = column.dropna().drop_duplicates().tolist()
    return [int(x) if isinstance(x, float) and x.is_integer() else x for x in found]


def rows_with(column: pd.Series, values: Iterable[Any]) -> np.ndarray:
    """Where the column has one of these values, however it is spelt. An exact one comes first."""
    present = levels(column)
    wanted = [
        [x for x in present if x == value]
        or [x for x in present if level_key(x) == level_key(value)]
        for value in values
    ]
    return column.isin([x for spellings in wanted for x in spellings]).to_numpy()


def repeats(frame: pd.DataFrame, keys: Sequence[Any]) -> int:
    """How many rows repeat an earlier one in these columns."""
    return int(frame.duplicated(list(keys)).sum())


def telling_columns(frame: pd.DataFrame, keys: Sequence[Any], taken: Collection[Any]) -> list[Any]:
    """The fewest columns of labels that tell apart the rows which share their keys.

    A column of measurements tells any two rows apart, and so explains nothing.
    """
    if not (left := repeats(frame, keys)):
        return []
    depth = frame.groupby(list(keys), dropna=False, observed=True).size().max()
    candidates = {}
    for name in [c for c in frame.columns if c not in keys and c not in taken][:MAX_CANDIDATES]:
        column, count = frame[name], frame[name].nunique(dropna=False)
        is_number = column.dtype.kind in "iuf"
        if is_number and (column.dropna() % 1).any():
            continue
        if 1 < count <= (2 * depth if is_number else max(2 * depth, len(frame) // 4)):
            candidates[name] = (holds_numbers(column), count)  # names before their codes
    found: list[Any] = []
    for name in sorted(candidates, key=candidates.__getitem__):
        if left and (fewer := repeats(frame, [*keys, *found, name])) < left:
            found.append(name)
            left = fewer
    for name in reversed(found[:-1]):  # a region says nothing once the country is known
        if repeats(frame, [*keys, *(c for c in found if c != name)]) == left:
            found.remove(name)
    return [name for name in frame.columns if name in found]


def narrowed(interview: Interview, frames: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
    """The rows that ``where=`` keeps, in every frame that has the column."""
    frames = list(frames)
    for column, wanted in chosen_values(interview, frames).items():
        many = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        values = list(wanted) if many else [wanted]
        for n, frame in enumerate(frames):
            if column in frame.columns:
                for value in values:
                    if not rows_with(frame[column], [value]).any():
                        there = listing(map(repr, levels(frame[column])), MAX_LISTED, "or")
                        which = " of the second file" * n
                        raise InputError(
                            f"No row{which} has {value!r} in {column!r}. Choose from {there}."
                        )
                if (blank := frame[column].isna().sum()) > len(frame) / 2:
                    text = f"{column!r} is blank in {counted(blank, 'row')}, which were left out."
                    interview.notes.append(
                        WarningNote(f"{text} Is it written only once for each group?")
                    )
                frames[n] = frame[rows_with(frame[column], values)]
        interview.notes.append(f"Kept the rows where {column!r} is {listing(values, 8, 'or')}.")
    return frames


def _column_of(frames: Sequence[pd.DataFrame], name: Hashable, role: str) -> Any:
    """The column in the first frame that has it. "cause" will do for "cause_name"."""
    errors = []
    for spelling in (name, f"{name}_name", str(name).removesuffix("_name")):
        for frame in frames:
            try:
                return find_column(frame, spelling, role)
            except InputError as error:
                errors.append(error)
    raise errors[0]


def chosen_values(interview: Interview, frames: Sequence[pd.DataFrame]) -> dict[Any, Any]:
    """``where=``, with the columns as the frames spell them."""
    where = interview.given("where") or {}
    if not isinstance(where, Mapping):
        raise InputError(f'where must be a dict, such as {{"sex": "Male"}}, not {where!r:.60}.')
    return {_column_of(frames, name, "where"): value for name, value in where.items()}


def select(
    interview: Interview,
    frames: Sequence[pd.DataFrame],
    keys: Sequence[Sequence[Any]],
    taken: Collection[Any],
    ways: Mapping[str, str],
    repeated: str,
) -> Selection:
    """Ask about each column that tells rows with the same ``keys`` apart, unless it is answered.

    ``ways`` has the words for "group" and "pool", where the analysis can do them. ``repeated``
    says what it is that repeats. A second frame takes the values that the first one has.
    """
    where = chosen_values(interview, frames)
    pool = arguments.several(interview.given("pool")) if "pool" in ways else []
    pooled = [_column_of(frames, name, "pool") for name in pool]
    group = interview.given("group") if "group" in ways else None
    group = None if group in (None, False) else _column_of(frames, group, "group")
    if group in pooled:
        raise InputError(f"{group!r} cannot be both the group and pooled.")
    answers = {c: ("where", value) for c, value in where.items()} | dict.fromkeys(pooled, POOL)
    answers |= {} if group is None else {group: GROUP}
    kept = narrowed(interview, frames)
    waiting: list[Any] = []
    for n, frame in enumerate(kept):
        settled = [c for c in (*answers, *waiting) if c in frame.columns and c not in keys[n]]
        for column in telling_columns(frame, [*keys[n], *settled], taken):
            if n and column in kept[0].columns and kept[0][column].nunique() == 1:
                (value,) = levels(kept[0][column])
                if (rows := rows_with(kept[n][column], [value])).any():
                    interview.notes.append(f"Of the second file, kept {column!r} = {value}.")
                    kept[n] = kept[n][rows]
                    continue
                if "pool" in ways and is_everyone(value):  # "Both", beside males and females
                    kept[0] = kept[0].drop(columns=column)
                    pooled.append(column)
                    continue
            waiting.append(column)
    for column in dict.fromkeys(c for frame in frames for c in frame.columns):
        if column in answers or column in waiting:
            among = frames if column in answers else kept
            values = levels(next(frame for frame in among if column in frame.columns)[column])
            interview.record(_split(column, values, answers.get(column), ways, repeated))
    return Selection(kept, group, pooled)


def _split(
    column: Any, values: list[Any], answer: Any, ways: Mapping[str, str], repeated: str
) -> Split:
    choices = [(" ".join(str(value).split()), ("where", value)) for value in values[:MAX_VALUES]]
    choices += [(f"({words})", (way, None)) for way, words in ways.items()]
    others = "".join(f", or {way}={column!r} to {words}" for way, words in ways.items())
    return Split(
        "where",
        str(column),
        choices=tuple(choices),
        question=f"{repeated} repeats, for {counted(len(values), 'value')} of {column!r}: "
        f"{listing(map(repr, values), MAX_LISTED)}. Which do you want?",
        how=f"Give where={{{column!r}: {next(iter(values), None)!r}}} to choose one{others}.",
        value=answer,
        column=column,
    )
