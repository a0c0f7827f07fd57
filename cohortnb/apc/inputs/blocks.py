"""Wide sheets with several columns for each period, such as "Deaths 1955" and "Population 1955"."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from cohortnb.common.frames.labels import parse_classes
from cohortnb.common.frames.totals import is_total
from cohortnb.errors import InputError

A_YEAR = 1000  # no age is above this, and no calendar year below
VALUE = "value"  # the name of a block whose headings are bare classes


def start_of(label: Any) -> float | None:
    """Where the class with this label starts, or None if it is no class."""
    try:
        return parse_classes([label], "period")[0].lower
    except InputError:
        return None


def split_heading(heading: Any) -> tuple[str, Any] | None:
    """The name of a heading's block and the label of its class, if it has a class."""
    if start_of(heading) is not None:
        return VALUE, heading
    text = str(heading)
    cuts = [(text[: m.start()], text[m.end() :]) for m in re.finditer(r"[\s_]+", text[:200])]
    # The longest label is tried first, so that "85 and over Deaths" keeps its words.
    for name, label in [*cuts, *(cut[::-1] for cut in reversed(cuts))]:
        if name and not re.search(r"\d", name) and start_of(label) is not None:
            return name, label
    return None


def stacked(frame: pd.DataFrame) -> pd.DataFrame | None:
    """The sheet as a long table with a column for each block, or None if it is no such sheet.

    The classes along the top go to a column "period", or "age" if they are not calendar years.
    """
    parts = [split_heading(heading) for heading in frame.columns]
    headed = {part: i for i, part in enumerate(parts) if part}
    labels = list(dict.fromkeys(label for _, label in headed))
    if len(labels) < 2 or 2 * len(headed) <= len(parts):
        return None
    if len(headed) < sum(map(bool, parts)):
        raise InputError("Two columns of the sheet have the same heading. Keep one of each.")
    across = "period" if max(start_of(label) or 0 for label in labels) > A_YEAR else "age"
    beside = frame.iloc[:, [part is None for part in parts]]
    beside = beside.loc[:, [not is_total(heading) for heading in beside.columns]]
    names = list(dict.fromkeys(name for name, _ in headed))
    if {across, *names} & set(beside.columns):
        return None
    pieces = []
    for label in labels:
        values = {n: frame.iloc[:, headed[n, label]] for n in names if (n, label) in headed}
        pieces.append(pd.concat([beside.assign(**{across: label}), pd.DataFrame(values)], axis=1))
    return pd.concat(pieces)
