"""From sheets of counted cells, through the questions that they raise, to observations."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.fixed_effects import covariate_columns
from cohortnb.apc.inputs.build.class_labels import cell_rows
from cohortnb.apc.inputs.build.input_warnings import FRACTIONS, doubtful_name
from cohortnb.apc.inputs.build.long_tables import read_long
from cohortnb.apc.inputs.build.rates import PER, without_rates
from cohortnb.apc.inputs.detect import (
    changing_ages,
    denominators,
    outcome_columns,
    pooling,
    year_labels,
)
from cohortnb.apc.inputs.detect.outcome_columns import KINDS, Kind, keys_of
from cohortnb.apc.inputs.detect.sheets import Sheet
from cohortnb.apc.inputs.detect.year_labels import AXES
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import numeric_column
from cohortnb.common.frames.selection import Selection, level_key, select
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

WAYS = {"group": "make it the group", "pool": "add them up"}
ABSENT = ("missing", "zero")
THOUSANDS = re.compile(r"thousands?\b|\b1,?000s\b|\(['x]? ?1?,?000s?\)|千人")


def read_counted(
    sheets: list[Sheet], kind: Kind | None, formula: str | None, interview: Interview
) -> Observations:
    """Settle the roles and the repeated cells, and make one row for each cell."""
    notes = interview.notes
    columns = {} if kind is None else outcome_columns.find_values(sheets, kind, interview)
    per = None
    if kind is not None and "rate" in columns:
        holder = sheets[-1] if KINDS[kind][1] == "rate" else sheets[0]
        per = interview.settle(PER, holder.per_of(columns["rate"]))
    covariates = covariate_columns(sheets[0].frame, formula)
    kept = [] if covariates is None else list(covariates.columns)
    selection = _selected(sheets, [*columns.values()], kept, interview)
    frames = list(selection.frames)
    frames[0] = year_labels.readable_rows(frames[0], keys_of(sheets[0]), interview)
    for n, sheet in enumerate(sheets):
        for what, column in zip(AXES, keys_of(sheet), strict=True):
            frames[n] = year_labels.in_years(frames[n], column, what, interview)
    interview.require()
    assert kind is not None

    split = [c for c in (selection.group, *selection.pooled) if c is not None]
    if clash := {*AXES, *outcome_columns.NOUNS, "sd"}.intersection([*split, *kept]):
        raise InputError(f"The column {clash.pop()!r} has the name of a role. Rename it.")
    if selection.group not in (None, *frames[0].columns):
        raise InputError(f"Only the second file has {selection.group!r}: choose a value, or pool.")
    bottom = KINDS[kind][1]
    own = {role: column for role, column in columns.items() if len(sheets) < 2 or role != bottom}
    long = _tidy(sheets[0], frames[0], own, [*split, *kept], notes)
    within = ["period", *(c for c in [selection.group] if c is not None)]
    long = changing_ages.without_age_aggregates(long, within, KINDS[kind][0], notes)
    long = year_labels.without_period_aggregates(long, notes)
    keys = [*AXES, *(c for c in (*split, *kept) if c in long)]
    for column in (c for c in split if c in long):
        others = [key for key in keys if key != column]
        long = pooling.without_totals(long, column, others, KINDS[kind][0], notes)
    absent = pooling.absent_rows(long, keys) if "events" in long and not kept else long.iloc[:0]
    absent = changing_ages.truly_absent(long, absent, within)
    as_zero = _absent_are_zero(
        long, len(absent), bool(selection.pooled) and len(sheets) > 1, interview
    )
    if as_zero and len(absent):
        notes.append(f"The cells with no row ({len(absent):,}) were given zero events.")
        long = pd.concat([long, absent.assign(events=0.0)], ignore_index=True)
    if len(sheets) > 1:
        _compare_constants(frames, notes)
        second = _tidy(sheets[1], frames[1], {bottom: columns[bottom]}, split, notes)
        for column in (c for c in split if c not in long):
            second = pooling.without_totals(second, column, list(AXES), bottom, notes)
        if not sheets[0].is_estimated:
            long = denominators.with_whole_periods(long, second, interview)
        long = _joined(long, second, keys, split, within, bottom, interview)
    values = without_rates({role: long[role].to_numpy() for role in columns}, per, notes)
    long = long.drop(columns=list(columns)).assign(**values)
    keys = [*AXES, *dict.fromkeys([*split, *kept])]
    if as_zero:
        long = pooling.with_sizes(long, keys, "trials" if "trials" in long else "exposure", notes)
    for column in selection.pooled:
        keys.remove(column)
        long = pooling.pool(long, column, keys, [column in x.columns for x in frames], interview)
    if len(sheets) > 1:
        long = pooling.without_unexposed(long, notes)

    names = {role: role for role in (*AXES, *values)} | {"group": selection.group}
    data = read_long(long, names, None, formula, interview.given("cohort_width"), notes)
    notes.extend(doubtful_name(columns.get("events")))
    if sheets[0].is_estimated or "events" not in columns:
        notes[:] = [note for note in notes if note != FRACTIONS]
    if kind == "means":
        return replace(data, outcome=str(columns["mean"]))
    return replace(
        data, outcome=outcome_columns.outcome_name(sheets[0], frames[0], columns.get("events"))
    )


def _joined(
    long: pd.DataFrame,
    second: pd.DataFrame,
    keys: list[Any],
    split: list[Any],
    within: list[Any],
    role: str,
    interview: Interview,
) -> pd.DataFrame:
    """The events with their denominators. If the age classes change, one set of them at a time."""
    notes, parts, bare = interview.notes, [(long, second)], {}
    if changing_ages.ages_overlap(long):
        parts, bare = (
            list(changing_ages.alike(long, second, within, role)),
            changing_ages.bare_ages(long, within),
        )
    joined = []
    for own, other in parts:
        if other.empty and len(parts) > 1:
            notes.append(f"The second file has nothing for {listing(own['period'].unique())}.")
            joined.append(own.assign(**{role: float("nan")}))
            continue
        own, other = denominators.with_one_top(own, other, keys, interview)
        own = denominators.coarsened(own, other, keys, bare, notes)
        joined.append(denominators.join(own, other, split, role, bare, notes))
    return pd.concat(joined, ignore_index=True)


def _selected(
    sheets: list[Sheet], values: list[Any], covariates: list[Any], interview: Interview
) -> Selection:
    frames, keys = [], []
    for sheet in sheets:
        own = [c for c in values or sheet.values if c in sheet.frame.columns]
        columns = dict(zip(AXES, keys_of(sheet), strict=True)) | {f"{c} ": c for c in own}
        frames.append(cell_rows(sheet.frame, columns, interview.notes))
        keys.append([*keys_of(sheet), *(c for c in covariates if c in sheet.frame.columns)])
    taken = [*values, *(c for sheet in sheets for c in outcome_columns.measurements(sheet))]
    return select(interview, frames, keys, taken, WAYS, "Each cell")


def _tidy(
    sheet: Sheet, frame: pd.DataFrame, values: dict[str, Any], labels: list[Any], notes: list[str]
) -> pd.DataFrame:
    """The columns that are needed, with those of the axes and the values named by role."""
    long = frame[[c for c in dict.fromkeys(labels) if c in frame.columns]].copy()
    long.attrs.clear()
    for what, column in zip(AXES, keys_of(sheet), strict=True):
        long[what] = frame[column].to_numpy()
    for role, column in values.items():
        long[role] = numeric_column(frame, column)
        said = f"{column} {sheet.title if len(sheet.values) == 1 else ''}"
        if role == "exposure" and THOUSANDS.search(fold(said.replace("_", " "))):
            notes.append("The population is given in thousands, and was multiplied by 1,000.")
            long[role] *= 1000
    if "Y_OPEN" in set(long["age"]):
        long = year_labels.without_early_open_class(long, list(values), notes)
    return long


def _absent_are_zero(long: pd.DataFrame, absent: int, must_ask: bool, interview: Interview) -> bool:
    """Where populations are added up, those of the absent rows count or do not, so it is asked."""
    if "events" not in long:
        return False
    answer = interview.given("absent")
    if absent or ("rate" in long and (long["rate"] == 0).any()):
        question = f"There is no row of events for {counted(absent, 'cell')}. What does that mean?"
        field = Field("absent", "Absent counts are", "one", as_choices(ABSENT), question)
        interview.settle(field, None if must_ask and absent else ABSENT[0])
        interview.require()
    return arguments.choice(answer or ABSENT[0], "absent", ABSENT) == "zero"


def _compare_constants(frames: list[pd.DataFrame], notes: list[str]) -> None:
    """Events of one sex or country beside the population of another."""
    for column in frames[0].columns.intersection(frames[1].columns):
        mine, theirs = (frame[column].dropna().unique() for frame in frames)
        alone = len(mine) == len(theirs) == 1 and fit_to_role(column, "group")
        if alone and level_key(mine[0]) != level_key(theirs[0]):
            notes.append(
                WarningNote(f"{column!r} is {mine[0]} in one file and {theirs[0]} in the other.")
            )
