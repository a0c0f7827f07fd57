"""Numbers as people write them, and the marks for values that are missing."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cohortnb.errors import InputError

# Missing in any column; and, in a column of numbers, the marks of statistical offices as well.
ALWAYS_MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL", "."})
MISSING = re.compile(
    r"[-.*:?x×·・—–―‐ー/#]{0,4}|\(?(?:n\.?/?[ad]\.?|nan|null|none|missing|unknown|suppressed"
    r"|withheld|unreliable|not (?:available|applicable|reported|stated))\)?|[(\[][cdsuwxz][)\]]"
    r"|<na>|\\n|#(?:n/a|null!|div/0!|value!|ref!|num!)|欠[測損]値?|秘匿|不[詳明]|無回答"
)
BELOW = re.compile(r"[<≤]=? ?\d+(?:[.,]\d+)?")
SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "▲": "-", "△": "-"})


def _written_with(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    fraction = rf"[{decimal}]\d*"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:{fraction})?|{fraction}\d)(?:[eE][+-]?\d+)?", re.ASCII
    )


FORMS = {".": _written_with(".", ","), ",": _written_with(",", ".")}
NAMES = {".": "point", ",": "comma"}


def normal(text: str) -> str:
    """Fold full-width digits, odd spaces and odd minus signs; ² and ① are not digits."""
    if text.isascii():
        return text
    folded = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return "".join(folded).translate(SIGNS)


def readings(text: str) -> str:
    """The decimal marks under which ``text`` is a number: "", ".", "," or ".,"."""
    return "".join(mark for mark, form in FORMS.items() if form.fullmatch(text))


def is_number(text: str) -> bool:
    """Whether ``text`` is a number under either decimal mark."""
    return bool(readings(normal(text)))


def is_missing_mark(text: str) -> bool:
    """Whether ``text``, among numbers, stands for a missing or suppressed value."""
    return MISSING.fullmatch(normal(text).casefold()) is not None


def to_number(text: str, decimal: str) -> float:
    """The value of a number that is written with this decimal mark."""
    return float(re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", "."))


@dataclass(frozen=True)
class Written:
    """The distinct numbers of one column, as text, sorted by what they reveal."""

    name: Any
    sure: dict[str, str]  # a decimal mark, and a number that can only be read with it
    unsure: Sequence[str]  # such as "1,234"
    whole: Sequence[str]  # with no mark at all

    @classmethod
    def of(cls, name: Any, numbers: Iterable[tuple[str, str]]) -> "Written":
        """Sort (text, readings) pairs."""
        sure: dict[str, str] = {}
        unsure, whole = [], []
        for text, marks in numbers:
            if len(marks) == 1:
                sure.setdefault(marks, text)
            elif "," in text or "." in text:
                unsure.append(text)
            else:
                whole.append(text)
        return cls(name, sure, unsure, whole)

    @property
    def looks_grouped(self) -> bool:
        """Whether "1,069" stands beside "720", and no number over 999 goes without its mark."""
        return bool(self.unsure) and max((len(t.lstrip("+-")) for t in self.whole), default=9) <= 3


def decimal_mark(
    column: Written, columns: Sequence[Written], separator: str | None, japanese: bool
) -> str:
    """Decide a column's decimal mark: by its own numbers, the other columns, then the file."""
    marks = sorted({mark for text in column.unsure for mark in ".," if mark in text})
    if len(column.sure) == 2:
        raise InputError(
            f"The column {column.name!r} mixes decimal points ({column.sure['.']!r}) and decimal "
            f"commas ({column.sure[',']!r}). Write its numbers one way."
        )
    if column.sure or not marks:
        return next(iter(column.sure), ".")
    elsewhere = {mark for other in columns for mark in other.sure}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    if len(marks) == 1 and not elsewhere:
        mark, other_mark = marks[0], ".,".replace(marks[0], "")
        grouped = [c for c in columns if c.looks_grouped and mark in c.unsure[0]]
        if japanese or (separator == "," and (mark == "." or grouped)):
            return "."
        # A program that writes 720 and not 720.000 would write 1.52 and not 1.520.
        if any(t.endswith("0") for c in grouped for t in c.unsure if max(map(len, c.whole)) > 1):
            return other_mark
        if (
            mark == "."
            and separator != ";"
            and not any(len(t) == 3 for c in grouped for t in c.whole)
        ):
            return "."
    example = column.unsure[0]
    raise InputError(
        f"The number {example!r} in the column {column.name!r} is ambiguous: it may be "
        f'{to_number(example, "."):g} or {to_number(example, ","):g}. Give decimal="." for the '
        'first or decimal="," for the second.'
    )
