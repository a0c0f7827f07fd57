"""One sheet of a workbook to cells."""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import date, datetime, time
from typing import Any

from cohortnb.common.frames.class_labels import fold
from cohortnb.common.wording import counted, listing, plural
from cohortnb.errors import InputError
from cohortnb.reading.archives import WORKBOOK, ZIP, members, unpack, unpacking
from cohortnb.reading.cells.grid import RawTable, as_text
from cohortnb.reading.cells.numbers import is_number
from cohortnb.reading.error_cells import lost_cells
from cohortnb.reading.sources import check_extent, load

MAX_UNPACKED_BYTES = 500_000_000
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# The place of a cell with something in it. One that only has a colour or a border takes no memory.
FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>\s*<[^/]""")
FRONT_MATTER = re.compile(r"\b(?:cover|contents|notes|read ?me|metadata)\b|表紙|目次|凡例|注記")


def is_workbook(content: bytes | str) -> bool:
    """Judge by the content, since "xls" files are often text, and "csv" ones workbooks."""
    return isinstance(content, bytes) and content.startswith((ZIP, OLD_EXCEL))


def sheet_names(source: Any) -> list[str]:
    """The names of a workbook's sheets, or of an archive's tables; none for any other file."""
    file = load(source)
    if tables := members(file.content):
        if len(tables) > 1 or not WORKBOOK.fullmatch(tables[0]):
            return tables
        file = unpack(file, None, []).file
    return _open(file.content).sheet_names if is_workbook(file.content) else []


def read_sheet(content: bytes, sheet: str | int | None, prefix: str, notes: list[str]) -> RawTable:
    """Read the chosen sheet, or else the first visible one that holds a table.

    ``prefix`` goes before the names of the sheets that are offered instead.
    """
    from python_calamine import CalamineError, SheetVisibleEnum

    book = _open(content)
    names = book.sheet_names
    if sheet is None:
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    else:
        shown = [_find_sheet(names, sheet)]
    try:
        tables = _tables(book.get_sheet_by_name(name, load_merged_cells=False) for name in shown)
        chosen, merged = _with_merged_cells(book, (tables or shown or names)[0])
        last_row, last_column = chosen.end or (0, 0)
        check_extent(last_row + 1, last_column + 1)
        rows = [list(map(_cell, row)) for row in chosen.to_python(skip_empty_area=False)]
    except CalamineError as error:
        raise _unreadable(error) from None
    if sheet is None and len(names) > 1:
        others = listing(repr(prefix + name) for name in names if name != chosen.name)
        notes.append(f"Read the sheet {chosen.name!r}; sheet= chooses another: {others}.")
    if filled := _fill_merged(rows, merged, (chosen.start or (0, 0))[1]):
        labels, was = counted(filled, "label"), plural(filled, "was", "were")
        notes.append(f"{labels} merged over several rows {was} given to each row.")
    notes.extend(lost_cells(content, chosen.name))
    offered = tuple(prefix + name for name in tables or [chosen.name])
    return RawTable(rows, list(range(1, len(rows) + 1)), sheets=offered)


def _with_merged_cells(book: Any, name: str) -> tuple[Any, list[Any]]:
    from python_calamine import MergedCellsNotSupported

    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
    except MergedCellsNotSupported:  # in an ods file
        return book.get_sheet_by_name(name, load_merged_cells=False), []
    return sheet, sheet.merged_cell_ranges


def _tables(sheets: Iterable[Any]) -> list[str]:
    """The sheets with tables of numbers, or else the first of text, which may be a list of them."""
    numbers, texts = [], []
    for sheet in sheets:
        if sheet.height > 1 and sheet.width > 1:
            cells = [as_text(cell) for row in sheet.to_python(nrows=100) for cell in row]
            is_front_matter = FRONT_MATTER.search(fold(sheet.name))
            if not is_front_matter and (sheet.height > 100 or sum(map(is_number, cells)) > 1):
                numbers.append(sheet.name)
            texts.append(sheet.name)
    return numbers or texts[:1]


def _unreadable(error: Exception) -> InputError:
    return InputError(
        f"This cannot be opened as a workbook ({error}). It may be damaged, or locked by a "
        "password: save it again as xlsx or CSV."
    )


def _open(content: Any) -> Any:
    from python_calamine import CalamineError, CalamineWorkbook

    if content.startswith(ZIP):
        with unpacking("workbook"):
            _check_size(zipfile.ZipFile(io.BytesIO(content)))
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        raise _unreadable(error) from None


def _check_size(archive: zipfile.ZipFile) -> None:
    """Measure the workbook first: the reader lays out each sheet's whole rectangle in memory."""
    size = sum(part.file_size for part in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to {size // 10**6:,} MB; the limit is "
            f"{MAX_UNPACKED_BYTES // 10**6} MB. Save the one sheet as CSV."
        )
    for part in archive.infolist():
        rows = columns = 0
        with archive.open(part) as file:  # reading also exposes a size that was declared falsely
            tail = b""
            while chunk := file.read(1 << 22):
                found = FILLED_CELL.findall(tail + chunk) if "worksheets/" in part.filename else []
                letters = {column for column, _ in found}
                rows = max([rows, *(int(row) for _, row in found)])
                columns = max([columns, *map(_column_number, letters)])
                tail = chunk[-1000:]
                check_extent(rows, columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _find_sheet(names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    matches = [n for n in names if n == sheet] or [n for n in names if fold(n) == fold(sheet)]
    if len(matches) != 1:
        raise InputError(
            f"There is no sheet {sheet!r}: choose from {listing(map(repr, names), 20)}."
        )
    return matches[0]


def _cell(value: Any) -> str | float:
    """Numbers stay numbers, so no decimal mark has to be guessed for them."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return float(value) if type(value) in (int, float) else str(value)


def _fill_merged(rows: list[list[Any]], ranges: list[Any], first_column: int) -> int:
    """A label merged down over its rows belongs to each; a merged count does not."""
    filled = 0
    for (top, left), (bottom, right) in ranges:
        if left == right and top < bottom < len(rows) and left < len(rows[top]):
            label = rows[top][left]
            if label != "" and (left == first_column or isinstance(label, str)):
                filled += 1
                for row in rows[top : bottom + 1]:
                    row[left] = label
    return filled
