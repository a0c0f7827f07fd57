"""A table that was packed with zip or gzip, as statistical offices hand them out."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.reading.sources import MAX_BYTES, FileContent

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
TABLE = re.compile(r".*\.(?:[ct]sv|txt|dat|tab|xls[xmb]?|ods|dta|sav|xpt|sas7bdat)", re.IGNORECASE)
ASIDE = re.compile(r"^\.|citation|read_?me|licen[cs]e|codebook|terms", re.IGNORECASE)
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, NotImplementedError)


def members(content: bytes | str) -> list[str] | None:
    """The tables in a zip archive, or None if this is no archive. A workbook is none."""
    if not isinstance(content, bytes) or not content.startswith(ZIP):
        return None
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except DAMAGE:
        return None
    if WORKBOOK_PARTS.intersection(names):
        return None
    return sorted(
        n for n in names if TABLE.fullmatch(n) and not ASIDE.search(PurePosixPath(n).name)
    )


def unpack(file: FileContent, member: str | int | None, notes: list[str]) -> FileContent:
    """The table in an archive, read in memory; any other file as it is."""
    name, content = file
    try:
        if isinstance(content, bytes) and content.startswith(GZIP):
            with gzip.open(io.BytesIO(content)) as packed:
                return FileContent(name.removesuffix(".gz"), _bounded(packed.read(MAX_BYTES + 1)))
        if not isinstance(content, bytes) or (tables := members(content)) is None:
            return file
        archive = zipfile.ZipFile(io.BytesIO(content))
        chosen = _chosen(tables, member)
        if sum(archive.getinfo(part).file_size for part in chosen) > MAX_BYTES:
            raise _too_large()
        parts = [archive.open(part).read(MAX_BYTES + 1) for part in chosen]
    except DAMAGE as error:
        raise InputError(
            f"This archive cannot be unpacked ({error}). It may be damaged or locked."
        ) from None
    notes.append(f"Read {listing(map(repr, chosen))} from the archive.")
    return FileContent(PurePosixPath(chosen[0]).name, _bounded(_joined(parts, chosen)))


def _chosen(tables: list[str], member: str | int | None) -> list[str]:
    """One table, or the numbered parts of one: "export-1.csv", "export-2.csv"."""
    if not tables:
        raise InputError("This archive holds no table: no CSV, text, workbook or statistical file.")
    if isinstance(member, int) and 0 <= member < len(tables):
        return [tables[member]]
    if member is None:
        stems = {re.sub(r"-\d{1,2}(?=\.csv$)", "", name) for name in tables}
        if len(stems) == 1:
            return tables
    elif found := [name for name in tables if member in (name, PurePosixPath(name).name)]:
        return found[:1]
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
