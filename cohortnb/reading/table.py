"""``read_table``: from whatever file is on a researcher's desk to a DataFrame."""

from collections.abc import Iterable, Mapping
from inspect import signature
from typing import Any, Literal, TypeAlias

import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.reading.archives import unpack
from cohortnb.reading.cells.grid import as_text
from cohortnb.reading.cells.layout import Layout, find_table
from cohortnb.reading.cells.pivot_labels import repeat_labels
from cohortnb.reading.cells.values import Marks, convert
from cohortnb.reading.sources import UNNAMED, FileLike, load
from cohortnb.reading.stata_spss_sas import read_statistical, statistical_format
from cohortnb.reading.text.decoding import decode
from cohortnb.reading.text.eurostat import is_eurostat, spread_dimensions
from cohortnb.reading.text.splitting import split
from cohortnb.reading.workbooks import is_workbook, read_sheet

Source: TypeAlias = FileLike | pd.DataFrame
Marked = Iterable[str | float] | str | float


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
    missing: Marked | Mapping[str, Marked] = (),
    zero: Iterable[str] | str = (),
    keep: Iterable[str] | str = (),
    labels: bool = True,
) -> pd.DataFrame:
    """Read a text table, a workbook, or a Stata, SPSS or SAS file, zipped or not.

    Each option that is left out is worked out from the file. What was skipped or assumed is
    listed in the result's ``attrs["notes"]``, and a file that is ambiguous raises ``InputError``.

    Parameters
    ----------
    source
        A path, an open file, bytes, or the value of a ``FileUpload`` widget.
    sheet
        A sheet's name, or its position from 0. In a zip archive of several tables, it chooses the
        file, or a sheet of one as ``"book.xlsx/men"``.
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
        Further marks for a missing value, such as ``-99``; or those of some columns alone, as
        ``{"smoker": [8, 9]}``.
    zero
        Marks that stand for zero, such as ``"-"``.
    keep
        Marks that are ordinary text in this file, such as ``"NA"``.
    labels
        Whether the codes of a Stata, SPSS or SAS file give way to their labels.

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
    by_column = missing if isinstance(missing, Mapping) else {}
    marks = Marks(
        _as_marks(() if isinstance(missing, Mapping) else missing),
        _as_marks(zero),
        _as_marks(keep),
        {fold(column): _as_marks(codes) for column, codes in by_column.items()},
    )
    decimal = None if decimal is None else arguments.choice(decimal, "decimal", (".", ","))
    labels = arguments.flag(labels, "labels")
    _check_separator(separator)
    file = load(source)
    notes: list[str] = []
    titles: list[str] = []
    sheets: tuple[str, ...] = ()
    try:
        (name, content), sheet, prefix = unpack(file, sheet, notes)
        if sheet is not None and not is_workbook(content):
            raise InputError("sheet= was given, but this is not a workbook.")
        if isinstance(content, bytes) and (form := statistical_format(content)):
            frame = read_statistical(content, form, encoding, marks, labels, notes)
        else:
            if isinstance(content, bytes) and is_workbook(content):
                grid = read_sheet(content, sheet, prefix, notes)
                sheets = grid.sheets
            else:
                text = content if isinstance(content, str) else decode(content, encoding, notes)
                grid = split(text, "\t" if is_eurostat(text) else separator, skip_rows or 0)
                if is_eurostat(text) and not skip_rows:
                    spread_dimensions(grid, notes)
            names, cells, titles = find_table(grid, layout, notes)
            if fill_labels:
                repeat_labels(names, cells, notes)
            frame = convert(names, cells, grid.separator, decimal, marks, notes)
        for column in by_column:
            if fold(column) not in map(fold, frame.columns):
                there = listing(map(repr, frame.columns), 12)
                raise InputError(f"missing= names {column!r}, but the columns are {there}.")
    except InputError as error:
        raise InputError(str(error) if file.name == UNNAMED else f"{file.name}: {error}") from None
    frame.attrs.update(notes=tuple(notes), file=name, titles=tuple(titles), sheets=sheets)
    return frame


def as_frame(source: Source, options: Mapping[str, Any]) -> pd.DataFrame:
    """What a ``read`` function was given, with ``options`` passed to `read_table`."""
    known = () if isinstance(source, pd.DataFrame) else signature(read_table).parameters
    if unknown := [f"{name}=" for name in options if name not in known]:
        raise InputError(f"{listing(unknown)} is no role, and no option for reading this source.")
    frame = source if isinstance(source, pd.DataFrame) else read_table(source, **options)
    if frame is not source:
        require_one_sheet(frame)
    if frame.empty:
        raise InputError("The data have no rows or no columns.")
    if frame.columns.has_duplicates:
        twice = listing(map(repr, frame.columns[frame.columns.duplicated()].unique()))
        raise InputError(f"More than one column is called {twice}. Give each its own name.")
    return frame


def require_one_sheet(frame: pd.DataFrame) -> None:
    """`read_table` takes the first of several tables. An analysis asks which."""
    if len(sheets := frame.attrs["sheets"]) > 1:
        interview = Interview({})
        question = f"{frame.attrs['file']} has tables on several sheets. Which do you want?"
        interview.settle(Field("sheet", "Sheet", "one", as_choices(sheets), question))
        interview.require()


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
