"""Columns as R, pandas and Stata print them: found by the blank strips that run down a table.

Spaces alone cannot tell such cells apart. In ``Fair Very good Excellent``, only the numbers
underneath say where a heading ends.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from cohortnb.reading.labels import is_class
from cohortnb.reading.numbers import is_missing_mark, is_number

FILLER = "\0"  # the second place of a wide character
QUOTED = re.compile(r'"[^"]*"')
STRIPS = (re.compile("x+(?: x+)*"), re.compile("x+"))  # between wide gutters, or else between any

Span = tuple[int, int]


@dataclass(frozen=True)
class Ruler:
    """Where each column stands, counted in places on a screen or else in characters."""

    columns: list[Span]
    on_screen: bool

    def cut(self, line: str) -> list[str] | None:
        """The cells of a full line of the table, or None for any other line."""
        text = spread(line.rstrip()) if self.on_screen else line.rstrip()
        ends = [0, *(end for _, end in self.columns)]
        if len(text) != ends[-1] or not all(text[end].isspace() for end in ends[1:-1]):
            return None
        cells = [text[start:end].replace(FILLER, "").strip() for start, end in pairwise(ends)]
        return None if any(map(_is_two_cells, cells)) else [cell.strip('"') for cell in cells]


def spread(line: str) -> str:
    """The line with one character for each place on a screen: a Japanese one takes two."""
    if line.isascii():
        return line
    return "".join(c + FILLER * (unicodedata.east_asian_width(c) in "WF") for c in line)


def find_ruler(lines: list[str]) -> Ruler | None:
    """The columns of a table whose lines all end in one place, header included, if there is one."""
    for on_screen in (True, False):
        above, table = _table([(spread(x) if on_screen else x).rstrip() for x in lines])
        solid = [QUOTED.sub(lambda cell: "x" * len(cell[0]), text) for text in table]
        ink = "".join(" x"[not "".join(place).isspace()] for place in zip(*solid, strict=True))
        for strip in STRIPS:
            strips = _with_classes_whole([found.span() for found in strip.finditer(ink)], table)
            if any(" " in ink[slice(*span)] and _is_two_columns(span, table) for span in strips):
                continue
            ruler = Ruler(_columns(strips, table), on_screen)
            headed = len(ruler.columns) > max(len(above.split()), 1)  # or the header is above
            if headed and all(ruler.cut(text.replace(FILLER, "")) for text in table):
                return ruler
    return None


def _table(lines: list[str]) -> tuple[str, list[str]]:
    """The lines of the commonest length, and the line above them.

    There are none if the lengths agree by chance, or if the line above is set out in columns too.
    """
    lengths = Counter(len(line) for line in lines if len(line.split()) > 1)
    length = max(lengths, key=lengths.__getitem__, default=-1)
    table = [line for line in lines if len(line) == length]
    padded = any("  " in f" {line}" for line in table)
    if len(table) < 3 or 2 * len(table) <= lengths.total() or not padded:
        return "", []
    above = ["", *lines][lines.index(table[0])]
    return ("", []) if "  " in above.strip() else (above, table)


def _is_two_cells(cell: str) -> bool:
    if " " not in cell or is_number(cell) or QUOTED.fullmatch(cell):
        return False
    return "  " in cell or '"' in cell or all(map(is_number, cell.split()[-2:]))


def _is_two_columns(strip: Span, table: list[str]) -> bool:
    """Under two headings, "100 200" is two numbers."""
    heading, *cells = _cells(table, *strip)
    spaced = " " in heading and any(" " in cell for cell in cells)
    return spaced and not is_number(heading) and not _has_words(table, strip)


def _cells(lines: list[str], start: int, end: int) -> list[str]:
    return [text[start:end].replace(FILLER, "").strip() for text in lines]


def _with_classes_whole(strips: list[Span], table: list[str]) -> list[Span]:
    """Labels such as "20 to 24" and "20-24 years" have gutters of their own."""
    whole: list[Span] = []
    for start, end in strips:
        for taken in (2, 1):
            run = [*whole[-taken:], (start, end)]
            touch = len(run) > taken and all(b[0] == a[1] + 1 for a, b in pairwise(run))
            filled = all(all(_cells(table[1:3], *strip)) for strip in run)
            if touch and filled and all(map(is_class, _cells(table[1:3], run[0][0], end))):
                whole[-taken:] = [(run[0][0], end)]
                break
        else:
            whole.append((start, end))
    return whole


def _columns(strips: list[Span], table: list[str]) -> list[Span]:
    """The strips, joined until each has both a heading and data; empty if that cannot be done.

    Only the first may lack a heading.
    """
    columns: list[Span] = []
    waiting = None  # the start of a right-aligned cell whose last word is still to come
    for (start, end), (following, _) in pairwise([*strips, (-1, -1)]):
        headed, *filled = map(bool, _cells(table, start, end))
        is_part = not any(filled) or not (columns or headed or all(filled))
        first = start if waiting is None else waiting
        if is_part and following == end + 1:
            waiting = first
            continue
        touches = bool(columns) and first == columns[-1][1] + 1
        if any(filled) and (headed or waiting is not None or not columns):
            columns.append((first, end))
        elif touches and (headed or (following > 0 and _has_words(table, columns[-1]))):
            columns[-1] = (columns[-1][0], end)  # a later word of a left-aligned cell
        else:
            return []
        waiting = None
    return columns


def _has_words(table: list[str], column: Span) -> bool:
    return not all(is_number(cell) or is_missing_mark(cell) for cell in _cells(table[1:], *column))
