"""Tables and figures as links that hold their own content, so they need no file server."""

import base64
import html
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import pandas as pd

from cohortnb.common.wording import escape

MEDIA = {
    "csv": "text/csv",
    "png": "image/png",
    "svg": "image/svg+xml",
    "tex": "application/x-tex",
    "txt": "text/plain;charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _inert(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(value, str):
        return value
    text = unicodedata.normalize("NFKC", value).strip()
    is_number = re.fullmatch(r"[+-]\d+(\.\d+)?", text)
    return f"'{value}" if text.startswith(("=", "+", "-", "@")) and not is_number else value


def to_csv(frame: pd.DataFrame) -> bytes:
    """A table as CSV, at full precision. The byte-order mark tells Excel that it is UTF-8."""
    safe = frame.map(_inert).rename(index=_inert, columns=_inert)
    safe = safe.rename_axis(
        index=[_inert(name) for name in frame.index.names],
        columns=[_inert(name) for name in frame.columns.names],
    )
    numbered = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    return safe.to_csv(index=not numbered, lineterminator="\r\n").encode("utf-8-sig")


def links(files: Mapping[str, bytes]) -> str:
    """HTML with one download link for each file name."""
    anchors = [
        f'<a download="{html.escape(name)}" href="data:{MEDIA[name.rpartition(".")[2]]};base64,'
        f'{base64.b64encode(content).decode()}">{escape(name)}</a>'
        for name, content in files.items()
    ]
    return f"<p>Save: {' · '.join(anchors)}</p>"
