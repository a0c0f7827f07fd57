"""Long data, with a row a measurement, to a row an individual."""

import re
from collections.abc import Hashable, Iterable, Sequence
from datetime import date, timedelta
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from numbers import Real
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from cohortnb.common.formulas import Formula, columns_in
from cohortnb.common.frames.class_labels import fold, natural_key
from cohortnb.common.frames.columns import factorise, find_column, notes_of, numeric_column
from cohortnb.common.frames.time_order import named_order
from cohortnb.common.frames.totals import is_total
from cohortnb.common.frames.value_labels import as_codes
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.panel import Panel, Stages, names_in, require_frame, require_stages

Subject = Hashable | Sequence[Hashable]

MAX_SPARSITY = 20  # cells of the wide table for each measurement
BASELINE = re.compile(
    r"base ?line|bl|pre(-?(treatment|dose|test))?|before|ベースライン|(投与|治療)前"
)
_ISO_DATE = re.compile(r"\d{4}([-/年])\d\d?([-/月]\d\d?日?)?月?([ t][\d:]+)?")


def from_long(
    frame: pd.DataFrame,
    subject: Subject,
    stage: Hashable,
    value: Hashable,
    factors: Formula,
    stages: Stages | None,
    also: Sequence[Hashable] = (),
) -> Panel:
    """Spread the measurements out by stage. A subject with no row at a stage is missing there.

    The columns in ``also`` are kept as the panel's labels.
    """
    require_frame(frame)
    keys = subject_columns(frame, subject)
    stage, value = find_column(frame, stage, "stage"), find_column(frame, value, "value")
    if len({*keys, stage, value}) < len(keys) + 2:
        raise InputError("subject, stage and value must be different columns.")
    frame, coded = as_codes(frame, [value])
    notes = (*notes_of(frame), *coded)
    who, subjects = identify(frame, keys)
    when, labels = identify(frame, [stage])
    totals = _are_totals(subjects)[who] | _are_totals(labels)[when]
    if totals.any():
        notes += (f"Left out as totals: {totals.sum():,} of the rows.",)
        frame = frame[~totals]
        who, subjects = identify(frame, keys)
        when, labels = identify(frame, [stage])
    if stages is None:
        require_stages(labels.tolist())
        order, how = _stage_order(labels, who, when)
        notes += how
    else:
        order = _chosen(labels, stages)
    if len(subjects) * len(order) > MAX_SPARSITY * len(frame):
        raise InputError(
            f"The {len(subjects):,} subjects share few of the {len(order):,} values of {stage!r}. "
            "Group the times into stages that all subjects have."
        )
    position = np.full(len(labels), -1)
    position[order] = np.arange(len(order))
    values = _spread(frame, value, who, position[when], subjects, labels[order])
    used = columns_in(frame, factors)
    roles = dict.fromkeys(also, "cluster") | dict.fromkeys(used, "factor")
    constants, filled = _constants(frame, roles, who, subjects)
    names = pd.Index(labels[order].tolist(), name="stage")
    return Panel(values, names, constants[used], constants[list(also)], "subject", notes + filled)


def subject_columns(frame: pd.DataFrame, subject: Subject) -> list[Hashable]:
    """The column, or the list of columns, that tells individuals apart."""
    names: Sequence[Any] = subject if isinstance(subject, list | tuple) and subject else [subject]
    return [find_column(frame, name, "subject") for name in names]


def identify(frame: pd.DataFrame, columns: list[Hashable]) -> tuple[np.ndarray, pd.Index]:
    """Number the distinct values of some columns, in order of appearance."""
    codes = np.zeros(0, dtype=int)
    for column in columns:
        own, found = factorise(frame[column])
        if (own < 0).any():
            raise InputError(
                f"{column!r} is missing in row {listing(frame.index[own < 0])}, so those "
                "measurements cannot be placed. Fill it in, or leave those rows out."
            )
        codes = pd.factorize(codes * len(found) + own)[0] if len(codes) else own
    if len(columns) == 1:
        return codes, found.rename(columns[0])
    first = np.unique(codes, return_index=True)[1]
    return codes, pd.MultiIndex.from_frame(frame[columns].iloc[first])


def refuse_repeats(rows: pd.Index, subject: Any, stage: Any) -> NoReturn:
    """Raise the error for a subject with several measurements at one stage."""
    raise InputError(
        f"Subject {subject} is measured more than once at stage {stage}, in rows "
        f"{listing(rows)}. Remove or average the repeats; if the same name is used in several "
        "groups, pass a list of columns as subject."
    )


def _are_totals(labels: pd.Index) -> np.ndarray:
    """Where several columns name a subject, only the finest counts: a group may be "total"."""
    if isinstance(labels, pd.MultiIndex):
        labels = labels.get_level_values(int(np.argmax(labels.levshape)))
    if labels.dtype.kind != "O":
        return np.zeros(len(labels), dtype=bool)
    return np.array([is_total(label) for label in labels.tolist()], dtype=bool)


def _chosen(labels: pd.Index, stages: Stages) -> list[int]:
    known = {str(label): i for i, label in enumerate(labels)}
    known |= {label: i for i, label in enumerate(labels)}
    names = names_in(stages, known, "stages")
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"There is no stage {unknown[0]!r} in {labels.name!r}. "
            f"The stages are {listing(map(repr, labels.tolist()), 12)}."
        )
    order = [known[name] for name in names]
    require_stages(labels[order].tolist())
    return order


def _stage_order(
    labels: pd.Index, who: np.ndarray, when: np.ndarray
) -> tuple[list[int], tuple[str, ...]]:
    """A declared order, else the order of the numbers in the labels, else that of the rows."""
    if isinstance(labels.dtype, pd.CategoricalDtype) and labels.dtype.ordered:
        return labels.argsort().tolist(), ()
    order = numeric_order(labels.tolist())
    if order is not None:
        return order, ()
    order = order_of_rows(who, when, len(labels))
    if order is None:
        raise InputError(
            f"Cannot tell the order of the stages {listing(map(repr, labels.tolist()), 12)}. "
            "List them in order with stages=[...]."
        )
    note = f"The stages follow the order of the rows: {listing(labels[order], 12)}."
    if is_sorted(labels[order]):
        if named := named_order(labels.tolist()):
            return named, (f"The stages follow their names: {listing(labels[named], 12)}.",)
        note = WarningNote(
            f"{note} That is alphabetical: if it is not their order, give stages=[...]."
        )
    return order, (note,)


def is_sorted(labels: Iterable[Any]) -> bool:
    """Whether labels are in alphabetical order, which says nothing of time."""
    texts = [fold(label) for label in labels]
    return texts == sorted(texts)


def numeric_order(labels: Sequence[Any]) -> list[int] | None:
    """Positions in order of time, if the labels differ only in a number (after any baseline)."""
    positions = range(len(labels))
    if any(all(isinstance(x, kind) for x in labels) for kind in (Real, date, timedelta)):
        return sorted(positions, key=lambda i: labels[i])
    first = [i for i in positions if BASELINE.fullmatch(fold(labels[i]))][:1]
    keys = {i: natural_key(labels[i]) for i in positions if i not in first}
    wordings = {tuple(str(word).removesuffix("s") for word in key[::2]) for key in keys.values()}
    numbers = {key[1::2] for key in keys.values()}
    dates = all(_ISO_DATE.fullmatch(fold(labels[i])) for i in keys)
    if len(wordings) > 1 or len(numbers) < len(keys):
        return None
    if not dates and sum(len(set(place)) > 1 for place in zip(*numbers, strict=True)) > 1:
        return None  # "01/02/2020" could be in January or in February
    return first + sorted(keys, key=lambda i: keys[i][1::2])


def order_of_rows(who: np.ndarray, when: np.ndarray, count: int) -> list[int] | None:
    """The one order that agrees with every subject's rows, if there is exactly one."""
    by_subject = np.argsort(who, kind="stable")
    who, when = who[by_subject], when[by_subject]
    steps = (who[1:] == who[:-1]) & (when[1:] != when[:-1])
    pairs = {divmod(int(p), count) for p in pd.unique((when[:-1] * count + when[1:])[steps])}
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
    for earlier, later in pairs:
        sorter.add(later, earlier)
    try:
        order = list(sorter.static_order())
    except CycleError:
        return None
    return order if pairs.issuperset(pairwise(order)) else None


def _spread(
    frame: pd.DataFrame,
    value: Hashable,
    who: np.ndarray,
    when: np.ndarray,
    subjects: pd.Index,
    stages: pd.Index,
) -> np.ndarray:
    """``when`` is -1 for a row at a stage that is not analysed."""
    if (when < 0).any():
        frame, who, when = frame.loc[when >= 0, [value]], who[when >= 0], when[when >= 0]
    cell, size = when * len(subjects) + who, len(subjects) * len(stages)
    taken = np.zeros(size, dtype=bool)
    taken[cell] = True
    if taken.sum() < len(cell):
        row = pd.Index(cell).duplicated().argmax()
        refuse_repeats(frame.index[cell == cell[row]], subjects[who[row]], stages[when[row]])
    values = np.full(size, np.nan)
    values[cell] = numeric_column(frame, value)
    return values.reshape(len(stages), len(subjects)).T


def _constants(
    frame: pd.DataFrame, roles: dict[Hashable, str], who: np.ndarray, subjects: pd.Index
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Each subject's one value of each column, and a note where some of its rows are blank."""
    constants, notes = pd.DataFrame(index=subjects), []
    for column, role in roles.items():
        codes = factorise(frame[column])[0]
        stated = np.flatnonzero(codes >= 0)
        source = np.empty(len(subjects), dtype=int)
        source[who] = np.arange(len(who))
        source[who[stated]] = stated
        differs = codes != codes[source][who]
        if (clashes := np.flatnonzero(differs & (codes >= 0))).size:
            row = clashes[0]
            both = frame[column].iloc[[row, source[who[row]]]]
            raise InputError(
                f"The {role} {column!r} changes within subject {subjects[who[row]]}: it is "
                f"{listing(f'{v!r} in row {i}' for i, v in both.items())}. A {role} must keep one "
                "value for a subject: correct it, or use its value at the first stage."
            )
        if differs.any():
            notes.append(
                f"{column!r} is blank in {differs.sum():,} of the rows; "
                "the value in the subject's other rows was used."
            )
        constants[column] = frame[column].array[source]
    return constants, tuple(notes)
