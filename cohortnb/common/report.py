"""One description of a result, shown as plain text or as HTML, with rounded numbers."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.words import escape, number

MAX_ROWS = 60
MAX_COLUMNS = 24
GAP = "…"


@dataclass(frozen=True, eq=False)
class Table:
    """A DataFrame in a report. ``decimals`` is one count, or a count for each named column."""

    frame: pd.DataFrame
    caption: str = ""
    decimals: int | Mapping[Any, int] = 3
    index: bool = True

    def _cell(self, value: Any, column: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, float | np.floating):
            places = self.decimals
            return number(value, places if isinstance(places, int) else places.get(column, 3))
        return "–" if value is None or value is pd.NA else str(value)

    def rows(self) -> list[list[str]]:
        """The header and the rows as text, with the middle of a large table cut out."""
        frame = self.frame
        columns = _ends(frame.shape[1], MAX_COLUMNS)
        corner = " / ".join(str(name) for name in frame.index.names if name is not None)
        rows = [[corner, *(GAP if j is None else _label(frame.columns[j]) for j in columns)]]
        values = [None if j is None else frame.iloc[:, j].array for j in columns]
        for i in _ends(len(frame), MAX_ROWS):
            cells = (
                GAP if i is None or column is None else self._cell(column[i], frame.columns[j])
                for j, column in zip(columns, values, strict=True)
            )
            rows.append([GAP if i is None else _label(frame.index[i]), *cells])
        return rows if self.index else [row[1:] for row in rows]

    def text(self) -> str:
        """The table in aligned columns."""
        rows = self.rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if j == 0 and self.index else cell.rjust(width)
                for j, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in rows
        ]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def html(self) -> str:
        """The table as HTML that takes its colours from the page."""
        header, *rows = self.rows()
        head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
        body = ""
        for row in rows:
            tags = ["th" if j == 0 and self.index else "td" for j in range(len(row))]
            cells = (f"<{t}>{escape(cell)}</{t}>" for t, cell in zip(tags, row, strict=True))
            body += f"<tr>{''.join(cells)}</tr>"
        caption = f"<p><em>{escape(self.caption)}</em></p>" if self.caption else ""
        return (
            f'<div style="overflow-x:auto">{caption}'
            '<table class="dataframe" style="margin-left:0;table-layout:auto">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )


def _ends(count: int, most: int) -> list[int | None]:
    if count <= most:
        return list(range(count))
    return [*range(most // 3), None, *range(count - most // 3, count)]


def _label(label: Any) -> str:
    return " / ".join(map(str, label)) if isinstance(label, tuple) else str(label)


@dataclass(frozen=True, eq=False)
class Report:
    """A title, then sentences and tables in order, then notes. All text is plain text."""

    title: str
    parts: Sequence[str | pd.DataFrame | Table] = ()
    notes: Sequence[str] = ()

    def _blocks(self) -> list[str | Table]:
        parts = [Table(part) if isinstance(part, pd.DataFrame) else part for part in self.parts]
        return [*filter(None, parts), *(f"Note: {note}" for note in self.notes)]

    def text(self) -> str:
        """The report for a terminal."""
        blocks = (
            textwrap.fill(block, 96) if isinstance(block, str) else f"\n{block.text()}\n"
            for block in self._blocks()
        )
        return "\n".join([self.title, *blocks]).replace("\n\n\n", "\n\n").strip("\n")

    def html(self) -> str:
        """The report for a notebook or a widget."""
        title = f"<p><strong>{escape(self.title)}</strong></p>" if self.title else ""
        blocks = (
            f"<p>{escape(block)}</p>" if isinstance(block, str) else block.html()
            for block in self._blocks()
        )
        return f'<div class="cohortnb-report">{title}{"".join(blocks)}</div>'


class Reported:
    """Gives a result its text and HTML forms, from the one report that it describes."""

    def _report(self) -> Report:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()
