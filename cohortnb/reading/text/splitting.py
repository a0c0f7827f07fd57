"""Text to cells: find the separator, and split on it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from cohortnb.errors import InputError
from cohortnb.reading.cells.grid import RawTable
from cohortnb.reading.cells.numbers import is_number
from cohortnb.reading.sources import check_extent
from cohortnb.reading.text.aligned import split_aligned

SEPARATORS = ("\t", ";", "|", ",", "，", " ")  # on a tie, the earlier one wins
SAMPLE_LINES = 300
FOREIGN = re.compile(r"[\t;|,]|\S {2,}\S")


def split(text: str, separator: str | None, skip_rows: int) -> RawTable:
    """Split text into cells. The first ``skip_rows`` lines are left whole, as titles."""
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r'\s*(?:<(?:!doctype|html|\?xml|table)|\{\s*"|\[\s*[{\[])', text[:99].lower()):
        raise InputError("This is HTML, XML or JSON, not a table. Export the table as CSV.")
    if declared := re.match(r'"?sep=(.)"?[;,]*(?=\n)', text):  # Excel's own convention
        separator, text = separator or declared[1], text[declared.end() :]
    *titles, body = text.split("\n", skip_rows)
    separator = separator or _guess(body)
    grid = RawTable([[title] for title in titles], list(range(1, len(titles) + 1)), separator)
    widest = 0
    for line, row in _rows(body, separator, len(titles), strict=True):
        grid.rows.append(row)
        grid.lines.append(line + len(titles))
        if len(row) > widest or not line % 65536:
            widest = max(widest, len(row))
            check_extent(len(grid.rows), widest)
    check_extent(len(grid.rows), widest)
    return grid


def _rows(text: str, separator: str, offset: int, strict: bool) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        yield from enumerate(split_aligned(text.split("\n")), 1)
        return
    # A quote that is never closed swallows every line after it, this last one included.
    lines = io.StringIO(f"{text}\n\0")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if row == ["\0"]:
                return
            runs_on = reader.line_num > start and any(
                "\0" in cell or (cell.count(separator) >= 2 and cell.count("\n") >= 2)
                for cell in row
            )
            if runs_on and strict:
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError(
                f'A quotation mark (") on line {start + offset} is never closed, or a cell there '
                "is over 131,072 characters long. Mend that line."
            ) from None


def _guess(text: str) -> str:
    sample = "\n".join(text[:500_000].split("\n", SAMPLE_LINES)[:SAMPLE_LINES])
    scores = {mark: _score(sample, mark) for mark in SEPARATORS if mark in sample or mark == " "}
    lines = [line for line in sample.split("\n") if line.strip()]
    for mark in "\t;":  # if it splits every line cleanly, titles that split on spaces do not count
        if scores.get(mark) == sum(mark in line for line in lines) >= max(3, len(lines) / 2):
            scores[" "] = 0
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0.3 * min(len(lines), 6) else "\t"  # or else, a single column


def _score(sample: str, separator: str) -> float:
    """How many lines split into the usual number of cells, with no other separator left in."""
    rows = [row for _, row in _rows(sample, separator, 0, strict=False) if len(row) > 1]
    if separator == " ":
        rows = [row for row in rows if sum(map(bool, row)) > 1]
    if not rows:
        return 0
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    score = 0.0
    for row in rows:
        mixed = any(FOREIGN.search(cell.strip()) and not is_number(cell.strip()) for cell in row)
        weight = (0.1 if separator == " " else 0.5) if mixed else 1
        score += weight * (1 if len(row) == usual else 0.6)
    return score * (0.9 if separator == " " else 1)  # any title splits on spaces
