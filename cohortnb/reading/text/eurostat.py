"""Eurostat's bulk files, whose first column holds every dimension, with commas between."""

import re

from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError
from cohortnb.reading.cells.grid import RawTable

HEADER = re.compile(r"\ufeff?\w+(?:,\w+)*\\\w+\t")  # unit,sex,age,geo\TIME_PERIOD
FLAGGED = re.compile(r"(:|[-+\d.eE]+) +([a-zA-Z@]{1,4})")


def is_eurostat(text: str) -> bool:
    """Whether the text starts with such a file's header."""
    found = HEADER.match(text)
    return found is not None and "," in found[0]


def spread_dimensions(grid: RawTable, notes: list[str]) -> None:
    """Give each dimension its own column, and take the flags off the numbers."""
    names = grid.rows[0][0].partition("\\")[0].split(",")
    grid.rows[0][:1] = names
    flags: list[str] = []
    for row, line in zip(grid.rows[1:], grid.lines[1:], strict=True):
        if not row:
            continue
        if len(labels := row[0].split(",")) != len(names):
            raise InputError(f"Line {line} does not have a label for each of {listing(names, 9)}.")
        found = [FLAGGED.fullmatch(cell.strip()) for cell in row[1:]]
        flags += [hit[2] for hit in found if hit]
        row[:] = [*labels, *(hit[1] if hit else x for hit, x in zip(found, row[1:], strict=True))]
    notes.append(f"Eurostat's first column was split into {listing(names, 9)}.")
    if flags:
        kinds = listing(map(repr, dict.fromkeys(flags)), 8)
        notes.append(f"Eurostat's flags ({kinds}) were taken off {counted(len(flags), 'cell')}.")
