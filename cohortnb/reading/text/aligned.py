"""Split text whose columns are set apart by spaces."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from cohortnb.common.frames.class_labels import is_class
from cohortnb.reading.cells.numbers import is_number
from cohortnb.reading.text.fixed_width import Span, find_ruler, is_prose, is_value, spread

# Only classes that no two cells could spell. Others are joined where a row has words to spare.
CLASS = r"(?:\d+(?:[-–]| to )\d+(?: years)?|\d+ (?:and|or) (?:over|older|more)|[Uu]nder \d+)(?!\S)"
WORD = re.compile(rf'"[^"]*"|{CLASS}|\S+')
PHRASE = re.compile(r'"[^"]*"|\S+(?: (?!")\S+)*')  # may hold single spaces: "85 and over"
RULE = re.compile(r"[\s\-=_+|]*[-=_]{4}[\s\-=_+|]*")
BAR = re.compile(r"(?<!\S)\|(?!\S)")  # as Stata draws beside the labels and the totals
SAMPLE_LINES = 2000


def split_aligned(lines: list[str]) -> list[list[str]]:
    """Split each line into the table's number of cells, if it can be done without guessing.

    A printed table is split by position, and so is a line with a blank cell. Any other line keeps
    its own count of cells, and is later found to be a title, a footnote or a fault.
    """
    lines = ["" if RULE.fullmatch(line) else BAR.sub(" ", line.expandtabs()) for line in lines]
    prose = {line for above, line, below in _in_threes(lines) if _stands_apart(above, line, below)}
    sample = [line for line in lines[:SAMPLE_LINES] if line.strip() and line not in prose]
    counts = Counter(len(cells) for line in sample for cells in _readings(line) if len(cells) > 1)
    if not counts:
        return [[line] for line in lines]
    if ruler := find_ruler(lines[:SAMPLE_LINES]):
        width, columns = len(ruler.columns), ruler.columns
    else:
        width = _width(sample, counts)
        columns = _columns([cells for line in sample if (cells := _reading(line, width))])
    spaced = _has_spaced_labels(sample, width)
    rows: list[list[str]] = []
    started = False
    for above, line, below in _in_threes(lines):
        row = ruler.cut(line) if ruler else None
        if line in prose and not (row and above.strip()):
            rows.append([line])
            continue
        if not row and not started:
            row = _without_corner(line, below, width, columns)
        row = row or _texts(_reading(line, width, spaced) or []) or _place(line, columns)
        if not row and started and above.strip():
            row = _long_or_short_row(line, width)
        started = started or sum(map(bool, row or [])) > 1
        rows.append(row or _texts(PHRASE.finditer(line)))
    return rows


def _in_threes(lines: list[str]) -> Iterable[tuple[str, str, str]]:
    return zip(["", *lines], lines, [*lines[1:], ""], strict=False)


def _stands_apart(above: str, line: str, below: str) -> bool:
    """Whether a line is prose over an empty line, and not a last row like the one above it."""
    if below.strip() or not is_prose(line):
        return False
    return "  " in above or len(above.split()) != len(line.split())


def _long_or_short_row(line: str, width: int) -> list[str] | None:
    """A row of values whose spare words make a class, such as "< 1 year", or else a faulty one.

    That comes back in words: left whole, it would pass for a footnote.
    """
    words = _texts(WORD.finditer(line))
    label, values = words[: 1 - width], words[1 - width :]
    is_worded = len(label) > 1 and not all(map(is_value, label))
    if is_worded and is_class(" ".join(label)) and all(map(is_value, values)):
        return [" ".join(label), *values]
    return words if len(words) != width and _ends_in_values(line, min(2, width - 1)) else None


def _texts(cells: Iterable[re.Match[str]]) -> list[str]:
    return [cell[0].strip('"') for cell in cells]


def _width(sample: list[str], counts: Counter[int]) -> int:
    """The count of cells that wide gaps give to most lines, or else the commonest count."""
    by_gaps = Counter(len(_readings(line)[0]) for line in sample if "  " in line.strip())
    width, lines = by_gaps.most_common(1)[0] if by_gaps else (0, 0)
    return width if lines >= 0.8 * max(counts.values()) else counts.most_common(1)[0][0]


def _has_spaced_labels(sample: list[str], width: int) -> bool:
    """Whether wide gaps part the cells of most rows of data, and some label holds a space."""
    rows = [_texts(PHRASE.finditer(line)) for line in sample if _ends_in_values(line)]
    full = [row for row in rows if len(row) == width]
    worded = [row for row in rows if len(row) == width or not _ends_in_values(row[0])]
    return 2 * len(full) >= len(rows) and any(" " in row[0] for row in worded)


def _ends_in_values(line: str, count: int = 1) -> bool:
    words = line.split()[1:]
    return all(map(is_value, words[-count:])) and any(map(is_number, words))


def _without_corner(line: str, following: str, width: int, columns: list[Span]) -> list[str] | None:
    """A header with nothing over the labels: indented, or as R writes it."""
    readings = [cells for cells in _readings(line) if len(cells) in (width - 1, width)]
    if not readings or len(readings[0]) == width or len(readings[0]) < 2:
        return None
    if not line[:1].isspace():
        is_whole = len(readings) == 1 and _is_named(following, width)
        return _texts(readings[0]) if is_whole else None
    # A heading of the labels ends where they do, and R's name for all the columns starts there.
    over_labels = columns and columns[0][1] in _span(readings[0][0])
    over_data = any(map(is_number, following.split()))
    return ["", *_texts(readings[0])] if over_data and not over_labels else None


def _readings(line: str) -> list[list[re.Match[str]]]:
    """The line split on wide gaps, unless that leaves two numbers together, and on every gap."""
    phrases, words = list(PHRASE.finditer(line)), list(WORD.finditer(line))
    if len(phrases) == len(words) or ('"' in line and "  " not in line):
        return [words]
    if any(_holds_numbers(phrase[0]) for phrase in phrases):
        return [words]
    return [phrases, words]


def _holds_numbers(phrase: str) -> bool:
    return not is_number(phrase) and sum(map(is_number, phrase.split()[-2:])) == 2


def _reading(line: str, width: int, spaced: bool = False) -> list[re.Match[str]] | None:
    """The reading with the right count. A label is not split to make up for a blank cell."""
    readings = _readings(line)
    if spaced and "  " in line.strip() and _ends_in_values(line):
        readings = readings[:1]
    return next((cells for cells in readings if len(cells) == width), None)


def _is_named(line: str, width: int) -> bool:
    cells = _reading(line, width)
    return cells is not None and not is_number(cells[0][0])


def _span(cell: re.Match[str]) -> Span:
    """Where a cell stands on a screen."""
    start = len(spread(cell.string[: cell.start()]))
    return start, start + len(spread(cell[0]))


def _columns(full_rows: list[list[re.Match[str]]]) -> list[Span]:
    """Each column's extent in the rows of data; empty if the columns are not aligned."""
    data = [row for row in full_rows if any(is_number(cell[0]) for cell in row[1:])] or full_rows
    spans = [[_span(cell) for cell in column] for column in zip(*data[-500:], strict=True)]
    columns = [(min(s[0] for s in column), max(s[1] for s in column)) for column in spans]
    return columns if all(left[1] < right[0] for left, right in pairwise(columns)) else []


def _place(line: str, columns: list[Span]) -> list[str] | None:
    """Put each phrase under the one column that it overlaps."""
    row = [""] * len(columns)
    for cell in PHRASE.finditer(line):
        start, end = _span(cell)
        under = [j for j, (left, right) in enumerate(columns) if start < right and left < end]
        if len(under) != 1 or (row[under[0]] and is_number(cell[0])):
            return None
        left, right = columns[under[0]]
        if is_number(cell[0]) and (start - left) * (end - right) > 0:
            return None  # it sticks out on one side, so the columns agree only by chance
        row[under[0]] = f"{row[under[0]]} {cell[0]}".strip(' "')
    return row if any(row) else None
