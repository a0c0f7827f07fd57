"""Columns of cells to columns of numbers or of text."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.fonts import JAPANESE
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.reading.cells import numbers
from cohortnb.reading.cells.grid import as_text

CODE = re.compile(r"0\d+|\d{16,}")  # "007" and very long identifiers are not quantities
LONG_COLUMN = 1000
SURELY_DECIMAL = re.compile(r"^-?\d+\.(?:\d\d?|\d{4,})$", re.MULTILINE)
WRAPPED = re.compile(r'="([^"]*)"|\'([+-]?[\d.,]+)')  # two ways of keeping a cell text in Excel

FLAGGED = re.compile(r"(.*\d|:)(?: ?[*†‡※]+| [bcenprsu]{1,3}| ?[(\[][bcenprsu][)\]])")


@dataclass(frozen=True)
class Marks:
    """The user's word on marks: more that are missing, some that are zero, some that are text."""

    missing: Collection[str] = frozenset()
    zero: Collection[str] = frozenset()
    keep: Collection[str] = frozenset()
    missing_in: Mapping[str, Collection[str]] = field(default_factory=dict)  # by folded heading

    def of(self, name: Any) -> "Marks":
        """The marks that hold in one column."""
        missing = frozenset([*self.missing, *self.missing_in.get(fold(name), ())])
        return Marks(missing, self.zero, self.keep)


class Column:
    """One column. Each distinct cell is examined once."""

    def __init__(self, name: Any, cells: np.ndarray, marks: Marks, is_label: bool) -> None:
        self.name, self.marks, self.is_label = name, marks, is_label
        self.codes, self.cells = pd.factorize(cells)
        self.texts = [as_text(cell) for cell in self.cells]
        for i, text in enumerate(self.texts):
            if text[:1] in "='" and (wrapped := WRAPPED.fullmatch(text)):
                self.texts[i] = wrapped[1] or wrapped[2] or ""
        self.flagged = self._drop_flags()
        self.normal = [numbers.normal(text) for text in self.texts]
        # For each cell: the decimal marks that it can be read with, or None if it needs none.
        self.readings = [
            None if isinstance(cell, float) or text in marks.missing else numbers.readings(normal)
            for cell, text, normal in zip(self.cells, self.texts, self.normal, strict=True)
        ]

    def _drop_flags(self) -> list[str]:
        """Read "3*" as 3 in a column that is mostly plain numbers, and return such cells."""
        named = {*self.marks.missing, *self.marks.zero, *self.marks.keep}
        found = [None if text in named else FLAGGED.fullmatch(text) for text in self.texts]
        if not any(found) or self.is_label:
            return []
        bare = [hit[1] if hit else text for hit, text in zip(found, self.texts, strict=True)]
        plain = np.array([numbers.is_number(text) for text in self.texts])
        if plain[self.codes].mean() <= 0.5 or not all(
            numbers.is_number(text) or self._is_mark(text) or text in named for text in bare
        ):
            return []
        self.texts = bare
        return [hit[0] for hit in found if hit]

    def unify_widths(self) -> list[str]:
        """Give "Ａ群" and "A群" the spelling that comes first, and return a note if any changed."""
        first: dict[str, str] = {}
        same = [first.setdefault(" ".join(numbers.normal(t).split()), t) for t in self.texts]
        changed = [f"{a!r} as {b!r}" for a, b in zip(self.texts, same, strict=True) if a != b]
        self.texts = same
        note = f"In the column {self.name!r}, labels that differ only in width or spaces are one"
        return [f"{note}: {listing(changed)}."] if changed else []

    @cached_property
    def _words(self) -> list[str]:
        return [text for text, how in zip(self.texts, self.readings, strict=True) if how == ""]

    def _is_mark(self, text: str) -> bool:
        below = not self.is_label and numbers.BELOW.fullmatch(numbers.normal(text))  # "<5"
        found = bool(below) or numbers.is_missing_mark(text) or text in self.marks.zero
        return found and text not in self.marks.keep

    @cached_property
    def is_numeric(self) -> bool:
        """Whether every cell is a number or a mark. Marks alone, such as "x" and "-", are text."""
        words = self._words
        if len(words) == len(self.texts) and not self.marks.zero:
            return all(word in numbers.ALWAYS_MISSING and self._is_mark(word) for word in words)
        coded = any(CODE.fullmatch(text) for text, how in self._numbers if how == ".,")
        return all(map(self._is_mark, words)) and not coded

    @cached_property
    def _numbers(self) -> list[tuple[str, str]]:
        return [(text, how) for text, how in zip(self.normal, self.readings, strict=True) if how]

    @cached_property
    def is_mostly_numeric(self) -> bool:
        """True too for a column of numbers with a few slips, which stays text.

        Marks count for neither side: "none" beside "mild" and "severe" is a label, however common.
        """
        is_word = np.array([how == "" for how in self.readings])
        is_number = ~is_word
        is_word[is_word] = [not self._is_mark(word) for word in self._words]
        few_slips = is_word[self.codes].sum() < is_number[self.codes].sum()
        few_kinds = is_word.sum() <= is_number.sum()  # unlike the grades -, 0, + and ++
        return self.is_numeric or (not self.is_label and few_slips and few_kinds)

    @cached_property
    def written(self) -> numbers.Written:
        """What the column reveals of its decimal mark."""
        typed = [cell for cell in self.cells if isinstance(cell, float) and cell.is_integer()]
        whole = [(as_text(cell), ".,") for cell in typed]  # a workbook's own numbers
        return numbers.Written.of(self.name, self._numbers + whole)

    def _value(self, i: int, decimal: str) -> float:
        text, how = self.texts[i], self.readings[i]
        if how and decimal not in how:
            raise InputError(
                f"{text!r} in the column {self.name!r} is not a number with decimal={decimal!r}."
            )
        if how:
            plain = decimal == "." and self.normal[i].replace(".", "").isdigit()
            return float(self.normal[i]) if plain else numbers.to_number(self.normal[i], decimal)
        if how is None and text not in self.marks.missing:
            return self.cells[i]
        return 0.0 if text in self.marks.zero else np.nan

    def as_numbers(self, decimal: str) -> np.ndarray:
        """Integers if every value is one, and floats if not."""
        values = np.array([self._value(i, decimal) for i in range(len(self.texts))], dtype=float)
        whole = np.all(np.abs(values) < 2**53) and np.all(values == np.round(values))
        return (values.astype(np.int64) if whole else values)[self.codes]

    def as_labels(self, decimal: str | None) -> pd.Series:
        """Text. Given ``decimal``, its numbers are respelt so that "1.234" cannot be misread."""
        texts: list[str | None] = list(self.texts)
        for i, (text, how) in enumerate(zip(self.texts, self.readings, strict=True)):
            blank = text in numbers.ALWAYS_MISSING and text not in self.marks.keep
            if blank or text in self.marks.missing or (decimal and self._is_mark(text)):
                texts[i] = "0" if text in self.marks.zero else None
            elif decimal and how and decimal in how and not self.normal[i].isdigit():
                texts[i] = as_text(self._value(i, decimal))
        return pd.Series(np.array(texts, dtype=object)[self.codes].tolist())

    def marks_read_as(self, chosen: np.ndarray) -> Counter[str]:
        """Count the marks, as written, in the chosen rows."""
        counts = np.bincount(self.codes[chosen], minlength=len(self.texts))
        found: Counter[str] = Counter()
        for i in np.flatnonzero(counts):
            found[self.texts[i]] += int(counts[i])
        return found


def convert(
    names: Sequence[Any],
    cells: np.ndarray,
    separator: str | None,
    decimal: str | None,
    marks: Marks,
    notes: list[str],
) -> pd.DataFrame:
    """Make a DataFrame from a rectangle of cells."""
    data: dict[Any, Any] = dict.fromkeys(names)
    columns, written = [], []
    for j, name in enumerate(names):
        ordinary = decimal != "," and marks.of(name) == Marks()
        if ordinary and (plain := _plain_decimals(name, cells[:, j])):
            data[name] = plain[0]
            written.append(plain[1])
        else:
            columns.append(Column(name, cells[:, j], marks.of(name), _holds_labels(name, j)))
    written += [column.written for column in columns if column.is_mostly_numeric]
    first_rows = "".join(map(str, [*names, *cells[:20].ravel()]))
    japanese = JAPANESE.search(first_rows) is not None
    assumed: dict[str, str] = {}
    blanked: Counter[str] = Counter()
    for column in columns:
        mark = None
        if column.is_mostly_numeric:
            mark = decimal or numbers.decimal_mark(column.written, written, separator, japanese)
            shown = [*column.written.unsure[:1], *column.written.sure.values()]
            if not decimal and shown and (mark == "," or "," in shown[0] or column.written.unsure):
                assumed.setdefault(mark, shown[0])
        else:
            notes.extend([*column.unify_widths(), *_spelling_note(column)])
        values = column.as_numbers(mark) if mark and column.is_numeric else column.as_labels(mark)
        if column.flagged:
            notes.append(
                f"In the column {column.name!r}, {listing(map(repr, column.flagged))} were read "
                "without their flags; missing= or keep= overrides that."
            )
        data[column.name] = values
        blanked += column.marks_read_as(np.asarray(pd.isna(values)))
    for mark, example in assumed.items():
        if (mark, separator) != (".", ",") or "," in example:
            value = as_text(numbers.to_number(example, mark))
            notes.append(
                f"Numbers were read with a decimal {numbers.NAMES[mark]}, so {example!r} is "
                f"{value}; decimal= overrides that."
            )
    notes.extend(_missing_note(blanked))
    return pd.DataFrame(data)


def _plain_decimals(name: Any, cells: np.ndarray) -> tuple[np.ndarray, numbers.Written] | None:
    """A short cut for a long column of measurements, where nearly every cell is distinct."""
    if len(cells) < LONG_COLUMN:
        return None
    try:
        text = "\n".join(cells)
        sure = SURELY_DECIMAL.search(text)
        if sure and not re.search(r"[^\d.eE+\-\n]", text):
            values = np.where(cells == "", "nan", cells).astype(float)
            return values, numbers.Written(name, {".": sure[0]}, (), ())
    except (TypeError, ValueError):
        pass  # numbers of a workbook, or marks such as "-"
    return None


def _holds_labels(name: Any, position: int) -> bool:
    """In a column of classes, "<1" is a class and not a suppressed count."""
    return position == 0 or fit_to_role(name, "age") > 0


def _spelling_note(column: Column) -> list[str]:
    """Point out labels that may be one. They are not merged: "Aa" and "aa" can differ."""
    spellings = defaultdict(list)
    for text in dict.fromkeys(column.texts):
        spellings[fold(text).rstrip(".")].append(repr(text))
    alike = ["/".join(texts) for key, texts in spellings.items() if key and len(texts) > 1]
    note = f"In the column {column.name!r}, {listing(alike)} count as different labels."
    return [f"{note} If they are the same, spell them alike."] if alike else []


def _missing_note(blanked: Counter[str]) -> list[str]:
    marks = [f"{mark!r} ({count:,})" for mark, count in blanked.most_common() if mark]
    if not marks:
        return []
    dashes = [mark for mark in blanked if numbers.normal(mark) in ("-", "—", "―", "‐", "ー")]
    advice = f" If {dashes[0]!r} means none, give zero=[{dashes[0]!r}]." if dashes else ""
    return [f"These marks were read as missing values: {listing(marks)}.{advice}"]
