"""Tell header rows from data, and make one name for each column."""

import re
from collections import Counter
from itertools import accumulate, pairwise

from cohortnb.common.frames.class_labels import is_class
from cohortnb.common.frames.totals import is_total
from cohortnb.common.wording import listing
from cohortnb.reading.cells.numbers import is_missing_mark, is_number, normal

WHOLE = re.compile(r"(\d+)(?:\.0{1,2})?", re.ASCII)  # as a heading, "1.0" and "１" are both "1"
UNIT = re.compile(r"[(\[（].*[)\]）]|[-–—%人歳件年]|years?|persons|counts?|numbers?|units?", re.I)


def shape(text: str) -> str:
    """A label without its particular numbers, so that "P12" is like "P7"."""
    return re.sub(r"\d+", "0", text)


def _is_units(row: list[str]) -> bool:
    cells = [text for text in row if text]
    return all(UNIT.fullmatch(text) and not is_class(text) for text in cells)


def _over_numbers(row: list[str], below: list[list[str]]) -> list[str]:
    """The filled cells of ``row`` that stand over columns of numbers."""
    columns = zip(*below, strict=True)
    return [
        text
        for text, column in zip(row, columns, strict=False)
        if text and 2 * sum(map(is_number, column)) > sum(not is_missing_mark(c) for c in column)
    ]


def is_data(row: list[str], below: list[list[str]], if_unsure: bool = False) -> bool:
    """Whether a row is surely data. A header may be numbers too: "age, 1955, 1960"."""
    cells = [text for text in row if text]
    over = _over_numbers(row, below)
    if any(not is_number(text) and not is_missing_mark(text) for text in over):
        return False
    columns = list(zip(*below, strict=True))
    first = next((j for j, column in enumerate(columns) if any(column)), 0)
    if not row[first] and len(set(cells)) == len(cells):  # a blank corner
        return if_unsure and not over
    words = [
        (text, c) for text, c in zip(row, columns, strict=False) if text and not is_number(text)
    ]
    recurring = [text in column and not is_total(text) for text, column in words]
    if (all(recurring) if below else all(map(is_number, cells))) or is_class(row[first]):
        return True
    if len(over) > 1 and len(words) == 1:  # a label, then numbers: a heading if they count up
        steps = [float(text) for text in over if text.isascii() and text.isdigit()]
        ordered = len(steps) == len(over) and steps in (
            sorted(set(steps)),
            sorted(set(steps))[::-1],
        )
        return if_unsure and not (ordered and (len(steps) > 2 or steps[0] > 1500))
    return if_unsure


def names_categories(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row has only words that never come again, over a few words that do."""
    if not all(row) or any(is_number(t) or is_class(t) or is_missing_mark(t) for t in row):
        return False
    seen = Counter(shape(text) for cells in below for text in cells if text)
    recurring = len(below) > 2 and seen.total() >= 2 * len(seen)
    return recurring and not any(shape(text) in seen for text in row)


def may_be_counts(row: list[str]) -> bool:
    """Whether a row has whole numbers that, unlike most headings, are not years or a series."""
    steps = [int(text) for text in row[1:] if text.isascii() and text.isdigit() and len(text) < 19]
    gaps = [b - a for a, b in pairwise(steps)]
    series = len(gaps) > 1 and (steps[0] <= 1 or (len(set(gaps)) == 1 and gaps[0] > 0))
    return bool(gaps) and not series and not all(1800 < step < 2200 for step in steps)


def is_headed(row: list[str], above: list[str], below: list[list[str]]) -> bool:
    """Whether a row is the first of the data, under a header too sparse to have been noticed."""
    over, headings = _over_numbers(row, below), set(_over_numbers(above, below))
    named = all(map(is_number, over)) and 2 * len(headings) > len(over) > 2
    return named or is_data(row, below)


def continues_header(
    row: list[str], below: list[list[str]], above: list[str] | None = None
) -> bool:
    """Whether a row is more header: words over the numbers, or labels under a spanning name."""
    over = _over_numbers(row, below)
    words = [text for text in over if not is_number(text) and not is_missing_mark(text)]
    values = [text for text in row[:1] if is_number(text) or is_class(text) or is_total(text)]
    if _is_units(row) and over:
        return True
    if above is not None and _names_the_rows(row, above, below):
        return True
    shapes = [shape(cells[0]) for cells in (row, *below)]
    if row[0] and 2 * shapes[1:].count(shapes[0]) > len(below) and not is_total(row[0]):
        return False
    if words and not values and 2 * len(words) > len(over):
        return True
    if above is None or not below or not all(r[0] for r in below[:5]):
        return False
    names = [text for text in above if text]
    spans = len(set(names)) < len(names) or any(
        b and not a for a, b in zip(above[1:], row[1:], strict=True)
    )
    return spans and (row[0] in ("", above[0]) or _names_the_rows(below[0], row, below[1:]))


def _names_the_rows(row: list[str], above: list[str], below: list[list[str]]) -> bool:
    """A pivot table names its rows on a line of their own, under the labels of its columns."""
    if any(row[1:]) or is_number(row[0]) or is_class(row[0]) or is_total(row[0]) or row[0] in above:
        return False
    labels = [cells[0] for cells in below]
    headings = [text for text in above[1:] if not is_total(text)]
    known = [is_number(text) or is_class(text) or text in labels for text in headings]
    return bool(labels and known) and all(labels[:5]) and all(known)


def column_names(header: list[list[str]], width: int, notes: list[str]) -> list[str]:
    """Name the columns from the last header row, with help from those above where it needs it."""
    header = [[" ".join(text.split()) for text in row] for row in header]
    if not header:
        notes.append("The first row is data, so the columns are numbered; see header_rows=.")
    if len(header) > 1 and _is_units(header[-1]):
        notes.append(f"Skipped a row of units: {listing(filter(None, header.pop()))}.")
    names = header[-1] if header else [""] * width
    for upper in reversed(header[:-1]):
        names = _merge(upper, names)
    if len(header) > 1:
        above = listing(repr(text) for text in dict.fromkeys(header[0]) if text)
        notes.append(f"The header has {len(header)} rows; the first holds {above}.")
    names = [whole[1] if (whole := WHOLE.fullmatch(normal(name))) else name for name in names]
    names = [name or f"column {j}" for j, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        notes.append(f"Columns that share a name were numbered: {listing(map(repr, repeated))}.")
    distinct: dict[str, None] = {}
    for name in names:
        numbered = (f"{name} ({n})" for n in range(2, width + 2))
        distinct[
            name if name not in distinct else next(n for n in numbered if n not in distinct)
        ] = None
    return list(distinct)


def _merge(upper: list[str], lower: list[str]) -> list[str]:
    """Join the two rows only if the lower names repeat, or each column has a name in both."""
    named = [name for name in lower if name]
    repeats = len(set(named)) < len(named)
    stacked = any(lower[1:]) and all(upper[1:]) and len(set(upper)) == len(upper) and len(upper) > 2
    if not repeats and not stacked:
        return [below or above for above, below in zip(upper, lower, strict=True)]
    spread = accumulate(upper, _or_last)
    counts = Counter(named)
    return [
        " ".join(dict.fromkeys(filter(None, [group if counts[below] > 1 else above, below])))
        for group, above, below in zip(spread, upper, lower, strict=True)
    ]


def _or_last(last: str, text: str) -> str:
    """A merged cell is saved as its text, and then blanks."""
    return text or last
