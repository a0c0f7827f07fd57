"""Individual records, collapsed without loss to cells, or to patterns of covariates in cells."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Binomial, Family, Gaussian, Poisson
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.engine.fixed_effects import covariate_columns
from cohortnb.apc.inputs.build.assembly import assemble, patterns_of
from cohortnb.apc.inputs.build.binning import (
    Binning,
    classify,
    classify_ages,
    classify_changing_ages,
)
from cohortnb.apc.inputs.build.class_labels import find_columns, read_groups
from cohortnb.apc.inputs.build.input_warnings import doubtful_outcome
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.columns import notes_of, numeric_column
from cohortnb.common.frames.value_labels import as_codes, codes_of, is_no_answer
from cohortnb.common.input_warnings import WarningNote, coded_values
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "はい", "あり", "有"], 1.0),
    **dict.fromkeys(["no", "n", "false", "いいえ", "なし", "無"], 0.0),
    "": np.nan,
}

FamilyName = Literal["binomial", "poisson", "gaussian"]


def read_records(
    frame: Any,
    names: dict[str, Hashable],
    binnings: tuple[Binning, Binning],
    family: str | None,
    formula: str | None,
    cohort_width: float | None,
    notes: list[str],
) -> Observations:
    """A frame with a row for each person. ``names`` gives the column for each role."""
    notes.extend(notes_of(frame))
    frame, columns = find_columns(frame, **names)
    if "outcome" not in columns:
        raise InputError("Name the column that holds the outcome, with outcome=.")
    covariates = covariate_columns(frame, formula)
    named = [*columns.values(), *([] if covariates is None else covariates.columns)]
    frame = _yes_as_one(frame[list(dict.fromkeys(named))], columns["outcome"], notes)
    frame = _complete(frame, columns, notes)
    y = _numbers(frame, columns["outcome"])
    kind = _kind(y, frame, columns, family, notes)
    for name in [] if covariates is None else covariates.select_dtypes("number"):
        notes.extend(coded_values(_numbers(frame, name), f"The covariate {name!r}"))

    fixed = classify_ages(frame, columns["age"], binnings[0], notes)
    period, periods = classify(frame, columns["period"], binnings[1], notes)
    groups: tuple[str, ...] = ()
    key = period  # becomes LexisGrid.key() in place, to spare a pass over many records
    if "group" in columns:
        group, groups = read_groups(frame[columns["group"]])
        key *= len(groups)
        key += group
    age, ages = fixed or classify_changing_ages(frame[columns["age"]], key, binnings[0], notes)
    key *= len(ages)
    key += age

    weights = kish_weights(_numbers(frame, columns["weight"]), key) if "weight" in columns else None
    if weights is not None:
        notes.append("Survey weights: each cell has its weighted mean and Kish's effective size.")
    row = key
    if covariates is not None:
        covariates = frame[covariates.columns]
        combined = key * len(frame) + patterns_of(covariates)
        _, first, row = np.unique(combined, return_index=True, return_inverse=True)
        covariates = covariates.iloc[first].reset_index(drop=True)
    exposure = _numbers(frame, columns["exposure"]) if "exposure" in columns else None
    used, likelihood = _collapse(kind, row, y, weights, exposure)

    rest, age = np.divmod(used if covariates is None else key[first], len(ages))
    rows = LexisGrid(ages, periods, groups, age, *np.divmod(rest, max(len(groups), 1)))
    data = assemble(rows, likelihood, covariates, cohort_width, notes)
    outcome, group_name = str(columns["outcome"]), str(columns.get("group", "group"))
    return replace(data, outcome=outcome, group_name=group_name, formula=formula)


def _yes_as_one(frame: pd.DataFrame, outcome: Hashable, notes: list[str]) -> pd.DataFrame:
    """Code an outcome of yes and no. Other words need the codes that their file gave them."""
    if frame[outcome].dtype.kind != "O":
        return frame
    codes, distinct = pd.factorize(frame[outcome])
    words = [fold(label) for label in distinct[:100]]
    if set(words) <= ANSWERS.keys() and len(words) == len(distinct):
        notes.append(f"In {outcome!r}, yes was counted as 1 and no as 0.")
        frame = frame.copy(deep=False)
        frame[outcome] = np.array([*map(ANSWERS.get, words), np.nan])[codes]
    elif codes_of(frame, outcome):
        frame, told = as_codes(frame, [outcome])
        notes.extend(told)
        if odd := [label for label in distinct if is_no_answer(label)]:
            notes.append(
                WarningNote(
                    f"{listing(map(repr, odd))} counts as a score of {outcome!r}. If it means no "
                    f"answer, give read_table missing={{{outcome!r}: {odd!r}}}."
                )
            )
    elif len(words) == 2 and not any(letter.isdigit() for letter in "".join(words)):
        raise InputError(
            f"The outcome {outcome!r} holds the words {listing(map(repr, distinct))}. Code the one "
            "that you want to count as 1 and the other as 0, or write yes and no."
        )
    return frame


def _numbers(frame: pd.DataFrame, column: Hashable) -> Array:
    """A column as numbers. Whole numbers stay as they are, which spares a copy."""
    plain = isinstance(frame[column].dtype, np.dtype) and frame[column].dtype.kind in "biu"
    return frame[column].to_numpy() if plain else numeric_column(frame, column)


def _complete(frame: pd.DataFrame, columns: dict[str, Any], notes: list[str]) -> pd.DataFrame:
    """The records that have every value, and some weight and exposure."""
    amounts = [columns[role] for role in ("outcome", "weight", "exposure") if role in columns]
    gaps = {}
    for name, series in frame.items():
        if name in amounts:
            numbers = _numbers(frame, name)
            if numbers.dtype.kind == "f" and not np.isfinite(numbers.sum()):
                _refuse(frame, np.isinf(numbers), f"{name!r} is infinite")
                gaps[name] = np.isnan(numbers)
        elif not (isinstance(series.dtype, np.dtype) and series.dtype.kind in "biu"):
            gaps[name] = series.isna().to_numpy()
            if series.dtype.kind == "O" and (blank := _blanks(series)):
                gaps[name] = gaps[name] | series.isin(blank).to_numpy()
    if gaps := {name: gap for name, gap in gaps.items() if gap.any()}:
        missing = np.any(list(gaps.values()), axis=0)
        each = listing(f"{name} {gap.sum():,}" for name, gap in gaps.items())
        notes.append(f"Left out {counted(missing.sum(), 'record')} with a missing value ({each}).")
        frame = frame[~missing]
    for role in ("exposure", "weight"):
        if role in columns:
            numbers = _numbers(frame, columns[role])
            _refuse(frame, numbers < 0, f"The {role} {columns[role]!r} is negative")
            if (none := numbers == 0).any():
                if role == "exposure":
                    events = _numbers(frame, columns["outcome"]) > 0
                    _refuse(frame, none & events, "There are events but no exposure")
                notes.append(f"Left out {counted(none.sum(), 'record')} whose {role} is zero.")
                frame = frame[~none]
    if frame.empty:
        raise InputError(f"No record has a value in all of {listing(map(repr, frame.columns))}.")
    return frame


def _blanks(series: pd.Series) -> list[str]:
    return [x for x in series.unique() if isinstance(x, str) and not x.strip()]


def _refuse(frame: pd.DataFrame, wrong: Array, fault: str) -> None:
    if wrong.any():
        raise InputError(
            f"{fault} in row {listing(frame.index[wrong])}. Correct the value, or leave it blank."
        )


def _kind(
    y: Array, frame: pd.DataFrame, columns: dict[str, Any], family: str | None, notes: list[str]
) -> str:
    """The family that the user named, or else the one that the outcome suggests."""
    name, least, most = columns["outcome"], float(y.min()), float(y.max())
    two_values = most - least <= 1 and least % 1 == 0
    if two_values and y.dtype.kind == "f":
        two_values = bool(((y == least) | (y == least + 1)).all())
    binary = two_values and least >= 0 and most <= 1
    if guessed := family is None:
        family = "poisson" if "exposure" in columns else "binomial" if binary else "gaussian"
        if family == "gaussian" and two_values:
            notes.append(f"{name!r} was read as a score. If it is yes or no, code it as 1 and 0.")
    family = arguments.choice(family, "family", get_args(FamilyName))
    if family == "binomial" and not binary:
        _refuse(frame, (y != 0) & (y != 1), f"The binomial outcome {name!r} is neither 0 nor 1")
    if family == "poisson" and least < 0:
        _refuse(frame, y < 0, f"The count {name!r} is negative")
    if family != "poisson" and "exposure" in columns:
        raise InputError(f"exposure= is for counts, and does not go with family={family!r}.")
    if family != "binomial" and not two_values:
        stray = guessed and family == "gaussian"
        notes.extend(doubtful_outcome(y, name, (least, most), stray))
    return family


def kish_weights(weights: Array, cell: Array) -> Array:
    """Weights rescaled so that each cell's add up to its effective size, (sum w)^2 / sum w^2."""
    weights = weights / weights.max()
    return weights * np.bincount(cell, weights)[cell] / np.bincount(cell, weights**2)[cell]


def _collapse(
    kind: str, row: Array, y: Array, weights: Array | None, exposure: Array | None
) -> tuple[Array, Family]:
    """The rows that hold anyone, and their sufficient statistics."""
    size = np.bincount(row, weights)
    used = np.flatnonzero(size)

    def total(values: Array) -> Array:
        return np.bincount(row, values if weights is None else values * weights)[used]

    size = size[used].astype(float) if exposure is None else total(exposure)
    if kind == "poisson":
        return used, Poisson(total(y) / size, size)
    if kind == "binomial":
        return used, Binomial(np.minimum(total(y) / size, 1.0), size)
    centre = float(y[:: max(len(y) // 1000, 1)].mean())  # keeps the squares from cancelling
    centred = np.subtract(y, centre, dtype=float)
    mean = total(centred) / size
    within = total(np.square(centred, out=centred)) - size * mean**2
    return used, Gaussian(mean + centre, size, np.maximum(within, 0.0))
