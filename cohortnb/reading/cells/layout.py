"""Find the table in a grid of cells: titles, header, data and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cohortnb.common.frames.class_labels import fold, is_class
from cohortnb.common.frames.totals import is_total
from cohortnb.common.wording import counted, listing, plural
from cohortnb.errors import InputError
from cohortnb.reading.cells.grid import RawTable, as_text
from cohortnb.reading.cells.headers import (
    column_names,
    continues_header,
    is_data,
    is_headed,
    may_be_counts,
    names_categories,
    shape,
)
from cohortnb.reading.cells.numbers import is_missing_mark, is_number

LOOK = 200  # rows examined at each end
REMARK = re.compile(
    r"(?:sources?|notes?|footnotes?|fonte|quelle|units?|data source|last \w+)\b ?\d*[:.)]"
    r"|[#※†‡]|\*+ ?\w|-{3}|_{3}|©|\(c\)|\(?\w\) |[(（]?(?:注|資料|出典|出所|備考|単位)"
)
RULE = re.compile(r":?[-=_+]{2,}:?")  # a line drawn under a header, as in Markdown
GRADES = frozenset({"--", "-", "±", "+", "++", "+++", "++++"})


@dataclass(frozen=True)
class Layout:
    """The user's word on where the table is; None leaves it to be found."""

    skip_rows: int | None = None
    header_rows: int | None = None
    skip_footer: int | None = None


class _Rows:
    """The rows that are not empty, with what is needed to tell their kinds apart."""

    def __init__(self, grid: RawTable) -> None:
        kept = [i for i, row in enumerate(grid.rows) if any(map(as_text, row))]
        self.cells = [grid.rows[i] for i in kept]
        self.lines = [grid.lines[i] for i in kept]
        self.after_gap = {n for n in range(1, len(kept)) if kept[n] > kept[n - 1] + 1}
        self.width = max(map(len, self.cells), default=0)

    def text(self, i: int) -> list[str]:
        row = self.cells[i]
        return [*map(as_text, row), *[""] * (self.width - len(row))]

    def filled(self, i: int) -> list[str]:
        return [text for text in map(as_text, self.cells[i]) if text]

    def is_remark(self, i: int) -> bool:
        """Whether a row starts as a note does, and is not a full row that merely starts with #."""
        words = self.filled(i)
        short = len(words) < max(self.usual, 2) or words[0].endswith((":", "："))
        return short and REMARK.match(fold(words[0])) is not None

    def is_rule(self, i: int) -> bool:
        """Whether a row is a drawn line. Above rows labelled "+" or "-", "++" is a grade."""
        words = self.filled(i)
        if not all(map(RULE.fullmatch, words)):
            return False
        labels = (self.filled(n)[0] for n in range(i + 1, min(len(self.cells), i + LOOK)))
        return not GRADES.issuperset(words) or GRADES.isdisjoint(labels)

    @cached_property
    def usual(self) -> int:
        """The commonest count of filled cells among rows with more than one."""
        counts = Counter(len(self.filled(i)) for i in range(min(len(self.cells), LOOK)))
        several = [count for count in counts if count > 1]
        if sum(counts[count] for count in several) < 2 and counts[1] > 1:
            return 1
        weight = {count: counts[count] * count**0.5 for count in several}
        return max(several, key=weight.__getitem__, default=1)

    def quote(self, rows: list[int] | range) -> str:
        texts = (" ".join(self.filled(i)) for i in rows)
        return listing((repr(text if len(text) < 60 else f"{text[:57]}…") for text in texts), 3)


def find_table(
    grid: RawTable, layout: Layout, notes: list[str]
) -> tuple[list[str], np.ndarray, list[str]]:
    """The column names, the rectangle of data cells, and the titles. What is left out is noted."""
    rows = _Rows(grid)
    count = len(rows.cells)
    if not count:
        raise InputError("The file is empty.")
    if layout.skip_rows is None:
        top = _first_wide_row(rows)
    else:
        top = sum(line <= layout.skip_rows for line in rows.lines)
    end = _end(rows, top) if layout.skip_footer is None else count - layout.skip_footer
    if top >= end:
        raise InputError("No rows are left: skip_rows and skip_footer cover the whole file.")
    top, start = _header(rows, top, end, layout)
    for kind, part in (("above", range(top)), ("below", range(end, count))):
        if part:
            skipped = counted(len(part), "row")
            notes.append(f"Skipped {skipped} {kind} the table: {rows.quote(part)}.")

    body = _body(rows, range(top, start), range(start, end), notes)
    if not body:
        raise InputError(f"There are no rows of data below the header ({rows.quote([top])}).")
    _check_lengths(rows, top, start, body, grid.separator, notes)
    if top < start and layout.skip_rows is None and layout.header_rows is None:
        _check_first_row(rows, top, body)
        if grid.separator == " ":
            _check_line_above(rows, top, body)
    cells = np.full((len(body), rows.width), "", dtype=object)
    for n, i in enumerate(body):
        cells[n, : len(rows.cells[i])] = rows.cells[i]
    header = [rows.text(i) for i in range(top, start)]
    used = [
        j for j in range(rows.width) if any(h[j] for h in header) or any(map(as_text, cells[:, j]))
    ]
    names = column_names([[h[j] for j in used] for h in header], len(used), notes)
    return names, cells[:, used], [" ".join(rows.filled(i)) for i in range(min(top, LOOK))]


def _first_wide_row(rows: _Rows) -> int:
    """The first row that is about as full as the data: the header's corner may be blank."""
    count = min(len(rows.cells), LOOK)
    least = 1 if rows.usual == 1 else max(2, min(rows.usual - 1, round(0.75 * rows.usual)))
    for i in range(count):
        size = len(rows.filled(i))
        cornered = size == rows.usual - 1 and not rows.text(i)[0] and size == 1 and i + 1 < count
        if (size >= least or cornered) and not rows.is_remark(i) and not _is_title(rows, i):
            return i
    return 0


def _is_title(rows: _Rows, i: int) -> bool:
    """A title may split into several cells. It gives way to a better header further down."""
    later = next(
        (n for n in range(i + 1, min(len(rows.cells) - 1, LOOK)) if len(rows.filled(n)) > 1), None
    )
    if later is None or not rows.text(i)[0]:
        return False
    first = rows.text(later)
    below = [rows.text(n) for n in range(later + 1, min(len(rows.cells), LOOK))]
    if len(rows.filled(i)) == len(rows.filled(later)) and (
        may_be_counts(first)
        or first[0] in rows.filled(i)[1:]
        or (first[0] and _is_value(first[0], tuple(row[0] for row in below), rows.usual))
    ):
        return False  # a header, set apart from a first row that happens to count up
    apart = any(n in rows.after_gap for n in range(i + 1, later + 1)) or later > i + 1
    ragged = len(rows.cells[i]) != len(rows.cells[later])
    heads = continues_header(first, below) or not is_data(first, below, True)
    heads = heads or names_categories(first, below)
    return (apart or ragged) and heads and len(rows.filled(later)) >= len(rows.filled(i)) - apart


def _header(rows: _Rows, top: int, end: int, layout: Layout) -> tuple[int, int]:
    """The header's first row, and the first row of data."""
    if layout.header_rows is not None and layout.skip_rows is not None:
        return top, top + layout.header_rows
    below = [rows.text(i) for i in range(top + 1, min(end, top + LOOK))]
    gappy = top and layout.skip_rows is None and len(rows.filled(top - 1)) > 1
    if (
        gappy
        and not rows.is_remark(top - 1)
        and not (top in rows.after_gap and _is_title(rows, top - 1))
        and is_headed(rows.text(top), rows.text(top - 1), below)
    ):
        top, below = top - 1, [rows.text(top), *below]  # a header with many blanks
    if layout.header_rows == 0 or (layout.header_rows is None and is_data(rows.text(top), below)):
        return top, top
    start = top + 1
    one_short = bool(below) and len(rows.filled(top)) == len(rows.cells[top]) == rows.width - 1
    most = 1 if one_short else 3  # as R writes a header over row names
    while (
        start < min(end - 1, top + most)
        and not rows.is_rule(start)
        and continues_header(rows.text(start), below[start - top :], above=rows.text(start - 1))
    ):
        start += 1
    if layout.skip_rows is None:
        # A sparse row just above names the groups of columns, or fills the header's blanks.
        for _ in range(2):
            above = rows.text(top - 1) if top and top not in rows.after_gap else []
            first = next(
                j for j in range(rows.width) if any(r[j] for r in below or [rows.text(top)])
            )
            if not any(above[first + 1 :]) or rows.is_remark(top - 1) or _is_title(rows, top - 1):
                break
            top -= 1
    if layout.header_rows is not None:
        top = max(top, start - layout.header_rows)
        start = top + layout.header_rows
    return top, start


def _end(rows: _Rows, top: int) -> int:
    """Where the footnotes start. A row with a value, or with a label like the rest, is data."""
    count = len(rows.cells)
    sample = [rows.text(i) for i in range(top + 1, min(count, top + LOOK))]
    columns = list(zip(*[row for row in sample if sum(map(bool, row)) > 1], strict=True))
    numeric = [2 * sum(map(is_number, column)) > sum(map(bool, column)) for column in columns]
    end = count
    for i in range(count - 1, top + 1, -1):
        texts, words = rows.text(i), rows.filled(i)
        if not rows.is_remark(i):
            if not columns or _is_value(words[0], columns[texts.index(words[0])], len(words)):
                break
            if (
                len(words) == 1
                and re.fullmatch(r"\w+", words[0], re.ASCII)
                and i not in rows.after_gap
            ):
                break  # one word is a label whose values are missing
            has_values = any(
                is_number(text) or is_missing_mark(text)
                for text, holds_numbers in zip(texts, numeric, strict=True)
                if text and holds_numbers
            )
            if len(words) > 1 and (has_values or len(words) >= rows.usual):
                # Prose with a comma in it is a footnote only below one that is surely so.
                if len(words) >= rows.usual or " " not in words[0]:
                    break
                if i not in rows.after_gap:
                    continue
            elif len(words) > 1 and i not in rows.after_gap and " " not in words[0]:
                continue
        end = i
    return end


def _is_value(text: str, column: tuple[str, ...], filled: int) -> bool:
    patterns = [shape(cell) for cell in (text, *column)]
    like_the_rest = patterns[1:].count(patterns[0]) > (filled > 1)
    return like_the_rest or is_number(text) or is_class(text) or is_total(text)


def _body(rows: _Rows, header: range, data: range, notes: list[str]) -> list[int]:
    """The rows of data, without comments and without the header where it comes again."""
    heads = [rows.cells[i] for i in header]
    left_out = [
        i
        for i in data
        if rows.cells[i] in heads
        or (i == data.start and rows.is_rule(i))
        or (str(rows.cells[i][0])[:2] in ("# ", "--") and rows.is_remark(i))
    ]
    if left_out:
        skipped = counted(len(left_out), "row")
        notes.append(f"Skipped {skipped} inside the table: {rows.quote(left_out)}.")
    if gaps := sum(i in rows.after_gap for i in data[1:]):
        notes.append(f"Skipped empty rows at {counted(gaps, 'place')} inside the table.")
    return sorted(set(data) - set(left_out))


def _check_first_row(rows: _Rows, top: int, body: list[int]) -> None:
    """With no numbers to go by, a title of several cells over a header looks like a header."""
    first = rows.text(body[0])
    if all(names_categories(first, [*map(rows.text, part)]) for part in (body[1:LOOK], body[1:])):
        line = rows.lines[body[0]]
        raise InputError(
            f"Line {line} ({rows.quote(body[:1])}) may be the header or the first row of data: "
            f"none of its words comes again. Give skip_rows={line - 1} if it is the header, or "
            f"skip_rows={rows.lines[top] - 1} if it is data."
        )


def _check_line_above(rows: _Rows, top: int, body: list[int]) -> None:
    """A header that would not split looks like a title, and the row under it like a header."""
    if not top or top in rows.after_gap or rows.is_remark(top - 1):
        return
    header, below = rows.text(top), [*map(rows.text, body[:LOOK])]
    is_long = len(" ".join(rows.filled(top - 1)).split()) >= rows.width - 1
    if is_long and is_data(header, below, True) and any(map(is_number, header[1:])):
        raise InputError(
            f"Line {rows.lines[top - 1]} ({rows.quote([top - 1])}) may be a title, or a header "
            f"whose names hold spaces. Give skip_rows={rows.lines[top - 1]} if it is a title, or "
            "put quotation marks round each name."
        )


def _check_lengths(
    rows: _Rows, top: int, start: int, body: list[int], separator: str | None, notes: list[str]
) -> None:
    """A row longer than the header has had a cell split, and its later cells are misplaced."""
    if separator is None:
        return
    lengths = Counter(len(rows.cells[i]) for i in body)
    usual = lengths.most_common(1)[0][0]
    width = max((len(rows.cells[i]) for i in range(top, start)), default=usual)
    if set(lengths) == {width + 1} and _are_row_names([rows.cells[i][0] for i in body]):
        if any(as_text(rows.cells[i][-1]) for i in body):
            for i in range(top, start):
                rows.cells[i] = ["", *rows.cells[i]]
            notes.append("The header is one cell short, so the first column holds row names.")
        return
    short = [i for i in body if len(rows.cells[i]) < min(width, usual)]
    faulty = [i for i in body if len(rows.cells[i]) > width and any(rows.text(i)[width:])]
    if separator == " ":  # nothing marks a blank, so the cells of a short row have no sure place
        faulty = faulty or [i for i in body if len(rows.cells[i]) < width]
    if faulty:
        raise InputError(
            f"Line {rows.lines[faulty[0]]} does not have the header's {width} cells: "
            f"{rows.quote(faulty[:1])}. Put quotation marks round a cell that holds "
            "the separator (such as 1,234), write NA for a blank, or give separator=, skip_rows= "
            "or skip_footer=."
        )
    if short:
        lines = listing(rows.lines[i] for i in short)
        subject = plural(len(short), f"Line {lines} ends", f"Lines {lines} end")
        notes.append(f"{subject} early; the last cells were read as missing.")


def _are_row_names(cells: list[str]) -> bool:
    """R writes no heading over its row names, which are distinct: words, or 1, 2, 3, …"""
    counted = cells == [str(n) for n in range(1, len(cells) + 1)]
    return counted or (len(set(cells)) == len(cells) and not any(map(is_number, cells)))
