"""Reports and tables as LaTeX that compiles with no package. All text stays text."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from cohortnb.common.exports.latex_text import MATHS, escape, one_line
from cohortnb.common.report import Report, Table

MAX_ROWS = 36  # of a table that fits on a page
MAX_POINTS = 345  # the width of a line in LaTeX's article class
_MAX_FLOATS = 12  # LaTeX stops when too many tables wait for a place

_RULES = "".join(rf"\providecommand{{\{x}rule}}{{\hline}}" for x in ("top", "mid", "bottom"))
_NUMBER = re.compile(r"(?P<bound>< )?(?P<figures>-?(?:\d+\.?\d*|∞))(?:e(?P<power>[-+]\d+))?")
_HEADINGS = {
    **{name: name.upper() for name in ("abic", "aic", "se")},
    "delta": "Δ",
    "g2": "G²",
    "x2": "X²",
    "step_g2": "step G²",
    "p_value": "p",
}


def _value(text: str) -> str:
    """A cell of a table's body. A number gets a true minus sign and a power of ten."""
    found = _NUMBER.fullmatch(text)
    if not found or text.replace(".", "").isdecimal():
        return escape(text)
    power = rf" \times 10^{{{int(found['power'])}}}" if found["power"] else ""
    return f"${found['bound'] or ''}{found['figures'].replace('∞', MATHS['∞'])}{power}$"


class _Setting(NamedTuple):
    """A size of type, with the points that a digit and the space round a column then take."""

    commands: str
    digit: float
    padding: float

    def widths(self, rows: list[list[str]]) -> list[float]:
        """An estimate of each column's width."""
        columns = zip(*rows, strict=True)
        return [self.digit * max(map(_digits_wide, column)) + self.padding for column in columns]


_ROOMY = _Setting(r"\small", 4.6, 12)
_TIGHT = _Setting(r"\footnotesize\setlength{\tabcolsep}{2.5pt}", 4.25, 5)


def _digits_wide(text: str) -> float:
    text = re.sub(r"(?<=\d)e(?=[-+]\d)", " × 10", text)
    return sum(
        0.6 if c in " .,:()[]fijlt" else 1 if c.isdigit() or "a" <= c <= "z" else 1.6 for c in text
    )


def _side_by_side(widths: list[float], repeated: int) -> Iterator[list[int]]:
    """The columns of each part that fits across a page. Each repeats those that name the rows."""
    part = list(range(repeated))
    for j in range(repeated, len(widths)):
        if len(part) > repeated and sum(widths[k] for k in [*part, j]) > MAX_POINTS:
            yield part
            part = list(range(repeated))
        part.append(j)
    yield part


def _floats(table: Table, title: str) -> Iterator[str]:
    header, *rows = table.rows(whole=True)
    labels, spanning = int(table.index), table.frame.columns.name
    if spanning is None:  # the columns are statistics, and not a user's labels
        header[labels:] = (_HEADINGS.get(x, x.replace("_", " ")) for x in header[labels:])
    setting = _ROOMY if sum(_ROOMY.widths([header, *rows])) <= MAX_POINTS else _TIGHT
    naming = takewhile(lambda dtype: dtype.kind != "f", table.frame.dtypes.iloc[:2])
    caption = table.caption or title
    for columns in _side_by_side(setting.widths([header, *rows]), labels or len(list(naming))):
        count = len(columns) - labels
        head = [" & ".join(escape(header[j]) for j in columns)]
        if spanning is not None and count:
            above = rf"\multicolumn{{{count}}}{{c}}{{{escape(str(spanning))}}}"
            head.insert(0, " & " * labels + above)
        for start in range(0, len(rows) or 1, MAX_ROWS):
            body = [
                " & ".join((escape if j < labels else _value)(row[j]) for j in columns)
                for row in rows[start : start + MAX_ROWS]
            ]
            yield _float(caption, setting, "l" * labels + "r" * count, head, body)
            caption = f"{table.caption or title} (continued)"


def _float(
    caption: str, setting: _Setting, alignment: str, head: list[str], body: list[str]
) -> str:
    lines = [
        r"\begin{table}[htbp]",
        rf"\centering{setting.commands}",
        rf"\caption{{{escape(caption)}}}\smallskip",
        _RULES,
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *(rf"{row} \\" for row in head),
        r"\midrule",
        *(rf"{row} \\" for row in body),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _joined(blocks: Sequence[str | Table], title: str) -> str:
    pieces, floats = [], 0
    for block in blocks:
        if isinstance(block, str):
            pieces.append(rf"\noindent {escape(block)}")
            continue
        for piece in _floats(block, title):
            floats += 1
            pieces.append(piece + "\n\\clearpage" * (floats % _MAX_FLOATS == 0))
    return "\n\n".join(pieces) + "\n"


def report(whole: Report) -> str:
    """A title, paragraphs, tables and notes."""
    return f"\\noindent\\textbf{{{escape(whole.title)}}}\n\n{_joined(whole.blocks(), whole.title)}"


def tables(chosen: Sequence[Table], about: Report) -> str:
    """Tables alone, under comments that say what they come from and give its notes."""
    comments = [about.title, *(f"Note: {note}" for note in about.notes)]
    return "".join(f"% {one_line(line)}\n" for line in comments) + _joined(chosen, about.title)
