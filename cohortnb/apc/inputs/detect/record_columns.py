"""The roles of the columns in a file with a row for each person."""

from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.inputs.build.records import ANSWERS
from cohortnb.apc.inputs.detect.outcome_columns import keys_of
from cohortnb.apc.inputs.detect.sheets import Sheet
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import determines, holds_numbers, only
from cohortnb.common.frames.selection import levels, rows_with
from cohortnb.common.frames.value_labels import codes_of, is_no_answer
from cohortnb.common.input_warnings import HIGH_CODES, LOW_CODES
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.wording import listing
from cohortnb.errors import InputError


def find_record_roles(sheet: Sheet, interview: Interview) -> dict[str, Any]:
    """The outcome, and any weights, time at risk and group, of a file with a row a person."""
    frame, keys = sheet.frame, keys_of(sheet)
    free = [c for c in frame if c not in keys and frame[c].notna().any()]
    numbers = [c for c in free if c in sheet.values]
    weights = [c for c in numbers if fit_to_role(c, "weight") > 2]
    exposure = sheet.having("exposure")
    rest = [
        c
        for c in free
        if c not in (*weights, *exposure)
        and not any(fit_to_role(c, role) > 2 for role in ("subject", "group", "birth"))
        and not determines(frame, keys, c)
    ]
    named = [c for c in rest if fit_to_role(c, "outcome") > 2 or c in sheet.having("events")]
    outcomes = named or (rest if len(rest) == 1 else [])
    question = "Each row is a person. Which column is the outcome?"
    field = Field("outcome", "Outcome", "one", as_choices(free), question)
    roles = {"outcome": interview.column(field, frame, only(outcomes))}
    weights = [c for c in weights if c != roles["outcome"]]
    for role, label, found, sure in [
        ("weights", "Weights", weights, [c for c in weights if fold(c) != "weight"]),
        ("exposure", "Time at risk", exposure, exposure if named else []),
    ]:
        question = f"Does {listing(map(repr, found), last='or')} hold the {fold(label)} of records?"
        choices = (("(none)", False), *as_choices(numbers))
        field = Field(role, label, "one", choices, question if found else "")
        roles[role] = interview.column(field, frame, only(sure) if len(found) == 1 else None)
    roles["group"] = interview.column(Field("group", "Group", "one", as_choices(free)), frame)
    return roles


def with_event(frame: pd.DataFrame, outcome: Any, interview: Interview) -> pd.DataFrame:
    """An outcome of two answers, or of words, as 1 for the user's event and 0 for the rest."""
    column, codes = frame[outcome], codes_of(frame, outcome)
    answers = levels(column)
    is_scale = len(answers) != 2 and (bool(codes) or holds_numbers(column))
    is_plain = {codes.get(x, x) for x in answers} <= {0, 1} or set(map(fold, answers)) <= {*ANSWERS}
    is_settled = is_scale or is_plain or interview.answers.get("family") in ("gaussian", "poisson")
    if is_settled and "event" not in interview.answers:
        return frame
    question = f"Which answers in {outcome!r} count as the event?"
    event = interview.settle(Field("event", "Event", "several", as_choices(answers), question))
    if event is None:
        return frame
    event = arguments.several(event)
    if not event or not all(rows_with(column, [answer]).any() for answer in event):
        raise InputError(f"event must be among {listing(map(repr, answers), 12)}, not {event!r}.")
    column = column.mask(rows_with(column, _no_answer(column, event, interview)))
    interview.notes.append(f"In {outcome!r}, {listing(map(repr, event), 9)} was counted as 1.")
    frame = frame.copy(deep=False)
    frame[outcome] = np.where(column.isna(), np.nan, rows_with(column, event))
    return frame


def _no_answer(column: pd.Series, event: list[Any], interview: Interview) -> list[Any]:
    """Answers such as "don't know" and 9 are not "no", unless the user says so."""
    rest = levels(column[~rows_with(column, event)])
    odd = [x for x in rest if is_no_answer(x) or x in HIGH_CODES | LOW_CODES]
    odd = odd if len(odd) < len(rest) and len(rest) < 7 else [x for x in odd if is_no_answer(x)]
    if not odd and "no_answer" not in interview.answers:
        return []
    listed = listing(map(repr, odd))
    choices: Any = ((f"{listed}: missing", odd), (f"{listed}: not the event", []))
    how = f"Give no_answer={odd!r} if so, or no_answer=[] to count them as 0."
    field = Field("no_answer", "No answer", "one", choices, f"Does {listed} mean no answer?", how)
    return arguments.several(interview.settle(field))
