"""``read``: from one file or two to a cohort table, asking whatever they leave open."""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from cohortnb.apc.inputs.build.binning import Binning
from cohortnb.apc.inputs.build.records import FamilyName, read_records
from cohortnb.apc.inputs.build.regrouping import LeftOver
from cohortnb.apc.inputs.build.zero_cells import Absent
from cohortnb.apc.inputs.detect import (
    age_period_columns,
    outcome_columns,
    publishers,
    record_columns,
    year_labels,
)
from cohortnb.apc.inputs.detect.counted_cells import read_counted
from cohortnb.apc.inputs.detect.outcome_columns import RECORDS, Kind
from cohortnb.apc.inputs.detect.reshaping import named_alike
from cohortnb.apc.inputs.detect.sheets import Sheet
from cohortnb.apc.inputs.detect.year_labels import AXES
from cohortnb.apc.table import CohortTable
from cohortnb.common import arguments
from cohortnb.common.frames.columns import notes_of
from cohortnb.common.frames.selection import Pool, Where, narrowed
from cohortnb.common.input_warnings import announce
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.errors import InputError
from cohortnb.reading.table import Source, as_frame


def read(
    source: Source,
    denominators: Source | None = None,
    *,
    where: Where | None = None,
    group: Hashable = None,
    pool: Pool = None,
    shared: bool | None = None,
    kind: Kind | None = None,
    age: Hashable = None,
    period: Hashable = None,
    second_age: Hashable = None,
    second_period: Hashable = None,
    leave_out: Sequence[Hashable] | None = None,
    events: Hashable = None,
    exposure: Hashable = None,
    trials: Hashable = None,
    rate: Hashable = None,
    mean: Hashable = None,
    size: Hashable = None,
    sd: Hashable = None,
    per: float | None = None,
    outcome: Hashable = None,
    event: object = None,
    no_answer: Sequence[object] | None = None,
    weights: Hashable = None,
    family: FamilyName | None = None,
    covariates: str | None = None,
    absent: Absent | None = None,
    open_top: bool | None = None,
    century: int | None = None,
    age_start: float | None = None,
    age_step: float | None = None,
    period_start: float | None = None,
    period_step: float | None = None,
    age_width: float | None = None,
    period_width: float | None = None,
    cohort_width: float | None = None,
    left_over: LeftOver | None = None,
    **options: Any,
) -> CohortTable:
    """Read a cohort table from a file as it came.

    A role is filled only if a name, a known layout or the values leave no doubt. Otherwise a
    `~cohortnb.Question` asks, and a keyword answers it.

    Parameters
    ----------
    source
        Anything that `~cohortnb.read_table` takes, or a DataFrame.
    denominators
        A second file, with the populations, rates or sizes. It may cover more.
    where
        The value to keep, or a list of them, for each of some columns: ``{"cause": "Stroke"}``.
    group
        A column that splits the data into groups, such as sex.
    pool
        A column, or a list of them, to add the counts up over.
    shared
        Whether the pooled values have one population between them, as causes of death do.
    kind
        What the numbers are. Naming their columns says so too.
    age, period, second_age, second_period
        The columns of ages and of periods, and those of the second file if they differ.
    leave_out
        Labels of ages or periods whose rows are not wanted.
    events, exposure, trials, rate, mean, size, sd
        The columns of values, as in `CohortTable.from_frame`. In a wide sheet, the numbers are
        called "value".
    per
        The person-years that the rates are per, such as 100_000.
    outcome, event, no_answer
        For a row a person, the column to analyse; and if it holds answers such as "agree", the one
        or several that count as 1, and those that count as missing.
    weights, family
        As in `CohortTable.from_records`. ``weights=False`` says there are none.
    covariates
        A formula in other columns.
    absent
        Whether cells with no count are "zero" or "missing". It is asked if they may be zeros.
    open_top
        Whether the second file's last age, such as 100, stands for all older ones too.
    century
        That of the earliest period, such as 1900, if the years have two digits.
    age_start, age_step, period_start, period_step
        If classes are numbered or unlabelled, where the first starts and how many years each has.
        With a width, a start also says where the wider classes begin.
    age_width, period_width, cohort_width, left_over
        Wider classes, as in `CohortTable.regrouped`.
    **options
        Any options of `~cohortnb.read_table`, such as ``encoding``. ``sheet`` may be a pair, for
        the numerators and the denominators.

    Returns
    -------
    CohortTable
        The checked table. Hold its ``description`` against the source, and read its ``notes``.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> read(datasets.load("bladder_cancer")).description
    '42,531 deaths in 371,636,255 person-years; 11 ages × 5 periods'
    """
    answers = {k: v for k, v in locals().items() if k not in ("source", "denominators", "options")}
    sources: Any = [source] if denominators is None else [source, denominators]
    if isinstance(source, list | tuple) and len(source) == 2 and denominators is None:
        sources = source
    each = [options] * len(sources)
    if isinstance(sheets := options.get("sheet"), list | tuple) and len(sheets) == 2:
        sources, each = [sources[0], sources[-1]], [options | {"sheet": x} for x in sheets]
    interview = Interview(answers)
    table = understand(list(map(as_frame, sources, each)), interview)
    interview.refuse_needless(table.description)
    return table


def understand(frames: Sequence[pd.DataFrame], interview: Interview) -> CohortTable:
    """What `read` does, with each step on record in ``interview``."""
    interview.notes.extend(note for frame in frames for note in notes_of(frame))
    sheets = [publishers.recognised(frame, interview) for frame in frames]
    sheets = named_alike(outcome_columns.in_order(age_period_columns.find_axes(sheets, interview)))
    kind = outcome_columns.find_kind(sheets, interview)
    formula = arguments.formula(interview.given("covariates"))
    if kind == RECORDS:
        return _of_records(sheets[0], formula, interview)
    data = read_counted(sheets, kind, formula, interview)
    if not sheets[0].blocks:
        interview.settle(Field("covariates", "Covariates", "text"))
    widths = _widths(interview)
    table = _with_two_periods(CohortTable(data, announce(interview.notes)))
    if widths["age_width"] is None and widths["period_width"] is None:
        return table
    field = Field("left_over", "Years left over", "one", as_choices(("drop", "keep")))
    return table.regrouped(**widths, left_over=interview.settle(field, "drop"))


def _widths(interview: Interview) -> dict[str, Any]:
    widths = {
        f"{what}_width": interview.settle(Field(f"{what}_width", f"{what.title()} width", "number"))
        for what in (*AXES, "cohort")
    }
    numbered = {field.keyword for field in interview.fields}
    for what in AXES:
        start = Field(f"{what}_start", f"First {what}", "number")
        if widths[f"{what}_width"] is not None:
            is_asked = start.keyword in numbered
            widths[start.keyword] = (
                interview.given(start.keyword) if is_asked else interview.settle(start)
            )
    return widths


def _of_records(sheet: Sheet, formula: str | None, interview: Interview) -> CohortTable:
    roles = record_columns.find_record_roles(sheet, interview)
    (frame,), keys = narrowed(interview, [sheet.frame]), outcome_columns.keys_of(sheet)
    frame = year_labels.readable_rows(frame, keys, interview)
    for what, column in zip(AXES, keys, strict=True):
        frame = year_labels.in_years(frame, column, what, interview)
    if roles["outcome"] is not None:
        frame = record_columns.with_event(frame, roles["outcome"], interview)
    interview.require()
    interview.settle(Field("covariates", "Covariates", "text"))
    widths = _widths(interview)
    age, period = (Binning(w, widths[f"{w}_width"], widths.get(f"{w}_start")) for w in AXES)
    roles |= {"weight": roles.pop("weights"), "age": keys[0], "period": keys[1]}
    family, notes = interview.given("family"), interview.notes
    data = read_records(frame, roles, (age, period), family, formula, widths["cohort_width"], notes)
    if roles["weight"] is not None:
        notes.append(f"The records are weighted by {roles['weight']!r}.")
    return _with_two_periods(CohortTable(data, announce(notes)))


def _with_two_periods(table: CohortTable) -> CohortTable:
    for what, labels in (("age", table.ages), ("period", table.periods)):
        if len(labels) < 2:
            raise InputError(
                f"There is only one {what} ({labels[0]}), and a cohort table needs more."
            )
    return table
