"""Check the numbers in located rows, and put them in order as observations."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import in_use
from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Binomial, Family, Gaussian, Poisson
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.inputs.build.changing_ages import change_notes, refuse_overlaps
from cohortnb.apc.inputs.build.column_blocks import A_YEAR
from cohortnb.apc.inputs.build.input_warnings import absent_cells, doubtful_classes, doubtful_counts
from cohortnb.common import arguments
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

VALUE_ROLES = ("events", "rate", "exposure", "trials", "mean", "size", "sd")
_OUTCOMES = (
    {"events", "exposure"},
    {"events", "rate"},
    {"rate", "exposure"},
    {"events", "trials"},
    {"mean"},
    {"mean", "size"},
    {"mean", "size", "sd"},
)


def value_roles(given: Collection[str]) -> list[str]:
    """The roles that describe the outcome, numerator first, if they make up one family."""
    roles = [role for role in VALUE_ROLES if role in given]
    if set(roles) not in _OUTCOMES:
        raise InputError(
            "Give events= with exposure= (Poisson; rate= may stand for either), events= with "
            "trials= (binomial), or mean= with, if known, size= and sd= (Gaussian). You gave "
            f"{listing(roles, 7) or 'none'}."
        )
    return roles


def checked_family(
    rows: LexisGrid, values: dict[str, Array], name: Any, were_counted: bool, notes: list[str]
) -> tuple[Array, Family]:
    """Which rows have data, and their likelihood. Impossible numbers are refused.

    ``name`` is what the events are called, and ``were_counted`` says that they came from no rates.
    """
    values = dict(values)
    if "sd" in values:  # one individual has no standard deviation, and needs none
        values["sd"] = np.where((values["size"] <= 1) & np.isnan(values["sd"]), 0, values["sd"])
    for role, numbers in values.items():
        _refuse(rows, np.isinf(numbers), f"There is an infinite value for {role}")
        if role != "mean":
            _refuse(rows, numbers < 0, f"There is a negative value for {role}")
    roles = value_roles(values)
    top = values[roles[0]]
    size = values[roles[1]] if len(roles) > 1 else np.ones(len(rows))
    if "events" in values:
        _refuse(rows, (top > 0) & (size == 0), f"There are events but no {roles[1]}")
    if "trials" in values:
        _refuse(rows, top > size * (1 + 1e-12), "There are more events than trials")

    empty = size == 0
    missing = np.any([np.isnan(numbers) for numbers in values.values()], axis=0) & ~empty
    listed = listed_cells(rows, ~np.isnan(top))
    for left_out, reason in [(missing & listed, "with a missing value"), (empty, "of size zero")]:
        if left_out.any():
            cells = counted(left_out.sum(), "cell")
            notes.append(f"Left out {cells} {reason}: {rows.named(left_out)}.")
    kept = ~(missing | empty)
    if not kept.any():
        raise InputError(f"No cell has a value for {listing(roles)}. Check the columns' roles.")
    top, size = top[kept], size[kept]
    if were_counted:
        notes.extend(doubtful_counts(top, size if "exposure" in values else None, name))
        notes.extend(absent_cells(rows.take(listed)))
    if "exposure" in values:
        return kept, Poisson(top / size, size)
    if "trials" in values:
        return kept, Binomial(np.minimum(top / size, 1.0), size)
    within = np.maximum(size - 1, 0) * values["sd"][kept] ** 2 if "sd" in values else None
    return kept, Gaussian(top, size, within)


def listed_cells(rows: LexisGrid, has_value: Array) -> Array:
    """Which rows are cells. A blank in a class that its period does not use is not."""
    if not rows.ages_change:
        return np.ones(len(rows), dtype=bool)
    return in_use(rows.spans, rows.take(has_value).present())[rows.slots(), rows.age]


def _refuse(rows: LexisGrid, wrong: Array, fault: str) -> None:
    if wrong.any():
        raise InputError(
            f"{fault} in {rows.named(wrong)}. Correct the number, or leave the cell blank."
        )


def patterns_of(covariates: pd.DataFrame) -> Array:
    """A number for each distinct row of covariates, whatever the order of the rows; -1 if any
    value is missing."""
    pattern = np.zeros(len(covariates), dtype=np.int64)
    missing = np.zeros(len(covariates), dtype=bool)
    for _, series in covariates.items():
        codes, distinct = pd.factorize(series, sort=True)
        missing |= codes < 0
        pattern = pd.factorize(pattern * (len(distinct) + 1) + codes + 1, sort=True)[0]
    return np.where(missing, -1, pattern)


def assemble(
    rows: LexisGrid,
    family: Family,
    covariates: pd.DataFrame | None,
    cohort_width: float | None,
    notes: list[str],
) -> Observations:
    """Sort the rows by cell, and drop the classes that have none."""
    rows = _without_empty_classes(rows, notes)
    if rows.ages.lower[0] > A_YEAR > rows.periods.lower[-1]:
        raise InputError(
            f"The ages start at {rows.ages.labels[0]} and the periods at "
            f"{rows.periods.labels[0]}. Give the two columns the other way round."
        )
    refuse_overlaps(
        rows,
        'Keep one set of classes in each period; a label such as "25-29" includes both its ends.',
    )
    notes.extend([*change_notes(rows), *doubtful_classes(rows)])
    rows = replace(rows, cohort_width=arguments.width(cohort_width, "cohort_width"))
    key = rows.key()
    _, first, cell = np.unique(key, return_index=True, return_inverse=True)
    order = first if covariates is None else np.lexsort([patterns_of(covariates), key])
    data = Observations(rows.take(first), cell, family, "", covariates=covariates).take(order)
    _ = data.grid.shares  # refuses too many cohorts now, and not at the first fit
    return data


def _without_empty_classes(rows: LexisGrid, notes: list[str]) -> LexisGrid:
    used_ages, age = np.unique(rows.age, return_inverse=True)
    used_periods, period = np.unique(rows.period, return_inverse=True)
    used_groups, group = np.unique(rows.group, return_inverse=True)
    for what, labels, used in [
        ("age class", rows.spans.labels, used_ages),
        ("period", rows.periods.labels, used_periods),
        ("group", rows.groups, used_groups),
    ]:
        if unused := [labels[i] for i in np.setdiff1d(np.arange(len(labels)), used)]:
            notes.append(f"Left out the {what} {listing(unused)}, for want of data.")
    groups = tuple(rows.groups[i] for i in used_groups) if rows.groups else ()
    return LexisGrid(
        rows.spans.take(used_ages), rows.periods.take(used_periods), groups, age, period, group
    )
