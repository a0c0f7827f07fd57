"""A table that was packed with zip or gzip, as statistical offices hand them out."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import NamedTuple

from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.reading.sources import MAX_BYTES, FileContent
from cohortnb.reading.text.decoding import likeliest_encoding

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
WORKBOOK = re.compile(r".*\.(?:xls[xmb]?|ods)", re.IGNORECASE)
TABLE = re.compile(
    rf"{WORKBOOK.pattern}|.*\.(?:[ct]sv|txt|dat|tab|dta|sav|por|xpt|sas7bdat)", re.IGNORECASE
)
# The whole names of files that come with a table. Any other may be the table that is wanted.
DOCUMENTATION = re.compile(
    r"(?:citation|read_?me|licen[cs]e|codebook)\.\w+|terms(?:[ _-]of[ _-]use)?\.txt"
    r"|(?:.*[ _-])?(?:citation|read_?me(?:[ _-].*)?)\.txt",
    re.IGNORECASE,
)
NAME_ENCODINGS = ("utf_8", "cp932", "cp437")  # the last is the zip format's own
UTF_8_FLAG = 0x800


class Unpacked(NamedTuple):
    """A file, and what is left of ``sheet=`` to choose among that file's own sheets.

    ``prefix`` goes before the name of one of those sheets to name it in the whole archive.
    """

    file: FileContent
    sheet: str | int | None
    prefix: str = ""


@contextmanager
def unpacking(what: str) -> Iterator[None]:
    """Refuse a damaged archive. Each method of compression raises errors of its own."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"This {what} cannot be unpacked ({error}). It may be damaged or locked."
        ) from None


def members(content: bytes | str) -> list[str] | None:
    """The tables in a zip archive, or None if this is no archive. A workbook is none."""
    archive = _open(content)
    return None if archive is None else _tables(archive)


def unpack(file: FileContent, sheet: str | int | None, notes: list[str]) -> Unpacked:
    """The table in an archive, read in memory; any other file as it is."""
    name, content = file
    if isinstance(content, bytes) and content.startswith(GZIP):
        with unpacking("archive"), gzip.open(io.BytesIO(content)) as packed:
            content = _bounded(packed.read(MAX_BYTES + 1))
        return Unpacked(FileContent(name.removesuffix(".gz"), content), sheet)
    if (archive := _open(content)) is None:
        return Unpacked(file, sheet)
    tables = _tables(archive)
    chosen, sheet = _chosen(tables, sheet)
    if sum(archive.getinfo(part).file_size for part in chosen) > MAX_BYTES:
        raise _too_large()
    with unpacking("archive"):
        parts = [archive.open(part).read(MAX_BYTES + 1) for part in chosen]
    notes.append(f"Read {listing(map(repr, chosen))} from the archive.")
    file = FileContent(PurePosixPath(chosen[0]).name, _bounded(_joined(parts, chosen)))
    return Unpacked(file, sheet, f"{chosen[0]}/" if len(tables) > 1 else "")


def _open(content: bytes | str) -> zipfile.ZipFile | None:
    if not isinstance(content, bytes) or not content.startswith(ZIP):
        return None
    with unpacking("archive or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        # Unless a name is flagged as UTF-8, it is in the encoding of the machine that packed it.
        names = [x.orig_filename for x in archive.infolist() if not x.flag_bits & UTF_8_FLAG]
        encoding = likeliest_encoding("\n".join(names).encode("cp437"), NAME_ENCODINGS)
        return zipfile.ZipFile(io.BytesIO(content), metadata_encoding=encoding)


def _tables(archive: zipfile.ZipFile) -> list[str]:
    names = {path: PurePosixPath(path).name for path in archive.namelist()}
    return sorted(
        path
        for path, name in names.items()
        if TABLE.fullmatch(path) and not name.startswith(".") and not DOCUMENTATION.fullmatch(name)
    )


def _chosen(tables: list[str], sheet: str | int | None) -> tuple[list[str], str | int | None]:
    """One table or the numbered parts of one, as "export-1.csv"; and the sheet to take from it."""
    if not tables:
        raise InputError("This archive holds no table: no CSV, text, workbook or statistical file.")
    if sheet is None and len({re.sub(r"-\d{1,2}(?=\.csv$)", "", name) for name in tables}) == 1:
        return tables, None
    if isinstance(sheet, str):
        for member, within in ((sheet, None), sheet.rpartition("/")[::2]):
            named = [name for name in tables if PurePosixPath(name).name == member]
            if member in tables or len(named) == 1:
                return [member] if member in tables else named, within
    if len(tables) == 1 and WORKBOOK.fullmatch(tables[0]):
        return tables, sheet
    if isinstance(sheet, int) and 0 <= sheet < len(tables):
        return [tables[sheet]], None
    raise InputError(
        "Which of the archive's tables do you want? Give sheet=, one of "
        f"{listing(map(repr, tables), 20, 'or')}."
    )


def _joined(parts: list[bytes], names: list[str]) -> bytes:
    if len(parts) == 1:
        return parts[0]
    headers, _, bodies = zip(*(part.partition(b"\n") for part in parts), strict=True)
    if len(set(headers)) > 1:
        raise InputError(
            f"{listing(map(repr, names))} differ in their columns. Choose with sheet=."
        )
    return b"\n".join([headers[0], *(body.rstrip(b"\r\n") for body in bodies)])


def _bounded(content: bytes) -> bytes:
    if len(content) > MAX_BYTES:
        raise _too_large()
    return content


def _too_large() -> InputError:
    return InputError(f"Unpacked, this is too large: the limit is {MAX_BYTES // 10**6} MB.")
