"""What kind of numbers the files hold, and which columns hold them."""

from dataclasses import replace
from math import prod
from typing import Any, Literal

import numpy as np
import pandas as pd

from cohortnb.apc.inputs.detect.sheets import Sheet, roles_named
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role, is_derived
from cohortnb.common.frames.columns import as_numbers, only
from cohortnb.common.frames.selection import repeats, telling_columns
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.wording import listing

Kind = Literal[
    "counts and exposure",
    "counts and trials",
    "counts and rates",
    "rates and exposure",
    "means",
    "records",
]
RECORDS: Kind = "records"
# The roles of the outcome and of its denominator. With two files, each file holds one.
KINDS: dict[Kind, tuple[str, str]] = {
    "counts and exposure": ("events", "exposure"),
    "counts and trials": ("events", "trials"),
    "counts and rates": ("events", "rate"),
    "rates and exposure": ("rate", "exposure"),
    "means": ("mean", "size"),
}
NOUNS = {
    "events": "the counts of events",
    "exposure": "the person-years or population",
    "trials": "the numbers who could have had the event",
    "rate": "the rates",
    "mean": "the means",
    "size": "the numbers behind the means",
}
LARGEST_RATE = 100_000


def keys_of(sheet: Sheet) -> list[Any]:
    """The columns of age and of period."""
    return [c for axis in ("age", "period") for c, role in sheet.known.items() if role == axis]


def in_order(sheets: list[Sheet]) -> list[Sheet]:
    """The files with the numerators first, and with the roles that only their values can give."""
    if len(sheets) < 2:
        return [_with_implied_exposure(sheets[0])]
    first, second = sheets
    if _rank(first) > _rank(second) or _dwarfs(first, second):
        first, second = second, first
    if (column := _counts(first)) is not None and not second.having("rate"):
        first = replace(first, known=first.known | {column: "events"})
    if _dwarfs(second, first):
        second = replace(second, known=second.known | {_unnamed(second): "exposure"})
    return [first, second]


def _with_implied_exposure(sheet: Sheet) -> Sheet:
    """A column that, with the counts, gives the rates is the exposure, whatever its name."""
    events, rate = only(sheet.having("events")), only(sheet.having("rate"))
    if events is None or rate is None or sheet.having("exposure"):
        return sheet
    numbers = sheet.frame[sheet.values].apply(pd.to_numeric, errors="coerce")
    implied = (numbers[events] / numbers[rate])[numbers[rate] > 0]
    for column in (c for c in sheet.values if c not in (events, rate) and len(implied) > 3):
        power = np.log10(numbers.loc[numbers[rate] > 0, column].clip(lower=1e-300) / implied)
        if (power - round(np.nan_to_num(power.median()))).abs().median() < 0.005:
            return replace(sheet, known=sheet.known | {column: "exposure"})
    return sheet


def _rank(sheet: Sheet) -> int:
    return 0 if sheet.having("events") else 2 if sheet.having("exposure") else 1


def _unnamed(sheet: Sheet) -> Any:
    """The sheet's only column of values, if nothing says what it holds."""
    silent = not any(map(sheet.having, NOUNS)) and not any(map(is_derived, sheet.values))
    return sheet.values[0] if len(sheet.values) == 1 and silent else None


def _counts(sheet: Sheet) -> Any:
    """The column that is named as the events, or else an unnamed one of whole numbers."""
    column = _unnamed(sheet)
    if column is not None and not (as_numbers(sheet.frame[column]) % 1).any():
        return column
    return only(sheet.having("events"))


def _dwarfs(sheet: Sheet, other: Sheet) -> bool:
    """Whether unnamed values can only be the population behind the other file's numbers."""
    column, counts = _unnamed(sheet), only(other.having("events") or other.values)
    if column is None or counts is None:
        return False
    large, small = as_numbers(sheet.frame[column]), as_numbers(other.frame[counts])
    times = large.mean() / max(small.mean(), 1e-9)
    is_whole = _counts(sheet) is not None and _counts(other) is not None
    no_rate = (large.max() > LARGEST_RATE and times > 5) or (is_whole and times > 100)
    return bool(no_rate and (large > 0).mean() > 0.9 and not other.having("rate"))


def find_kind(sheets: list[Sheet], interview: Interview) -> Kind | None:
    """The kind that the user's roles imply, or else the files' names and layout."""
    named = {role for role in NOUNS if role in interview.answers}
    evidence: Kind | None
    if {"outcome", "weights", "family"} & interview.answers.keys() or (
        named <= {"exposure"} and len(sheets) == 1 and _are_records(sheets[0])
    ):
        evidence = RECORDS
    else:
        evidence = _counted_kind(sheets, named)
    kinds = [*KINDS, *([RECORDS] if len(sheets) == 1 and not sheets[0].blocks else [])]
    question, how = _lacking(sheets)
    field = Field("kind", "Kind of data", "one", as_choices(kinds), question, how)
    kind = interview.settle(field, evidence)
    return None if kind is None else arguments.choice(kind, "kind", kinds)


def _counted_kind(sheets: list[Sheet], named: set[str]) -> Kind | None:
    possible = [kind for kind, roles in KINDS.items() if named <= set(roles)]
    for kind in possible:
        top, bottom = KINDS[kind]
        tops, bottoms = sheets[0].having(top), sheets[-1].having(bottom)
        bottoms = [c for c in bottoms if len(sheets) > 1 or [c] != tops]
        if kind == "means":
            if tops and not sheets[-1].having("exposure"):
                return kind
        elif (top in named or tops) and (bottom in named or bottoms):
            return kind
    if named - {"events", "rate"} or (len(sheets) == 1 and _only_exposure(sheets[0])):
        return possible[0] if possible else "counts and exposure"
    return "counts and rates" if "rate" in named and len(sheets[0].values) > 1 else None


def _only_exposure(sheet: Sheet) -> bool:
    return bool(sheet.having("exposure")) and len(sheet.values) > 1


def _lacking(sheets: list[Sheet]) -> tuple[str, str]:
    """The question to ask when the kind is not known, and how to answer it."""
    sheet = sheets[0]
    columns = listing(map(repr, sheet.values), 12) or "none"
    roles = f"Name the columns ({columns}): events= with exposure=, trials= or rate=; or mean=."
    if len(sheets) > 1:
        kinds = listing(map(repr, KINDS), last="or")
        return "What do the two files hold?", f"Give kind=, one of {kinds}."
    if sheet.title == "GBD" and not sheet.having("exposure"):
        lacks = "Rate" if sheet.having("events") else "Number"
        return (
            f"This GBD file has no {lacks} rows, so it gives no exposure. Where are the "
            "populations? Download it with both Number and Rate, or add a population file.",
            "Give that as the second file.",
        )
    if len(sheet.values) == 1 and sheet.having("exposure"):
        return "The file holds populations. Where are the events?", "Give both files."
    if len(sheet.values) == 1:
        return (
            "The file has one number for each cell. If these are counts or rates, where are the "
            "denominators (populations)? Add them as a second file. Or are they means?",
            f"For means, give mean={sheet.values[0]!r}.",
        )
    if sheet.having("events"):
        return (
            "The file has counts, but no column is named as their denominator. Which is it, or is "
            "the population in a second file?",
            roles,
        )
    return "What do the numbers stand for?", f"{roles} If a row is a person, give outcome=."


def _are_records(sheet: Sheet) -> bool:
    """Whether the rows of a cell are people: they repeat, and no grid of labels parts them."""
    frame, keys = sheet.frame, keys_of(sheet)
    if sheet.blocks or repeats(frame.dropna(subset=keys), keys) <= len(frame) / 20:
        return False
    events = sheet.having("events")
    if sheet.having("mean") or any(as_numbers(frame[c]).max() > 1 for c in events):
        return False
    labels = [*keys, *telling_columns(frame, keys, events)]
    return bool(repeats(frame, labels)) or prod(frame[labels].nunique().tolist()) > 5 * len(frame)


def find_values(sheets: list[Sheet], kind: Kind, interview: Interview) -> dict[str, Any]:
    """The column for each role of counted cells. The last sheet holds the denominator."""
    columns: dict[str, Any] = {}
    for role, label, sheet in zip(
        KINDS[kind], ("Outcome", "Denominator"), (sheets[0], sheets[-1]), strict=True
    ):
        free = [c for c in sheet.values if len(sheets) > 1 or c not in columns.values()]
        found = [c for c in sheet.having(role) if c in free]
        if not found and len(sheet.values) == 1 and not sheet.having("exposure"):
            found = free  # the kind is settled, and the file holds nothing else
        question = f"Which column holds {NOUNS[role]}?"
        how = "" if free else "The file has no other numbers: give them as a second file."
        question = "" if role == "size" and len(found) < 2 and len(sheets) < 2 else question
        field = Field(role, label, "one", as_choices(free), question, how)
        columns[role] = interview.column(field, sheet.frame, only(found))
    if columns.get("size") is not None:
        sheet = sheets[0]
        field = Field("sd", "Standard deviation", "one", as_choices(sheet.values))
        found = sheet.having("sd")
        columns["sd"] = interview.column(field, sheet.frame, only(found))
    return {role: column for role, column in columns.items() if column is not None}


def measurements(sheet: Sheet) -> list[Any]:
    """The columns that are figures about a cell, and so never tell two cells apart."""
    numbers = [c for c in sheet.values if not fit_to_role(c, "group")]
    limits = [c for c in numbers if is_derived(c) and not fold(c).endswith(("id", "code"))]
    return [*sheet.blocks, *limits, *(c for c in numbers if roles_named(c))]


def outcome_name(sheet: Sheet, frame: pd.DataFrame, column: Any) -> str:
    """What to call the events: their column, their measure, or the word in the file's title."""
    if sheet.title == "GBD" and "measure" in frame and frame["measure"].nunique() == 1:
        return str(frame["measure"].iloc[0])
    if column is not None and (column not in sheet.blocks or roles_named(column)):
        return str(column)
    return next((noun for noun in ("deaths", "cases") if noun[:-1] in fold(sheet.title)), "events")
