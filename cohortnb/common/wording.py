"""Numbers, counts and lists as text, the same in every message and report."""

import html
import math
import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any


def number(value: Any, decimals: int = 3) -> str:
    """Write a number the same way on every machine: rounded, and never as -0.000."""
    if isinstance(value, Integral):
        return str(value)
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return f"{value:z.{decimals}{'e' if abs(value) >= 1e12 else 'f'}}"


def significant(value: float) -> str:
    """Write a number of any size to four significant figures, or to the nearest whole number."""
    return f"{value:z#.4g}" if abs(value) < 999.9 else number(value, 0)


def p_value(p: float) -> str:
    """Write a p-value to four decimals, or as a bound when it is smaller."""
    return "< 0.0001" if p < 1e-4 else number(p, 4)


def listing(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    """Join items for a message: "a, b and c", or "a, b, c and 4 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(count: float, one: str, many: str = "") -> str:
    """The form of a word that goes with a count. ``many`` is for those that take no plain s."""
    return one if count == 1 else many or f"{one}s"


def counted(count: float, one: str, many: str = "") -> str:
    """A count with its noun: "1 row", "2,000 rows"."""
    return f"{count:,.0f} {plural(count, one, many)}"


def size(rows: int, columns: int) -> str:
    """The size of a table in words: "9 rows and 1 column"."""
    return f"{counted(rows, 'row')} and {counted(columns, 'column')}"


def escape(text: object) -> str:
    """Make text safe in an HTML element.

    MathJax finds no formula whose delimiter stands in an element of its own, so "$5 to $9"
    stays as it was typed.
    """
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(str(text)))
