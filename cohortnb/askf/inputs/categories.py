"""Match the labels of rows with those of columns, and put the categories in order."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd

from cohortnb.common.frames.class_labels import DASHES, fold
from cohortnb.common.frames.columns import declared_order
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

Key = float | str | None
BLANK = re.compile(r"|unnamed: \d+(_level_\d+)?")
NUMBER = re.compile(r"[+-]?\d+(\.\d*)?")


@lru_cache(maxsize=4096, typed=True)
def key(label: Hashable) -> Key:
    """What two labels share if they name one category: 1, 1.0 and "１" do, as do "Low" and "low ".

    A blank label has the key None.
    """
    if pd.isna(label) is True:
        return None
    text = DASHES.sub("-", fold(label))
    if BLANK.fullmatch(text):
        return None
    return float(text) if NUMBER.fullmatch(text) else text


def tidy(label: Any) -> Any:
    """A label as it is shown: a column with a blank in it turns 1 into 1.0, so turn it back."""
    if isinstance(label, float) and math.isfinite(label) and label.is_integer():
        return int(label)
    return label.strip() if isinstance(label, str) else label


def quoted(labels: Iterable[Any], most: int = 6) -> str:
    """List labels in a message."""
    return listing((repr(tidy(label)) for label in labels), most)


def are_numbers(labels: Iterable[Any]) -> bool:
    """Whether every label is a number, or text that is one."""
    return all(isinstance(key(label), float) for label in labels)


def check_distinct(labels: Sequence[Any], side: str) -> None:
    """Refuse blank and repeated labels. ``side`` is "row" or "column"."""
    keys = [key(label) for label in labels]
    if None in keys:
        raise InputError(
            f"The label of {side} {keys.index(None) + 1} is blank, and its counts are not the "
            f"totals of the other {side}s. Give it a label, or remove it."
        )
    if len(set(keys)) < len(keys):
        repeated = {k: label for k, label in zip(keys, labels, strict=True) if keys.count(k) > 1}
        raise InputError(
            f"More than one {side} is labelled {quoted(repeated.values())}. Give each {side} its "
            "own label. For paired observations, use SquareTable.from_pairs."
        )


def without_prefixes(rows: list[Any], columns: list[Any]) -> tuple[list[str], list[str]] | None:
    """Labels such as "before 1" and "after 1" without their prefixes, if they then match."""

    def shortened(labels: list[Any]) -> list[list[str]]:
        texts = [str(tidy(label)) for label in labels]
        cuts = [cut for cut in range(80) if len({text[:cut] for text in texts}) == 1]
        cuts.sort(key=lambda cut: cut > 0 and texts[0][cut - 1 : cut + 1].isalpha())  # words first
        return [[text[cut:].strip(" _/:") for text in texts] for cut in cuts]

    for short_rows in shortened(rows):
        wanted = set(map(key, short_rows))
        for short_columns in shortened(columns):
            if len(wanted) == len(rows) == len(columns) and wanted == set(map(key, short_columns)):
                return short_rows, short_columns
    return None


def merged(rows: list[Any], columns: list[Any]) -> list[Any]:
    """The rows' order, with a category seen only in the columns put where they have it."""
    order, keys = list(rows), [key(label) for label in rows]
    column_keys = [key(label) for label in columns]
    for place, label in enumerate(columns):
        if column_keys[place] not in keys:
            later = next((k for k in column_keys[place:] if k in keys), None)
            at = len(keys) if later is None else keys.index(later)
            order.insert(at, label)
            keys.insert(at, column_keys[place])
    if len(order) > len(rows) and are_numbers(order):
        for reverse in (False, True):
            if all(side == _by_value(side, reverse) for side in (rows, columns)):
                return _by_value(order, reverse)
    return order


def _by_value(labels: list[Any], reverse: bool = False) -> list[Any]:
    return sorted(labels, key=lambda label: float(fold(label).replace("−", "-")), reverse=reverse)


def natural_order(first: pd.Series, second: pd.Series) -> list[Any]:
    """The categories in two columns of observations: as declared, by value, or as they appear."""
    declared = [declared_order(side) for side in (first, second)]
    seen = [
        list({key(label): label for label in side.drop_duplicates().tolist()}.values())
        for side in (first, second)
    ]
    if any(declared):
        leading = max(declared, key=len)
        return merged(merged(leading, declared[0] or seen[0]), declared[1] or seen[1])
    order = merged(*seen)
    return _by_value(order) if are_numbers(order) else order


def chosen_order(order: Any, labels: Sequence[Any]) -> list[Any]:
    """Check a user's order. It must name every category, and may name unseen ones."""
    if isinstance(order, str | set | frozenset) or not isinstance(order, Iterable):
        raise InputError(f"order must be a list of the categories, such as {list(labels)[:6]!r}.")
    order = list(order)
    keys = [key(label) if isinstance(label, Hashable) else None for label in order]
    if None in keys or len(set(keys)) < len(keys):
        raise InputError("order must name each category once, and hold no blank.")
    if missing := [label for label in labels if key(label) not in keys]:
        raise InputError(f"order leaves out {quoted(missing)}. It must name every category.")
    return order
