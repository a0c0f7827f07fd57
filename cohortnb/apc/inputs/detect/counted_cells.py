"""From sheets of counted cells, through the questions that they raise, to observations."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.engine.fixed_effects import covariate_columns
from cohortnb.apc.inputs.build.assembly import VALUE_ROLES
from cohortnb.apc.inputs.build.class_labels import cell_rows, locate
from cohortnb.apc.inputs.build.input_warnings import FRACTIONS, doubtful_name
from cohortnb.apc.inputs.build.long_tables import read_long
from cohortnb.apc.inputs.build.rates import PER
from cohortnb.apc.inputs.build.zero_cells import counts_of, zeros_among
from cohortnb.apc.inputs.build.zero_exposures import with_denominators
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
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import numeric_column
from cohortnb.common.frames.selection import Selection, level_key, select
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import Interview
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

WAYS = {"group": "make it the group", "pool": "add them up"}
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
    as_zero, remaining = False, interview
    if kind != "means" and not kept:  # with covariates, `read_long` looks for absent cells
        must_ask = bool(selection.pooled) and len(sheets) > 1
        long, as_zero = _with_zeros(long, keys, within, per, must_ask, interview)
        remaining = Interview({"absent": "missing"})  # whatever has no count after that
        remaining.notes = notes
    if len(sheets) > 1:
        _compare_constants(frames, notes)
        second = _tidy(sheets[1], frames[1], {bottom: columns[bottom]}, split, notes)
        for column in (c for c in split if c not in long):
            second = pooling.without_totals(second, column, list(AXES), bottom, notes)
        if not sheets[0].is_estimated:
            long = denominators.with_whole_periods(long, second, interview)
        long = _joined(long, second, keys, split, within, bottom, interview)
    series = list(dict.fromkeys([*split, *kept]))
    keys, values = [*AXES, *series], {role: long[role].to_numpy() for role in columns}
    values = with_denominators(lambda: _grid(long, series), values, per, as_zero, notes)
    long = long.drop(columns=list(columns)).assign(**values)
    for column in selection.pooled:
        keys.remove(column)
        long = pooling.pool(long, column, keys, [column in x.columns for x in frames], interview)
    if len(sheets) > 1:
        long = pooling.without_unexposed(long, notes)

    names = {role: role for role in (*AXES, *values)} | {"group": selection.group}
    data = read_long(long, names, None, formula, interview.given("cohort_width"), remaining)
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


def _with_zeros(
    long: pd.DataFrame,
    keys: list[Any],
    within: list[Any],
    per: Any,
    must_ask: bool,
    interview: Interview,
) -> tuple[pd.DataFrame, bool]:
    """The rows, with the absent counts put in if they are zeros; and whether they are."""
    absent = changing_ages.truly_absent(long, pooling.absent_rows(long, keys), within)
    every = pd.concat([long, absent], ignore_index=True) if len(absent) else long
    values = {role: every[role].to_numpy() for role in VALUE_ROLES if role in every}
    cells = every[keys].assign(
        events=counts_of(values, per), has_row=np.arange(len(every)) < len(long)
    )
    zeros = zeros_among(cells, keys[2:], must_ask and len(absent) > 0, interview)
    if zeros is None:
        return long, False
    first = next(iter(values))
    return every.assign(**{first: every[first].mask(zeros, 0)}), True


def _grid(long: pd.DataFrame, series: list[Any]) -> LexisGrid:
    """Where the rows lie, with a group for each combination of the columns ``series``."""
    group = long.groupby(series, observed=True, dropna=False).ngroup() if series else 0
    value = next(role for role in VALUE_ROLES if role in long)
    names = {name: name for name in (*AXES, "group", value)}
    return locate(long.assign(group=group), names, value, [])


def _compare_constants(frames: list[pd.DataFrame], notes: list[str]) -> None:
    """Events of one sex or country beside the population of another."""
    for column in frames[0].columns.intersection(frames[1].columns):
        mine, theirs = (frame[column].dropna().unique() for frame in frames)
        alone = len(mine) == len(theirs) == 1 and fit_to_role(column, "group")
        if alone and level_key(mine[0]) != level_key(theirs[0]):
            notes.append(
                WarningNote(f"{column!r} is {mine[0]} in one file and {theirs[0]} in the other.")
            )
