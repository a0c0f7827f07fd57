"""Tables that are already counted: one long frame, or a pair of long or wide ones."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import open_above
from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.engine.fixed_effects import covariate_columns
from cohortnb.apc.inputs.build.assembly import (
    assemble,
    checked_family,
    listed_cells,
    patterns_of,
    value_roles,
)
from cohortnb.apc.inputs.build.class_labels import cell_rows, find_columns, in_natural_order, locate
from cohortnb.apc.inputs.build.column_blocks import stacked
from cohortnb.apc.inputs.build.zero_cells import (
    counts_of,
    with_absent_ages,
    with_absent_rows,
    zeros_among,
)
from cohortnb.apc.inputs.build.zero_exposures import with_denominators
from cohortnb.common.frames.columns import notes_of, numeric_column
from cohortnb.common.questions import Interview
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

Located = tuple[LexisGrid, Array]  # where each value of one frame belongs, and the values


def read_long(
    frame: Any,
    names: dict[str, Hashable],
    per: float | None,
    formula: str | None,
    cohort_width: float | None,
    interview: Interview,
) -> Observations:
    """A frame with a row for each cell. ``names`` gives the column for each role."""
    notes = interview.notes
    roles = value_roles([role for role, name in names.items() if name is not None])
    frame, columns = _cells_of(frame, names, notes)
    covariates = covariate_columns(frame, formula)
    if covariates is not None and (gaps := covariates.isna().any(axis=1).to_numpy()).any():
        notes.append(f"Left out {counted(gaps.sum(), 'row')} with a missing covariate.")
        frame, covariates = frame[~gaps], covariates[~gaps]
    rows = locate(frame, columns, roles[0], notes)
    key = rows.key()
    if covariates is not None:
        key = key * len(frame) + patterns_of(covariates)
    _refuse_repeats(rows, key, frame.drop(columns=list(columns.values())))

    values = {role: numeric_column(frame, columns[role]) for role in roles}
    count = len(rows)
    every = with_absent_rows(rows, listed_cells(rows, ~np.isnan(values[roles[0]])))
    values = {role: _padded(values[role], len(every)) for role in roles}
    rows, values = _with_zeros(every, values, count, per, interview)
    if covariates is not None and len(rows) > count:
        raise InputError("A cell with no row has no covariates. Add a row with 0 events for each.")
    kept, family = checked_family(rows, values, columns.get("events"), "events" in roles, notes)
    covariates = None if covariates is None else covariates[kept]
    data = assemble(rows.take(kept), family, covariates, cohort_width, notes)
    outcome = str(columns.get("events", columns.get("mean", "events")))
    group = str(columns.get("group", "group"))
    return replace(data, outcome=outcome, group_name=group, formula=formula)


def _padded(numbers: Array, length: int) -> Array:
    return np.append(numbers, np.full(length - len(numbers), np.nan))


def _with_zeros(
    rows: LexisGrid, values: dict[str, Array], count: int, per: float | None, interview: Interview
) -> tuple[LexisGrid, dict[str, Array]]:
    """The rows after the first ``count`` were absent. They stay only if they are zeros."""
    first, zeros = next(iter(values)), None
    if first != "mean":
        events = counts_of(values, per)
        cells = pd.DataFrame({"age": rows.age, "period": rows.period, "group": rows.group})
        cells = cells.assign(events=events, has_row=cells.index < count)
        listed = listed_cells(rows, ~np.isnan(events))
        zeros = zeros_among(cells[listed], ["group"], False, interview)
    elif interview.given("absent") not in (None, "missing"):
        raise InputError(
            "There is no use for absent= in a table of means, whose blanks are missing."
        )
    if zeros is not None:
        is_zero = zeros.reindex(cells.index, fill_value=False)
        values = values | {first: np.where(is_zero, 0, values[first])}
    else:
        rows, values = rows.take(np.arange(count)), {role: x[:count] for role, x in values.items()}
    return rows, with_denominators(lambda: rows, values, per, zeros is not None, interview.notes)


def _cells_of(
    frame: Any, names: dict[str, Hashable], notes: list[str]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The rows that are cells, and each role's column. A sheet of wide blocks is stacked first."""
    notes.extend(notes_of(frame))
    try:
        frame, columns = find_columns(frame, **names)
    except InputError:
        if not isinstance(frame, pd.DataFrame) or (long := stacked(frame)) is None:
            raise
        frame, columns = find_columns(long, **names)
        notes.append("The classes along the top were stacked, to give a row for each cell.")
    return cell_rows(frame, columns, notes), columns


def _refuse_repeats(rows: LexisGrid, key: Array, others: pd.DataFrame) -> None:
    """Refuse two rows for one cell, and name the column that tells them apart."""
    counts = pd.Series(key).groupby(key).cumcount().to_numpy()
    if not counts.any():
        return
    codes = {name: pd.factorize(series)[0] for name, series in others.iloc[:, :40].items()}
    # A column of measurements tells any two rows apart, and so explains nothing.
    few = [name for name in codes if codes[name].max() < max(2 * counts.max() + 2, len(key) // 8)]
    few.sort(key=lambda name: codes[name].max())
    mend = (
        "No other column tells them apart. Add the rows up or remove the repeats; if each row is "
        "one person, use CohortTable.from_records."
    )
    for names in [*combinations(few, 1), *combinations(few[:8], 2)]:
        if not pd.DataFrame(np.column_stack([key, *(codes[n] for n in names)])).duplicated().any():
            mend = (
                f"They differ in {listing(map(repr, names))}: keep the rows for one value, add "
                f"them up, or give group={names[0]!r}."
            )
            break
    raise InputError(f"There is more than one row for {rows.named(counts == 1)}. {mend}")


def locate_values(frame: Any, names: dict[str, Hashable], role: str, notes: list[str]) -> Located:
    """One frame of a pair. ``names`` gives its columns of labels, and that of ``role``."""
    frame, columns = _cells_of(frame, names, notes)
    rows = locate(frame, columns, role, notes)
    _refuse_repeats(rows, rows.key(), frame.drop(columns=list(columns.values())))
    return rows, numeric_column(frame, columns[role])


def join(
    parts: dict[str, Located],
    per: float | None,
    name: Any,
    cohort_width: float | None,
    interview: Interview,
) -> Observations:
    """Match the cells of numerators and denominators by their classes, never by position."""
    (first_role, (rows, numbers)), *others = parts.items()
    notes, count = interview.notes, len(rows)
    orders = [grid.groups for grid, _ in parts.values()]
    order = next((order for order in orders if order != in_natural_order(order)), rows.groups)
    if first_role != "mean":
        rows = with_absent_ages(rows, numbers, others[0][1][0])
    rows = with_absent_rows(rows, listed_cells(rows, ~np.isnan(numbers)))
    values = {first_role: _padded(numbers, len(rows))}
    for role, (other, numbers) in others:
        found = _matching_rows(rows, other, first_role, role, notes)
        if (alone := (found < 0) & (np.arange(len(rows)) < count)).any():
            raise InputError(
                f"Only the table of {first_role} has a row for {rows.named(alone)}. Give both "
                "tables the same cells; a missing value may be left blank."
            )
        values[role] = np.where(found < 0, np.nan, numbers[found])
    rows, values = _with_zeros(rows, values, count, per, interview)
    rows = rows.with_groups(tuple(group for group in order if group in rows.groups))
    by_cell = rows.key().argsort()
    rows, values = rows.take(by_cell), {role: values[role][by_cell] for role in values}
    kept, family = checked_family(rows, values, name, "events" in parts, notes)
    data = assemble(rows.take(kept), family, None, cohort_width, notes)
    return replace(data, outcome="mean" if first_role == "mean" else "events")


def _matching_rows(
    one: LexisGrid, other: LexisGrid, role: str, other_role: str, notes: list[str]
) -> Array:
    """The row of ``other`` for each row of ``one``. It is −1 if there is none."""

    def by_interval(classes: Classes) -> dict[Any, str]:
        ends = zip(classes.lower, classes.upper, strict=True)
        return dict(zip(ends, classes.labels, strict=True))

    def by_age(spans: Classes) -> dict[Any, str]:
        if one.ages_change or other.ages_change:  # where open classes end depends on all the others
            spans = replace(spans, upper=np.where(open_above(spans), np.inf, spans.upper))
        return by_interval(spans)

    places = []
    for what, mine, theirs in [
        ("age", by_age(one.spans), by_age(other.spans)),
        ("period", by_interval(one.periods), by_interval(other.periods)),
        ("group", {g: g for g in one.groups}, {g: g for g in other.groups}),
    ]:
        differences = [
            f"only the table of {name} has {listing(repr(a[key]) for key in a if key not in b)}"
            for name, a, b in [(role, mine, theirs), (other_role, theirs, mine)]
            if a.keys() - b.keys()
        ]
        if mine.keys() - theirs.keys():
            raise InputError(
                f"The {what} labels of the two tables differ: {'; '.join(differences)}. "
                "Give both the same classes."
            )
        notes.extend(f"Left out, as {text}." for text in differences)
        places.append(np.array([list(theirs).index(key) for key in mine] or [0]))
    wanted = replace(
        other, age=places[0][one.age], period=places[1][one.period], group=places[2][one.group]
    )
    return pd.Index(other.key()).get_indexer(wanted.key())
