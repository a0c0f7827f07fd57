"""Guess how repeated measurements are laid out in a user's table."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

import pandas as pd

from cohortnb.common.formulas import quote
from cohortnb.common.frames.columns import guess_column
from cohortnb.common.frames.labels import fold, natural_key
from cohortnb.common.frames.numbering import numbers_rows, starts_unheaded
from cohortnb.common.frames.roles import fit_to_role
from cohortnb.common.frames.totals import is_total
from cohortnb.keystage.long import BASELINE, numeric_order

MAX_LEVELS = 12
MAX_CODES = 6  # whole numbers with no more values than this are offered as categories
MAX_FACTOR_LEVELS = 50  # text with more values than this is not offered as a factor


@dataclass(frozen=True)
class Guess:
    """``roles`` names the subject, stage and value if the table looks long."""

    stages: list[Any]
    factors: list[Any]
    roles: dict[str, Any] = field(default_factory=dict)
    changes: bool = False


def guess_layout(frame: pd.DataFrame) -> Guess:
    """Long if a subject and a stage column pick out each row, and otherwise wide."""
    numbered, changes = _numbered_columns(frame)
    if roles := _long_roles(frame, numbered):
        steady = frame.groupby(roles["subject"]).nunique().max() <= 1
        taken = [roles["subject"][-1], *steady.index[~steady]]
        return Guess(numbered, _categories(frame, taken), roles)
    labels = [guess_column(frame, role) for role in ("subject", "period", "age")]
    stages = numbered or [  # the number of a generation may recur, once for each plot
        c
        for c in _measured(frame)
        if c not in labels
        and not (frame[c].dtype.kind == "i" and numbers_rows(frame[c].unique(), any_start=True))
    ]
    return Guess(stages, _categories(frame, [*stages, labels[0]]), changes=changes)


def in_time_order(columns: list[Any]) -> list[Any]:
    """By the numbers in their names if those settle it, and otherwise as they stand."""
    return [columns[i] for i in numeric_order(columns) or range(len(columns))]


def is_a_name(column: pd.Series) -> bool:
    """Whether a column is text with so many values that it must name individuals."""
    return column.dtype.kind not in "iuf" and column.nunique() > MAX_FACTOR_LEVELS


def is_a_category(column: pd.Series) -> bool:
    """Whether a column is text, or looks like codes such as clinic 1 and clinic 2."""
    if column.dtype.kind not in "iuf":
        return True
    return column.nunique() <= MAX_CODES and bool((column.dropna() % 1 == 0).all())


def as_term(column: pd.Series) -> str:
    """A column as a term of a formula."""
    name: Hashable = column.name
    coded = column.dtype.kind in "iuf" and is_a_category(column)
    return f"C({quote(name)})" if coded else quote(name)


def _measured(frame: pd.DataFrame) -> list[Any]:
    """Columns that are mostly numbers. One with a stray word is kept, so that it is reported."""
    shares = frame.head(1000).apply(
        lambda c: pd.to_numeric(c.dropna(), errors="coerce").notna().mean()
    )
    row_names = frame.columns[:1] if starts_unheaded(frame) else []
    return [c for c in frame if not shares[c] < 0.5 and not is_total(c) and c not in row_names]


def _numbered_columns(frame: pd.DataFrame) -> tuple[list[Any], bool]:
    """The largest family such as week1, week2, ...; and whether it is like t0, t0to1, t1to2."""
    measured, families = _measured(frame), defaultdict(list)
    for column in measured:
        if len(key := natural_key(column)) > 1:
            families[tuple(str(word).removesuffix("s") for word in key[::2])].append(column)
    wording = max(families, key=lambda words: len(families[words]), default=("",))
    family = families.get(wording, [])
    if len(wording) == 3 and wording[1].strip("_").startswith("to"):
        return [*families.get((wording[0], ""), [])[:1], *family], True
    family = [c for c in measured if BASELINE.fullmatch(fold(c))][:1] + family
    return (in_time_order(family) if len(family) > 1 else []), False


def _long_roles(frame: pd.DataFrame, numbered: list[Any]) -> dict[str, Any]:
    named = _named_pair(frame, numbered)
    pair = named or (None if numbered else _crossed_pair(frame))
    if pair is None:
        return {}
    subject, stage = pair
    # A patient's number may be used again in each group, which is then part of the name.
    groups = [[], *([c] for c in _categories(frame, [subject, stage]))]
    keys = next((g for g in groups if not frame.duplicated([*g, subject, stage]).any()), [])
    numbers = [c for c in _measured(frame) if c not in [*keys, subject, stage]]
    varying = [c for c in numbers if frame.groupby([*keys, subject])[c].nunique().max() > 1]
    if not varying or (len(varying) > 2 and not named):  # a life table by year and site is wide
        return {}
    value = guess_column(frame[varying], "value")
    return {
        "subject": [*keys, subject],
        "stage": stage,
        "value": varying[-1] if value is None else value,
    }


def _named_pair(frame: pd.DataFrame, numbered: list[Any]) -> tuple[Any, Any] | None:
    """A subject and a stage, known by their names."""
    subject = guess_column(frame, "subject", numbered)
    if subject is None or not frame[subject].duplicated().any():
        return None
    others = [c for c in frame if c != subject and c not in numbered]
    named = guess_column(frame, "stage", [subject, *numbered])
    stage = named if named is not None else next((c for c in others if _is_timed(frame[c])), None)
    return None if stage is None or frame[stage].nunique() < len(numbered) else (subject, stage)


def _crossed_pair(frame: pd.DataFrame) -> tuple[Any, Any] | None:
    """Two columns that pick out each row, with half or more of their combinations present."""
    levels = frame.iloc[:, :MAX_FACTOR_LEVELS].nunique()
    levels = levels[(levels > 1) & (levels <= len(frame) / 2)]
    pairs = [
        (subject, stage)
        for subject, stage in permutations(levels.index, 2)
        if len(frame) <= levels[subject] * levels[stage] <= 2 * len(frame)
        and (frame[stage].dtype.kind in "iuf" or _is_timed(frame[stage]) or _suits(stage))
        and not fit_to_role(stage, "subject")
        and not frame.duplicated([subject, stage]).any()
    ]
    return max(pairs, key=lambda pair: (_suits(pair[1]), levels[pair[0]]), default=None)


def _suits(stage: Any) -> float:
    return max(fit_to_role(stage, role) for role in ("stage", "age", "period"))


def _is_timed(column: pd.Series) -> bool:
    labels = column.dropna().unique().tolist()
    return (
        column.dtype.kind == "O"
        and 2 < len(labels) <= MAX_FACTOR_LEVELS
        and bool(numeric_order(labels))
    )


def _categories(frame: pd.DataFrame, taken: list[Any]) -> list[Any]:
    most = min(MAX_LEVELS, len(frame) // 2)
    return [
        name
        for name, column in frame.items()
        if name not in taken and is_a_category(column) and 2 <= column.nunique() <= most
    ]
