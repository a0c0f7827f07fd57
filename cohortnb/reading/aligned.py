"""Split text whose columns are set apart by spaces."""

import re
from collections import Counter
from itertools import pairwise

from cohortnb.reading.gutters import Span, find_ruler, spread
from cohortnb.reading.numbers import is_number

WORD = re.compile(r'"[^"]*"|\S+')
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
    sample = [line for line in lines[:SAMPLE_LINES] if line.strip()]
    counts = Counter(len(cells) for line in sample for cells in _readings(line) if len(cells) > 1)
    if not counts:
        return [[line] for line in lines]
    if ruler := find_ruler(lines[:SAMPLE_LINES]):
        width, columns = len(ruler.columns), ruler.columns
    else:
        width = counts.most_common(1)[0][0]
        columns = _columns([cells for line in sample if (cells := _reading(line, width))])
    rows: list[list[str]] = []
    for line, following in pairwise([*lines, ""]):
        if ruler and (row := ruler.cut(line)):
            rows.append(row)
            continue
        cells = _reading(line, width)
        if not cells and not rows and not line[:1].isspace() and _is_named(following, width):
            cells = _reading(line, width - 1)  # R writes no heading over its row names
        placed = None if cells else _place(line, columns)
        rows.append(placed or [cell[0].strip('"') for cell in cells or PHRASE.finditer(line)])
    return rows


def _readings(line: str) -> list[list[re.Match[str]]]:
    """The line split on wide gaps, unless that leaves two numbers together, and on every gap."""
    phrases, words = list(PHRASE.finditer(line)), list(WORD.finditer(line))
    if len(phrases) == len(words) or any(_holds_numbers(phrase[0]) for phrase in phrases):
        return [words]
    return [phrases, words]


def _holds_numbers(phrase: str) -> bool:
    return not is_number(phrase) and sum(map(is_number, phrase.split()[-2:])) == 2


def _reading(line: str, width: int) -> list[re.Match[str]] | None:
    return next((cells for cells in _readings(line) if len(cells) == width), None)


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
        row[under[0]] = f"{row[under[0]]} {cell[0]}".strip(' "')
    return row if any(row) else None
