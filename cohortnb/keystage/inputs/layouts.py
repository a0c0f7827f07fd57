"""Settle whether a file is wide or long, and bring it to a row for each individual."""

from typing import Any, Literal, get_args

import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import determines, only
from cohortnb.common.frames.selection import levels, narrowed, select
from cohortnb.common.frames.totals import is_total
from cohortnb.common.frames.value_labels import as_codes
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.wording import listing
from cohortnb.keystage.inputs import layout_detection
from cohortnb.keystage.inputs.long_format import (
    from_long,
    is_sorted,
    order_of_rows,
    subject_columns,
)
from cohortnb.keystage.inputs.panel import from_wide

Layout = Literal["wide", "long"]
LAYOUTS = (("wide: a row an individual", "wide"), ("long: a row a measurement", "long"))


def find_layout(frame: pd.DataFrame, wide: layout_detection.Wide, interview: Interview) -> str:
    evidence: str | None = "wide"
    named = interview.answers.get("stages", ())
    are_columns = isinstance(named, list | tuple) and named and set(named) <= set(frame.columns)
    may_be_long = layout_detection.may_be_long(frame, wide.stages)
    if {"subject", "stage", "value"} & interview.answers.keys():
        evidence = "long"
    elif not are_columns and (may_be_long or not wide.evident):
        stage = layout_detection.long_roles(frame.drop(columns=wide.stages * wide.evident))[1]
        several = layout_detection.is_life_table(wide.stages) or (
            wide.evident and len(wide.stages) > 2
        )
        if stage is not None:
            fewer = frame[stage].nunique() < len(wide.stages) or layout_detection.is_life_table(
                wide.stages
            )
            evidence = "wide" if several and fewer else None if several else "long"
        elif not wide.evident and may_be_long:
            evidence = None
    question = "Is each row an individual, with a column for each stage, or one measurement?"
    columns = listing(map(repr, frame.columns), 20)
    how = f"Give stages= for the first, or subject=, stage= and value=. The columns are {columns}."
    field = Field("layout", "Layout", "one", LAYOUTS, question, how)
    layout = interview.settle(field, evidence)
    interview.require()
    return arguments.choice(layout, "layout", get_args(Layout))


def of_wide(
    frame: pd.DataFrame, wide: layout_detection.Wide, interview: Interview
) -> tuple[pd.DataFrame, list[Any]]:
    if subject := layout_detection.wide_subject(frame, wide.stages):
        taken = [*wide.stages, *(c for c in frame if frame[c].dtype.kind in "iuf")]
        ways = {"pool": "keep them all, as individuals"}
        (frame,) = select(interview, [frame], [subject], taken, ways, "Each individual").frames
    else:
        (frame,) = narrowed(interview, [frame])
    question = "Which columns are the stages, from the first to the last?"
    choices = as_choices(layout_detection.measured(frame))
    field = Field("stages", "Stages in order", "order", choices, question, suggestion=wide.stages)
    stages = interview.settle(field, wide.stages if wide.evident else None)
    interview.require()
    panel = from_wide(frame, stages, None)
    interview.notes.extend(panel.notes)
    frame = as_codes(frame, panel.stages)[0]
    kept = len(panel.values) == len(frame) or not frame.index.is_unique
    return (frame if kept else frame.loc[panel.factors.index]).copy(deep=False), list(panel.stages)


def of_long(frame: pd.DataFrame, interview: Interview) -> tuple[pd.DataFrame, list[Any]]:
    """Spread out to a row for each individual, with every column that is steady within one."""
    choices, (subject, stage) = as_choices(frame.columns), layout_detection.long_roles(frame)
    question = "Which column, or columns together, name each individual?"
    field = Field("subject", "Subject", "several", choices, question)
    subject = interview.settle(field, subject)
    question = "Which column holds the stage or time?"
    field = Field("stage", "Stage", "one", choices, question)
    stage = interview.column(field, frame, stage)
    interview.require()
    subject = subject_columns(frame, subject)
    numbers = layout_detection.varying(frame, subject, stage)
    named = [c for c in numbers if fit_to_role(c, "outcome") > 2]
    field = Field(
        "value",
        "Value",
        "one",
        as_choices(c for c in layout_detection.measured(frame) if c not in (*subject, stage)),
        "Which column holds the measurements?",
    )
    value = interview.column(field, frame, only(numbers) if len(numbers) < 2 else only(named))
    taken = numbers if value is None else [value]
    keys = [[*subject, stage]]
    (frame,) = select(interview, [frame], keys, taken, {}, "Each individual's stage").frames
    interview.require()

    if unused := [c for c in numbers if c != value]:
        interview.notes.append(f"Measured too, but not analysed: {listing(map(repr, unused))}.")
    labels = [label for label in levels(frame[stage]) if not is_total(label)]
    question = f"What is the order of the stages {listing(map(repr, labels), 12)}?"
    field = Field("stages", "Stages in order", "order", as_choices(labels), question, "", labels)
    stages = interview.settle(field, _evident_order(frame, subject, stage, labels))
    interview.require()
    others = [c for c in frame if c not in (stage, value) and determines(frame, subject, c)]
    panel = from_long(frame, subject, stage, value, None, stages, also=others)
    interview.notes.extend(
        [*panel.notes, f"Each individual's {value!r} was spread out by {stage!r}."]
    )
    stages = panel.stages.tolist()
    wide = panel.labels.drop(columns=[*stages, *subject * (len(subject) < 2)], errors="ignore")
    wide = pd.concat([wide, panel.frame().rename_axis(columns=None)], axis=1)
    wide.attrs["individual"] = "subject"
    return wide.rename_axis([None] * wide.index.nlevels), stages


def _evident_order(
    frame: pd.DataFrame, subject: list[Any], stage: Any, labels: list[Any]
) -> list[Any] | None:
    """A declared order, that of the labels' numbers or words, or one that all the rows keep."""
    if getattr(frame[stage].dtype, "ordered", False):
        return [label for label in frame[stage].cat.categories if label in labels]
    if ordered := layout_detection.in_time_order(labels):
        return ordered
    rows = frame[frame[stage].isin(labels)]
    who = rows.groupby(subject, dropna=False, observed=True).ngroup().to_numpy()
    order = order_of_rows(who, pd.Index(labels).get_indexer(rows[stage]), len(labels))
    ordered = [labels[i] for i in order or ()]
    return None if is_sorted(ordered) else ordered
