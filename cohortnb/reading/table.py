"""``read_table``: from whatever file is on a researcher's desk to a DataFrame."""

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from cohortnb.common import arguments
from cohortnb.errors import InputError
from cohortnb.reading.cells.grid import as_text
from cohortnb.reading.cells.layout import Layout, find_table
from cohortnb.reading.cells.outlines import repeat_labels
from cohortnb.reading.cells.values import Marks, convert
from cohortnb.reading.sources import FileLike, load
from cohortnb.reading.statistical import read_statistical, statistical_format
from cohortnb.reading.text.decoding import decode
from cohortnb.reading.text.splitting import split
from cohortnb.reading.workbooks import is_workbook, read_sheet


def read_table(
    source: FileLike,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    skip_rows: int | None = None,
    header_rows: int | None = None,
    skip_footer: int | None = None,
    fill_labels: bool = True,
    missing: Iterable[str | float] | str | float = (),
    zero: Iterable[str] | str = (),
    keep: Iterable[str] | str = (),
) -> pd.DataFrame:
    """Read a text table, a workbook, or a Stata, SPSS or SAS file.

    Each option that is left out is worked out from the file. What was skipped or assumed is
    listed in the result's ``attrs["notes"]``, and a file that is ambiguous raises ``InputError``.

    Parameters
    ----------
    source
        A path, an open file, bytes, or the value of a ``FileUpload`` widget.
    sheet
        A sheet's name, or its position from 0.
    encoding
        Such as ``"cp932"``.
    separator
        One character; ``" "`` stands for columns aligned with spaces.
    decimal
        ``"."`` or ``","``. The other one then marks thousands.
    skip_rows
        The number of lines above the header.
    header_rows
        The number of rows in the header; 0 if there is none.
    skip_footer
        The number of rows, empty ones aside, below the data.
    fill_labels
        Whether a label that stands only on the first row of its group is given to the others.
    missing
        Further marks for a missing value, such as ``-99``.
    zero
        Marks that stand for zero, such as ``"-"``.
    keep
        Marks that are ordinary text in this file, such as ``"NA"``.

    Returns
    -------
    DataFrame
        The table, with numbers as numbers and labels as text.

    Examples
    --------
    >>> import io
    >>> frame = read_table(io.StringIO("Deaths\\n\\nage;rate\\n25-29;0,5\\n30-34;...\\n"))
    >>> frame["rate"].tolist()
    [0.5, nan]
    >>> frame.attrs["notes"][0]
    "Skipped 1 row above the table: 'Deaths'."
    """
    skip_rows = _rows(skip_rows, "skip_rows")
    layout = Layout(skip_rows, _rows(header_rows, "header_rows"), _rows(skip_footer, "skip_footer"))
    marks = Marks(_as_marks(missing), _as_marks(zero), _as_marks(keep))
    decimal = None if decimal is None else arguments.choice(decimal, "decimal", (".", ","))
    _check_separator(separator)
    name, content = load(source)
    notes: list[str] = []
    try:
        if sheet is not None and not is_workbook(content):
            raise InputError("sheet= was given, but this is not a workbook.")
        if isinstance(content, bytes) and (form := statistical_format(name, content)):
            frame = read_statistical(content, form, encoding, notes)
            if marks.missing:
                frame = frame.mask(frame.map(as_text).isin(marks.missing))
        else:
            if isinstance(content, bytes) and is_workbook(content):
                grid = read_sheet(content, sheet, notes)
            else:
                text = content if isinstance(content, str) else decode(content, encoding, notes)
                grid = split(text, separator, skip_rows or 0)
            names, cells = find_table(grid, layout, notes)
            if fill_labels:
                repeat_labels(names, cells, notes)
            frame = convert(names, cells, grid.separator, decimal, marks, notes)
    except InputError as error:
        raise InputError(str(error) if name == "The file" else f"{name}: {error}") from None
    frame.attrs["notes"] = tuple(notes)
    return frame


def _as_marks(marks: Any) -> frozenset[str]:
    several = isinstance(marks, Iterable) and not isinstance(marks, str)
    return frozenset(as_text(mark) for mark in (marks if several else [marks]) if mark is not None)


def _rows(count: Any, name: str) -> int | None:
    """A count of rows. True is one row, as in R's header=TRUE."""
    if count is None:
        return None
    return arguments.whole_number(int(count) if isinstance(count, bool) else count, name, 0, None)


def _check_separator(separator: Any) -> None:
    if separator is not None and not (
        isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n'
    ):
        raise InputError(f'separator must be one character, such as ";", not {separator!r}.')
