"""One description of a result, shown as plain text or as HTML, with rounded numbers."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.wording import escape, number

MAX_ROWS = 60
MAX_COLUMNS = 24
GAP = "…"

Rounding = int | Callable[[float], str]  # a number of decimals, or a function that writes a number


@dataclass(frozen=True, eq=False)
class Table:
    """A DataFrame in a report. ``decimals`` is for all the columns, or for each named one."""

    frame: pd.DataFrame
    caption: str = ""
    decimals: Rounding | Mapping[Any, Rounding] = 3
    index: bool = True

    def _cell(self, value: Any, column: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, float | np.floating):
            how = (
                self.decimals.get(column, 3)
                if isinstance(self.decimals, Mapping)
                else self.decimals
            )
            return how(float(value)) if callable(how) else number(value, how)
        return "–" if value is None or value is pd.NA else str(value)

    def rows(self, whole: bool = False) -> list[list[str]]:
        """The header and the rows as text. Unless ``whole``, a large table loses its middle."""
        frame = self.frame
        columns = _ends(frame.shape[1], None if whole else MAX_COLUMNS)
        corner = " / ".join(str(name) for name in frame.index.names if name is not None)
        rows = [[corner, *(GAP if j is None else _label(frame.columns[j]) for j in columns)]]
        values = [None if j is None else frame.iloc[:, j].array for j in columns]
        for i in _ends(len(frame), None if whole else MAX_ROWS):
            cells = (
                GAP if i is None or column is None else self._cell(column[i], frame.columns[j])
                for j, column in zip(columns, values, strict=True)
            )
            rows.append([GAP if i is None else _label(frame.index[i]), *cells])
        return rows if self.index else [row[1:] for row in rows]

    def text(self, whole: bool = False) -> str:
        """The table in aligned columns."""
        rows = self.rows(whole)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if j == 0 and self.index else cell.rjust(width)
                for j, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in rows
        ]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def html(self, whole: bool = False) -> str:
        """The table as HTML that takes its colours from the page."""
        header, *rows = self.rows(whole)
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


def _ends(count: int, most: int | None) -> list[int | None]:
    if most is None or count <= most:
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

    def blocks(self) -> list[str | Table]:
        """The paragraphs and tables under the title, in order."""
        parts = [Table(part) if isinstance(part, pd.DataFrame) else part for part in self.parts]
        return [*filter(None, parts), *(f"Note: {note}" for note in self.notes)]

    def text(self, whole: bool = False) -> str:
        """The report for a terminal."""
        blocks = (
            textwrap.fill(block, 96) if isinstance(block, str) else f"\n{block.text(whole)}\n"
            for block in self.blocks()
        )
        return "\n".join([self.title, *blocks]).replace("\n\n\n", "\n\n").strip("\n")

    def html(self, whole: bool = False) -> str:
        """The report for a notebook or a widget."""
        title = f"<p><strong>{escape(self.title)}</strong></p>" if self.title else ""
        blocks = (
            f"<p>{escape(block)}</p>" if isinstance(block, str) else block.html(whole)
            for block in self.blocks()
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
