"""The codes behind the labels of a Stata, SPSS or SAS file."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from cohortnb.common.frames.class_labels import fold
from cohortnb.common.wording import listing

NO_ANSWER = re.compile(
    r"dk|n/?a|iap|dk ?[/,] ?na|(?:don['’]?t|do not) know|can(?:['’]?t|not) (?:choose|say)"
    r"|refus(?:ed|al)|no (?:answer|response)|not (?:applicable|asked|answered|stated|available)"
    r"|inapplicable|missing|unknown|skipped(?: on web)?|無回答|不[明詳]|非該当|わからない"
)


class Codes(dict[Any, dict[str, Any]]):
    """For each labelled column, the code of each label."""

    def __deepcopy__(self, _: Any) -> "Codes":
        return self  # pandas copies a frame's attrs at every step, and a survey has thousands


def is_no_answer(label: Any) -> bool:
    """Whether a label says "don't know", "refused" or the like."""
    return isinstance(label, str) and NO_ANSWER.fullmatch(fold(label)) is not None


def codes_of(frame: pd.DataFrame, column: Any) -> dict[str, Any]:
    """The numeric code of each label in a column; none unless every label has one."""
    codes = frame.attrs.get("codes", {}).get(column, {})
    if not codes or any(isinstance(code, str) for code in codes.values()):
        return {}
    return codes if codes.keys() >= set(frame[column].dropna().unique()) else {}


def as_codes(frame: pd.DataFrame, columns: Iterable[Any]) -> tuple[pd.DataFrame, list[str]]:
    """The frame with these columns, if labelled, back in their codes; and notes that say so."""
    notes = []
    for column in columns:
        if codes := codes_of(frame, column):
            scale = listing((f"{code:g} = {label}" for label, code in codes.items()), 12)
            notes.append(f"{column!r} was analysed as its codes: {scale}.")
            frame = frame.copy(deep=False)
            frame[column] = frame[column].astype(object).map(codes).astype(float)
    return frame, notes
