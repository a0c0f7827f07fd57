"""A path, a buffer or an upload to its content, within the limits on size."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from cohortnb.errors import InputError

Upload = Mapping[str, Any] | Sequence[Mapping[str, Any]]  # the value of a FileUpload widget
FileLike = str | os.PathLike[str] | IO[Any] | bytes | Upload
UNNAMED = "The file"
MAX_BYTES = 250_000_000
MAX_CELLS = 50_000_000
MAX_COLUMNS = 20_000


class FileContent(NamedTuple):
    """A file's name, for messages, and its content: text only if it came already decoded."""

    name: str
    content: bytes | str


def load(source: Any) -> FileContent:
    """Take the content out of whatever ``read_table`` was given."""
    if hasattr(source, "comm") and hasattr(source, "value"):  # a FileUpload widget
        source = source.value
    if isinstance(source, tuple | list) and all(isinstance(item, Mapping) for item in source):
        if len(source) != 1:
            raise InputError(f"Upload one file; there are {len(source)}.")
        source = source[0]
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fspath(source))
    if isinstance(source, Mapping) and "content" in source:
        name, content = source.get("name", "The upload"), source["content"]
    elif isinstance(source, bytes | bytearray | memoryview):
        name, content = UNNAMED, source
    elif hasattr(source, "read"):
        name, content = _from_buffer(source)
    else:
        raise InputError(
            f"read_table takes a path, an open file or an upload, not a {type(source).__name__}."
        )
    _check_bytes(name, len(content))
    return FileContent(name, content if isinstance(content, str) else bytes(content))


def _from_buffer(buffer: Any) -> tuple[str, bytes | str]:
    name = getattr(buffer, "name", None)
    name = Path(name).name if isinstance(name, str) else UNNAMED
    try:
        return name, buffer.read(MAX_BYTES + 1)
    except UnicodeError:
        raise InputError(
            f'{name} was opened as text in the wrong encoding. Open it with "rb", or give its path.'
        ) from None


def _from_path(text: str) -> FileContent:
    if "\n" in text or "://" in text:
        raise InputError(
            "read_table takes the path of a file. Download an address first, and wrap the text "
            "of a table in io.StringIO."
        )
    path = Path(text).expanduser()
    try:
        _check_bytes(path.name, path.stat().st_size)
        with path.open("rb") as file:
            return load(file)
    except OSError as error:
        raise InputError(f"Cannot open {text!r}: {error.strerror}.") from None


def _check_bytes(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is too large: the limit is {MAX_BYTES // 10**6} MB. Read it with pandas, "
            "and pass the DataFrame to the analysis."
        )


def check_extent(rows: int, columns: int) -> None:
    """Refuse a table whose rectangle, empty cells included, would not fit in memory."""
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"The table spans {rows:,} rows by {columns:,} columns; the limit is {MAX_CELLS:,} "
            f"cells and {MAX_COLUMNS:,} columns. Look for a stray cell far from the rest."
        )
