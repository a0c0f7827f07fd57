"""Wide sheets with several columns for each period, such as "Deaths 1955" and "Population 1955"."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import pandas as pd

from cohortnb.common.frames.class_labels import Axis, fold, is_class, parse_classes
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.totals import is_total
from cohortnb.errors import InputError

A_YEAR = 1000  # no age is above this, and no calendar year below
VALUE = "value"  # the name of a block whose headings are bare classes
UNHEADED = re.compile(r"column \d+|unnamed: \d+")  # as read_table and pandas call such a column
# A name that runs into its class: "pop1990", "N0_4", and R's "X0.4" and "X85.".
RUN_TOGETHER = re.compile(r"([a-z]+)\.?(\d{4}|\d+[-_.]\d+|\d+(?:\+|\.|plus))", re.IGNORECASE)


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
    if UNHEADED.fullmatch(fold(heading)):
        return None
    text = str(heading)[:200]
    cuts = [(text[: m.start()], text[m.end() :]) for m in re.finditer(r"[\s_]+", text)]
    # The longest label is tried first, so that "85 and over Deaths" keeps its words.
    cuts += [cut[::-1] for cut in reversed(cuts)]
    if joined := RUN_TOGETHER.fullmatch(text):
        cuts.append((joined[1], re.sub(r"\.$", "+", joined[2]).replace(".", "-")))
    for name, label in cuts:
        for spelt in (label, label.replace("_", " ")):
            if name and not re.search(r"\d", name) and start_of(spelt) is not None:
                return VALUE if fold(name) in ("age", "ages", "year", "x") else name, spelt
    return None


def headed_blocks(frame: pd.DataFrame) -> dict[tuple[str, Any], int]:
    """The position of each block's column for each class; nothing if the sheet is not wide."""
    parts = [split_heading(heading) for heading in frame.columns]
    sizes = Counter(part[0] for part in parts if part)
    parts = [part if part and sizes[part[0]] > 1 else None for part in parts]  # not "ICD 10"
    headed = {part: i for i, part in enumerate(parts) if part}
    plain = all(is_class(str(label)) or (start_of(label) or 0) > A_YEAR for _, label in headed)
    if len({label for _, label in headed}) < 2 or not (plain or 2 * len(headed) > len(parts)):
        return {}
    if len(headed) < sum(map(bool, parts)):
        raise InputError("Two columns of the sheet have the same heading. Keep one of each.")
    return headed


def axis_across(frame: pd.DataFrame, headed: dict[tuple[str, Any], int]) -> Axis:
    """Whether the classes along the top are periods or ages. Years may have two digits."""
    if max(start_of(label) or 0 for _, label in headed) > A_YEAR:
        return "period"
    beside = [column for i, (_, column) in enumerate(frame.items()) if i not in headed.values()]
    if any(fit_to_role(column.name, "period") for column in beside):
        return "age"
    for column in beside:
        starts = [start_of(label) for label in column.dropna().unique()[:3]]
        if any(start and start > A_YEAR for start in starts):
            return "age"
    return "period" if beside else "age"


def stacked(frame: pd.DataFrame) -> pd.DataFrame | None:
    """The sheet as a long table with a column for each block, or None if it is no such sheet.

    The classes along the top go to a column "period" or "age".
    """
    if not (headed := headed_blocks(frame)):
        return None
    across = axis_across(frame, headed)
    beside = frame.iloc[:, [i not in headed.values() for i in range(frame.shape[1])]]
    beside = beside.loc[:, [not is_total(heading) for heading in beside.columns]]
    names = list(dict.fromkeys(name for name, _ in headed))
    if {across, *names} & set(beside.columns):
        return None
    pieces = []
    for label in dict.fromkeys(label for _, label in headed):
        values = {n: frame.iloc[:, headed[n, label]] for n in names if (n, label) in headed}
        pieces.append(pd.concat([beside.assign(**{across: label}), pd.DataFrame(values)], axis=1))
    return pd.concat(pieces)
