"""Tables as an Excel workbook. Numbers stay numbers, and all text stays text."""

import io
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.report import Report, Table
from cohortnb.errors import InputError

MAX_ROWS = 2**20 - 1  # Excel's, under the header; further rows go on in another sheet
MAX_CHARACTERS = 32_767  # Excel's, in a cell
NOTES = "notes"


def workbook(tables: Mapping[str, Table], about: Report) -> bytes:
    """A sheet for each table, then one with the report's words and what each sheet holds."""
    import xlsxwriter

    content, contents = io.BytesIO(), []
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in tables.items():
            for part, start in enumerate(range(0, len(table.frame) or 1, MAX_ROWS), 1):
                sheet = _Sheet(book, name if part == 1 else f"{name} {part}")
                sheet.fill(table.frame.iloc[start : start + MAX_ROWS], table.index)
                contents += [(f"Sheet: {sheet.name}", table.caption)] if table.caption else []
        lines = [("Result", part) for part in about.parts if isinstance(part, str) and part]
        lines += [("Note", note) for note in about.notes]
        _Sheet(book, NOTES).describe(about.title, [*lines, *contents])
    return content.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self.name, self._sheet = name, book.add_worksheet(name)
        # With the prefix, text stays text even after its cell has been edited.
        self._plain = book.add_format(
            {"quote_prefix": True, "text_wrap": name == NOTES, "valign": "top"}
        )
        self._bold = book.add_format({"quote_prefix": True, "bold": True, "valign": "top"})
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def fill(self, frame: pd.DataFrame, labelled: bool) -> None:
        """One row of headings, a column for each level of the labels, and the values."""
        levels = frame.index.nlevels * labelled
        corners = ["" if name is None else str(name) for name in frame.index.names[:levels]]
        if corners and frame.columns.name is not None:
            corners[-1] = f"{corners[-1]} \\ {frame.columns.name}".lstrip(" \\")
        columns = [[*map(str, frame.index.get_level_values(level))] for level in range(levels)]
        columns += [column.tolist() for _, column in frame.items()]
        for j, heading in enumerate([*corners, *map(str, frame.columns)]):
            self._text(0, j, heading, self._bold)
            for i, value in enumerate(columns[j], 1):
                self._cell(i, j, value)
            longest = max(len(x) for x in [heading, *columns[j]] if isinstance(x, str))
            self._sheet.set_column(j, j, min(max(longest + 2, 12), 50))
        self._sheet.freeze_panes(1, levels)

    def describe(self, title: str, lines: Iterable[tuple[str, str]]) -> None:
        """Lines of text, each beside a word that says what it is."""
        for i, (kind, text) in enumerate([("Title", title), *lines]):
            self._text(i, 0, kind, self._bold)
            self._text(i, 1, text, self._plain)
        self._sheet.set_column(0, 0, 28)
        self._sheet.set_column(1, 1, 100)

    def _cell(self, i: int, j: int, value: Any) -> None:
        if isinstance(value, bool | np.bool_):
            self._sheet.write_boolean(i, j, bool(value))
        elif isinstance(value, float | Real) and math.isfinite(value):
            self._sheet.write_number(i, j, value)
        elif pd.isna(value) is not True:  # Excel has no infinity, so that is the text "inf"
            self._text(i, j, str(value), self._plain)

    def _text(self, i: int, j: int, text: str, style: Any) -> None:
        if len(text) > MAX_CHARACTERS:
            raise InputError(
                f"The text {text[:40]!r}… has {len(text):,} characters, and a cell of a workbook "
                f"holds at most {MAX_CHARACTERS:,}. Shorten it."
            )
        if text.startswith("<r>"):  # XlsxWriter would take it for its own markup
            self._sheet.write_rich_string(i, j, text[0], text[1], text[2:], style)
        elif text:
            self._sheet.write_string(i, j, text, style)
