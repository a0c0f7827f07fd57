"""Which columns hold the ages and the periods."""

import math
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from cohortnb.apc.inputs.build.input_warnings import MAX_AGE
from cohortnb.apc.inputs.detect.sheets import Sheet
from cohortnb.apc.inputs.detect.year_labels import AXES, written
from cohortnb.common.frames.class_labels import Axis, Interval, fold
from cohortnb.common.frames.column_roles import fit_to_role, is_derived
from cohortnb.common.frames.columns import determines, only
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.errors import InputError

SAMPLE = 300  # distinct labels that are enough to judge a column by
NOUNS = {"age": "the age", "period": "the period, or calendar year"}


def _starts(column: pd.Series, what: Axis) -> list[Interval]:
    """A column's classes, if most of its labels are classes."""
    labels = column.dropna().unique()[:SAMPLE].tolist()
    classes = list(written(labels, what).values())
    return classes if 2 * len(classes) > len(labels) else []


def _holds(column: pd.Series, what: Axis) -> bool:
    """Whether the values can only be calendar years, or only classes of age."""
    classes = _starts(column, "period" if what == "period" else "age")
    if what == "period":
        return len(classes) > 1 and all(1500 < c.lower < 2300 for c in classes)
    ranges = sum(math.isfinite(c.width) for c in classes)
    return len(classes) > 2 and 2 * ranges > len(classes) and max(classes).lower <= MAX_AGE


def _candidates(sheet: Sheet, what: Axis, taken: Any) -> list[Any]:
    frame = sheet.frame
    free = [c for c in frame if c not in (taken, *sheet.blocks) and c not in sheet.known]
    named = [c for c in free if fit_to_role(c, what) and frame[c].notna().any()]
    if what == "period":
        years = [c for c in named if _holds(frame[c], what)]
        unnamed = [c for c in free if not fit_to_role(c, "birth") and fold(c) != "c"]
        return years or [c for c in unnamed if _holds(frame[c], what)] or named
    starts = {c: [x.lower for x in _starts(frame[c], what)] for c in named}
    readable = [c for c in named if starts[c] and min(starts[c]) <= MAX_AGE]
    named = readable or [c for c in named if not starts[c]]  # whose labels will be reported
    if not named and sheet.blocks and len(free) == 1:
        return free  # a wide table has nothing else down its side
    return named or [c for c in free if _holds(frame[c], what) and not _is_other_range(c)]


def _is_other_range(name: Any) -> bool:
    return not re.search(r"^column \d|^unnamed|^index$|^row|^x$|^v\d|group|class|band", fold(name))


def _evidence(sheet: Sheet, what: Axis, taken: Any) -> Any:
    """The one column that suits, or the finest of several that say the same."""
    if known := [c for c, role in sheet.known.items() if role == what]:
        return known[0]
    frame, found = sheet.frame, _candidates(sheet, what, taken)
    found = [c for c in found if not is_derived(c)] or found
    if len(found) < 2:
        return next(iter(found), None)
    found.sort(key=lambda c: (not _holds(frame[c], what), -fit_to_role(c, what)))
    finest = [c for c in found if all(determines(frame, [c], other) for other in found)]
    exact = [c for c in found if fit_to_role(c, what) > 2]
    return finest[0] if finest else exact[0] if len(exact) == 1 else None


def find_axes(sheets: list[Sheet], interview: Interview) -> list[Sheet]:
    """The sheets, knowing their columns of age and period."""
    found: list[Sheet] = []
    before: dict[str, Any] = {}
    for sheet in sheets:
        evident = {"period": _evidence(sheet, "period", None)}
        evident["age"] = _evidence(sheet, "age", evident["period"])
        columns = {}
        for what in AXES:
            field = Field(
                f"second_{what}" if found else what,
                what.capitalize() + " in the second file" * bool(found),
                choices=as_choices(c for c in sheet.frame if c not in sheet.blocks),
                question=f"Which column{' of the second file' * bool(found)} holds {NOUNS[what]}?",
            )
            same = only([c for c in sheet.frame if found and fold(c) == fold(before[what])])
            evidence = evident[what] if same is None else same
            if found and evidence is not None and field.keyword not in interview.answers:
                columns[what] = evidence  # a form has enough controls without these
            else:
                columns[what] = interview.column(field, sheet.frame, evidence)
        interview.require()
        if columns["age"] == columns["period"]:
            raise InputError(f"{columns['age']!r} cannot be both the age and the period.")
        if fit_to_role(columns["period"], "birth"):
            interview.notes.append(
                WarningNote(f"{columns['period']!r} is named like a cohort, not a period.")
            )
        before = dict(columns.items())
        known = {c: role for c, role in sheet.known.items() if role not in columns}
        found.append(replace(sheet, known=known | {c: role for role, c in columns.items()}))
    return found
