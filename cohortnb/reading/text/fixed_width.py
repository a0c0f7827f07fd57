"""Columns as R, pandas and Stata print them: found by the blank strips that run down a table.

Spaces alone cannot tell such cells apart. In ``Fair Very good Excellent``, only the numbers
underneath say where a heading ends.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise, product, takewhile

from cohortnb.common.frames.class_labels import is_class
from cohortnb.reading.cells.numbers import is_missing_mark, is_number

FILLER = "\0"  # the second place of a wide character
QUOTED = re.compile(r'"[^"]*"')
PROSE = re.compile(r"^(?:Table|Tab\.) \S+ | (?:by|of|in|for|from|the) ")
YEARS = re.compile(r"(?:1[89]|20)\d\d(?: [-–—] \d\d(?:\d\d)?)?\.?")
STRIPS = (re.compile("x+(?: x+)*"), re.compile("x+"))  # between wide gutters, or else between any

Span = tuple[int, int]


@dataclass(frozen=True)
class Ruler:
    """Where each column stands, counted in places on a screen or else in characters."""

    columns: list[Span]
    on_screen: bool

    def cut(self, line: str) -> list[str] | None:
        """The cells of a line of the table, or None for any other line."""
        text = spread(line.rstrip()) if self.on_screen else line.rstrip()
        ends = [0, *(end for _, end in self.columns)]
        if (_is_set_out(text) or len(text) > self.columns[-1][0]) and not is_prose(text):
            text = text.ljust(ends[-1])  # its last cell is blank, or short and left-aligned
        if len(text) != ends[-1] or not all(text[end].isspace() for end in ends[1:-1]):
            return None
        cells = [text[start:end].replace(FILLER, "").strip() for start, end in pairwise(ends)]
        return None if any(map(_is_two_cells, cells)) else [cell.strip('"') for cell in cells]


def spread(line: str) -> str:
    """The line with one character for each place on a screen: a Japanese one takes two."""
    if line.isascii():
        return line
    return "".join(c + FILLER * (unicodedata.east_asian_width(c) in "WF") for c in line)


def is_value(cell: str) -> bool:
    """Whether a cell is a number, or a mark that stands for one."""
    return is_number(cell) or is_missing_mark(cell)


def is_prose(line: str) -> bool:
    """Whether a line reads as a title or a note does. It may end in years, but in no data."""
    text = line.strip()
    is_plain = text[:1].isupper() and "  " not in text and '"' not in text
    if not is_plain or not PROSE.search(text):
        return False
    values = list(takewhile(is_value, reversed(text.split())))[::-1]
    return not any(map(is_number, values)) or bool(YEARS.fullmatch(" ".join(values)))


def find_ruler(lines: list[str]) -> Ruler | None:
    """The columns of a table whose lines are aligned, header included, if there is one."""
    counted = {True: [spread(x).rstrip() for x in lines], False: [x.rstrip() for x in lines]}
    likelier = sorted(counted, key=lambda way: -len(_of_one_length(counted[way])))
    for choose, on_screen in product((_of_one_length, _in_one_block), likelier):
        texts = counted[on_screen]
        above, table = _table(texts, choose(texts))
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


def _of_one_length(lines: list[str]) -> list[str]:
    """The lines of the commonest length, unless the lengths agree by chance."""
    lengths = Counter(len(line) for line in lines if len(line.split()) > 1)
    length = max(lengths, key=lengths.__getitem__, default=-1)
    table = [line for line in lines if len(line) == length]
    return table if 2 * len(table) > lengths.total() else []


def _in_one_block(lines: list[str]) -> list[str]:
    """The longest run of lines with no empty one among them, down to its last row of data."""
    block = max((list(run) for filled, run in groupby(lines, bool) if filled), key=len, default=[])
    while block and (is_prose(block[-1]) or block[-1].split()[0].endswith(":")):
        block.pop()
    lengths = [len(line) for line in block]
    return block if len(block) * max(lengths, default=0) < 3 * sum(lengths) else []  # too ragged


def _table(lines: list[str], table: list[str]) -> tuple[str, list[str]]:
    """The line above a table, and its own lines made equally long.

    There are none if no line is padded, or if the line above is set out in columns too.
    """
    if len(table) < 3 or not any("  " in f" {line}" for line in table):
        return "", []
    above, length = ["", *lines][lines.index(table[0])], max(map(len, table))
    is_header = "  " in above.strip() or ("  " in above and _is_set_out(above))
    return ("", []) if is_header else (above, [line.ljust(length) for line in table])


def _is_set_out(line: str) -> bool:
    """Whether a line has a wide gap, or a number or a class after its other words."""
    _, *others = line.split() or [""]
    return "  " in line.strip() or any(is_number(last) or is_class(last) for last in others[-1:])


def _is_two_cells(cell: str) -> bool:
    if " " not in cell or is_number(cell) or QUOTED.fullmatch(cell):
        return False
    return "  " in cell or '"' in cell or all(map(is_number, cell.split()[-2:]))


def _is_two_columns(strip: Span, table: list[str]) -> bool:
    """Under two headings, "100 200" is two numbers, and so are two words that both vary."""
    heading, *cells = _cells(table, *strip)
    for gutter in range(*strip):
        if all(text[gutter] == " " for text in table) and not _are_classes(cells):
            sides = _cells(table, strip[0], gutter), _cells(table, gutter, strip[1])
            varied = all(all(side) and len(set(side[1:])) > 1 for side in sides)
            if varied and not is_number(heading) and not is_class(heading):
                return True
    spaced = " " in heading and any(" " in cell for cell in cells)
    return spaced and not is_number(heading) and not _has_words(table, strip)


def _cells(lines: list[str], start: int, end: int) -> list[str]:
    return [text[start:end].replace(FILLER, "").strip() for text in lines]


def _are_classes(cells: list[str]) -> bool:
    """Whether each is a class, which "1 -2.5" is not: that is a number beside a negative one."""
    return all(is_class(cell) and not re.search(r" -\d", cell) for cell in cells)


def _with_classes_whole(strips: list[Span], table: list[str]) -> list[Span]:
    """Labels such as "20 to 24" and "20-24 years" have gutters of their own."""
    whole: list[Span] = []
    for start, end in strips:
        for taken in (2, 1):
            run = [*whole[-taken:], (start, end)]
            touch = len(run) > taken and all(b[0] == a[1] + 1 for a, b in pairwise(run))
            filled = all(all(_cells(table[1:3], *strip)) for strip in run)
            if touch and filled and _are_classes(_cells(table[1:3], run[0][0], end)):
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
    for (start, end), (following, beyond) in pairwise([*strips, (-1, -1)]):
        headed, *filled = map(bool, _cells(table, start, end))
        may_start = _is_flush_right(table, columns[-1]) if columns else not all(filled)
        is_part = not any(filled) or (may_start and not headed)
        first = start if waiting is None else waiting
        touches = bool(columns) and first == columns[-1][1] + 1
        runs_on = touches and headed and _runs_on(table, (columns[-1][0], end), (following, beyond))
        if is_part and following == end + 1 and not runs_on:
            waiting = first
            continue
        if any(filled) and (headed or waiting is not None or not columns):
            columns.append((first, end))
        elif touches and (headed or (following > 0 and _has_words(table, columns[-1]))):
            columns[-1] = (columns[-1][0], end)  # a later word of a left-aligned cell
        else:
            return []
        waiting = None
    return columns


def _runs_on(table: list[str], column: Span, following: Span) -> bool:
    """Whether a word between two columns ends the left heading: "Age group", "Week 1"."""
    words = table[0][slice(*column)].split()
    cells = [cell for text in table[1:] if (cell := text[slice(*following)]).strip()]
    flush_left = not any(c[0] == " " for c in cells) and any(c[-1] == " " for c in cells)
    numbered = words[-1].isdigit() and words[0].isalpha() and table[0].split().count(words[0]) > 1
    return flush_left or numbered or (words[0].istitle() and words[-1].islower())


def _is_flush_right(table: list[str], column: Span) -> bool:
    cells = [cell for text in table if (cell := text[slice(*column)]).strip()]
    return not any(cell[-1] == " " for cell in cells) and any(cell[0] == " " for cell in cells)


def _has_words(table: list[str], column: Span) -> bool:
    return not all(map(is_value, _cells(table[1:], *column)))
