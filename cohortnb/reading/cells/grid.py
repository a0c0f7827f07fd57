"""The cells of a text file or a sheet, before anything is known of their meaning."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any


@dataclass
class RawTable:
    """Rows of cells: text, or in a workbook also numbers. Rows may differ in length.

    ``lines`` holds each row's line in the file, for messages. ``separator`` is " " for aligned
    text, and None for a workbook. ``sheets`` are those that could have been meant, this one first.
    """

    rows: list[list[Any]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    separator: str | None = None
    sheets: tuple[str, ...] = ()


def as_text(cell: Any) -> str:
    """A cell as it is shown, with no stray spaces; a workbook's 1955.0 is "1955"."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text.strip("\u200b\ufeff"))
