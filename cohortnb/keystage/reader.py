"""``read``: from a file to repeated measurements, asking whatever it leaves open."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.doubts import announce, coded_values
from cohortnb.common.formulas import Formula, columns_in, terms_in
from cohortnb.common.frames.codes import as_codes
from cohortnb.common.frames.columns import determines, notes_of, numeric_column, only
from cohortnb.common.frames.numbering import without_row_numbers
from cohortnb.common.frames.roles import fit_to_role, words_of
from cohortnb.common.frames.selection import Pool, Where, levels, narrowed, select, telling_columns
from cohortnb.common.frames.totals import is_total
from cohortnb.common.questions import Field, Interview, as_choices
from cohortnb.common.words import listing
from cohortnb.keystage import guessing
from cohortnb.keystage.long import Subject, from_long, is_sorted, order_of_rows, subject_columns
from cohortnb.keystage.measurements import Measurements
from cohortnb.keystage.options import Options
from cohortnb.keystage.panel import Stages, from_wide
from cohortnb.reading.table import Source, as_frame

Layout = Literal["wide", "long"]
LAYOUTS = (("wide: a row an individual", "wide"), ("long: a row a measurement", "long"))
SCALES = (("the numbers themselves", False), ("their logarithms", 10))
FROM_FIRST = "from first"
CHANGES = (
    ("measurements", False),
    ("changes from the stage before", True),
    ("changes from the first stage", FROM_FIRST),
)
CHANGE = re.compile(r"\b(?:chg|change|cfb|diff|delta|gain)|^k ?\d|変化")


def read(
    source: Source,
    *,
    stages: Stages | None = None,
    factors: Formula = None,
    where: Where | None = None,
    pool: Pool = None,
    layout: Layout | None = None,
    subject: Subject | None = None,
    stage: Hashable = None,
    value: Hashable = None,
    log: bool | float | None = None,
    changes: bool | Literal["from first"] | None = None,
    **options: Any,
) -> Measurements:
    """Read repeated measurements, wide or long, from a file as it came.

    A role is filled only if a name, the layout or the values leave no doubt. Otherwise a
    `~cohortnb.Question` asks, and a keyword answers it.

    Parameters
    ----------
    source
        Anything that `~cohortnb.read_table` takes, or a DataFrame.
    stages
        The stages in order: columns of wide data, or values of ``stage`` in long data.
    factors
        A formula or a list of terms, as in `fit`; ``[]`` for none. By default, the columns of
        categories.
    where
        The value to keep, or a list of them, for each of some columns: ``{"site": "North"}``.
    pool
        In wide data, a column that tells a subject's rows apart, if each is to count as an
        individual.
    layout
        Whether a row is an individual or a measurement.
    subject, stage, value
        The columns of long data, as in `fit_long`.
    log, changes
        As in `fit`. The counts of a life table are taken in logarithms to base 10.
        ``changes="from first"`` says that each later column is a change from the first.
    **options
        Any options of `~cohortnb.read_table`, such as ``sheet``.

    Returns
    -------
    Measurements
        Ready for `fit`. Hold its ``description`` against the source, and read its ``notes``.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> data = read(datasets.load("asthma"))
    >>> data.stages[-1], data.factors
    ('hour8', 'drug')
    """
    interview = Interview({k: v for k, v in locals().items() if k not in ("source", "options")})
    data = understand([as_frame(source, options)], interview)
    interview.refuse_needless(data.description)
    return data


def understand(frames: Sequence[pd.DataFrame], interview: Interview) -> Measurements:
    """What `read` does, with each step on record in ``interview``."""
    frame = guessing.stages_across(without_row_numbers(frames[0]))
    interview.notes.extend(notes_of(frame))
    frame = frame.copy(deep=False)
    frame.attrs["notes"] = ()
    wide = guessing.wide_stages(frame)
    if _layout(frame, wide, interview) == "long":
        frame, stages = _of_long(frame, interview)
        wide = guessing.Wide(stages, True)
    else:
        frame, stages = _of_wide(frame, wide, interview)
    frame, scale = _scale(frame, stages, wide.changes and stages == wide.stages, interview)
    factors = _factors(frame, stages, interview)
    frame.attrs["notes"] = announce(interview.notes)
    return Measurements(frame, tuple(stages), factors, scale.log, scale.changes)


def _scale(
    frame: pd.DataFrame, stages: list[Any], are_changes: bool, interview: Interview
) -> tuple[pd.DataFrame, Options]:
    """Whether the numbers are survivors, to be taken in logarithms, or changes."""
    values = np.column_stack([numeric_column(frame, stage) for stage in stages])
    steps = np.diff(values, axis=1)
    are_counts = bool(np.nanmin(values, initial=1) >= 0 and not np.nansum(values % 1))
    are_stages = guessing.is_life_table(stages)
    dwindle = are_counts and len(stages) > 2 and np.mean(steps < 0) > 0.9 and not (steps > 0).any()
    evidence = 10 if are_stages and are_counts else None if are_stages or dwindle else False
    question = "These may be the survivors of a life table. Are their logarithms to be taken?"
    field = Field("log", "Scale", "one", SCALES, question, suggestion=False)
    log = interview.settle(field, evidence)
    named = [stage for stage in stages if CHANGE.search(words_of(stage))]
    question = f"Do {listing(map(repr, named), 3)} hold changes, and if so, from what?"
    field = Field("changes", "The stages hold", "one", CHANGES, question, suggestion=False)
    changes = interview.settle(field, True if are_changes else None if named else False)
    interview.require()
    if changes == FROM_FIRST:
        frame, changes = frame.copy(deep=False), False
        for stage, column in zip(stages[1:], values.T[1:], strict=True):
            frame[stage] = values[:, 0] + column
        interview.notes.append(f"{stages[0]!r} was added to each later stage.")
    elif not (log or changes):
        interview.notes.extend(coded_values(values, "The table of measurements"))
    return frame, Options(log=log or False, changes=changes)


def _layout(frame: pd.DataFrame, wide: guessing.Wide, interview: Interview) -> str:
    evidence: str | None = "wide"
    likeliest = "wide"
    named = interview.answers.get("stages", ())
    are_columns = isinstance(named, list | tuple) and named and set(named) <= set(frame.columns)
    may_be_long = guessing.may_be_long(frame, wide.stages)
    if {"subject", "stage", "value"} & interview.answers.keys():
        evidence = "long"
    elif not are_columns and (may_be_long or not wide.evident):
        stage = guessing.long_roles(frame.drop(columns=wide.stages * wide.evident))[1]
        several = guessing.is_life_table(wide.stages) or (wide.evident and len(wide.stages) > 2)
        if stage is not None:
            fewer = frame[stage].nunique() < len(wide.stages) or guessing.is_life_table(wide.stages)
            evidence = "wide" if several and fewer else None if several else "long"
        elif not wide.evident and may_be_long:
            evidence = None
        likeliest = "long" if stage is not None or guessing.likeliest_pair(frame)[0] else "wide"
    question = "Is each row an individual, with a column for each stage, or one measurement?"
    columns = listing(map(repr, frame.columns), 20)
    how = f"Give stages= for the first, or subject=, stage= and value=. The columns are {columns}."
    field = Field("layout", "Layout", "one", LAYOUTS, question, how, likeliest)
    layout = interview.settle(field, evidence)
    interview.require()
    return arguments.choice(layout, "layout", get_args(Layout))


def _of_wide(
    frame: pd.DataFrame, wide: guessing.Wide, interview: Interview
) -> tuple[pd.DataFrame, list[Any]]:
    if subject := guessing.wide_subject(frame, wide.stages):
        taken = [*wide.stages, *(c for c in frame if frame[c].dtype.kind in "iuf")]
        ways = {"pool": "keep them all, as individuals"}
        (frame,) = select(interview, [frame], [subject], taken, ways, "Each individual").frames
    else:
        (frame,) = narrowed(interview, [frame])
    question = "Which columns are the stages, from the first to the last?"
    choices = as_choices(guessing.measured(frame))
    field = Field("stages", "Stages in order", "order", choices, question, suggestion=wide.stages)
    stages = interview.settle(field, wide.stages if wide.evident else None)
    interview.require()
    panel = from_wide(frame, stages, None)
    interview.notes.extend(panel.notes)
    frame = as_codes(frame, panel.stages)[0]
    kept = len(panel.values) == len(frame) or not frame.index.is_unique
    return (frame if kept else frame.loc[panel.factors.index]).copy(deep=False), list(panel.stages)


def _of_long(frame: pd.DataFrame, interview: Interview) -> tuple[pd.DataFrame, list[Any]]:
    """Spread out to a row for each individual, with every column that is steady within one."""
    choices, (subject, stage) = as_choices(frame.columns), guessing.long_roles(frame)
    question = "Which column, or columns together, name each individual?"
    likeliest = guessing.likeliest_pair(frame)
    if interview.assuming and subject and stage is not None:
        likeliest = [*telling_columns(frame, [*subject, stage], []), *subject], stage
        subject = subject if subject == likeliest[0] else None
    field = Field("subject", "Subject", "several", choices, question, "", likeliest[0])
    subject = interview.settle(field, subject)
    question = "Which column holds the stage or time?"
    field = Field("stage", "Stage", "one", choices, question, "", likeliest[1])
    stage = interview.column(field, frame, stage)
    interview.require()
    subject = subject_columns(frame, subject)
    numbers = guessing.varying(frame, subject, stage)
    named = [c for c in numbers if fit_to_role(c, "outcome") > 2]
    field = Field(
        "value",
        "Value",
        "one",
        as_choices(c for c in guessing.measured(frame) if c not in (*subject, stage)),
        "Which column holds the measurements?",
        suggestion=next(reversed(numbers), None),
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
    wide = panel.factors.drop(columns=[*stages, *subject * (len(subject) < 2)], errors="ignore")
    wide = pd.concat([wide, panel.frame().rename_axis(columns=None)], axis=1)
    wide.attrs["individual"] = "subject"
    return wide.rename_axis([None] * wide.index.nlevels), stages


def _evident_order(
    frame: pd.DataFrame, subject: list[Any], stage: Any, labels: list[Any]
) -> list[Any] | None:
    """A declared order, that of the labels' numbers or words, or one that all the rows keep."""
    if getattr(frame[stage].dtype, "ordered", False):
        return [label for label in frame[stage].cat.categories if label in labels]
    if ordered := guessing.in_time_order(labels):
        return ordered
    rows = frame[frame[stage].isin(labels)]
    who = rows.groupby(subject, dropna=False, observed=True).ngroup().to_numpy()
    order = order_of_rows(who, pd.Index(labels).get_indexer(rows[stage]), len(labels))
    ordered = [labels[i] for i in order or ()]
    return None if is_sorted(ordered) else ordered


def _factors(frame: pd.DataFrame, stages: list[Any], interview: Interview) -> str:
    columns, evident = guessing.possible_factors(frame, stages)
    terms = {column: guessing.as_term(frame[column]) for column in columns}
    choices = tuple((str(column), term) for column, term in terms.items())
    listed = listing(map(repr, terms.values()), 20)
    field = Field(
        "factors",
        "Factor columns",
        "several",
        (*choices, ("(none)", "")),
        "Which columns are factors, whose contributions you want?",
        f"Give factors=, a list from {listed}, or [] for none.",
        [terms[column] for column in evident],
    )
    certain = not columns or 0 < len(evident) <= guessing.MAX_FACTORS
    factors = interview.settle(field, field.suggestion if certain else None)
    interview.require()
    if not isinstance(factors, str):
        factors = " + ".join(terms_in(frame, [term for term in factors if term != ""]))
    used = columns_in(frame, factors)
    if (unused := [c for c in columns if c not in used]) and "factors" not in interview.answers:
        interview.notes.append(f"Not among the factors: {listing(map(repr, unused), 8)}.")
    return factors
