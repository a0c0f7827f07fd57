"""``read``: from a file to repeated measurements, asking whatever it leaves open."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from cohortnb.common.formulas import Formula, columns_in, terms_in
from cohortnb.common.frames.column_roles import words_of
from cohortnb.common.frames.columns import notes_of, numeric_column
from cohortnb.common.frames.row_numbers import without_row_numbers
from cohortnb.common.frames.selection import Pool, Where
from cohortnb.common.input_warnings import announce, coded_values
from cohortnb.common.questions import Field, Interview
from cohortnb.common.wording import listing
from cohortnb.keystage.inputs import layout_detection
from cohortnb.keystage.inputs.layouts import Layout, find_layout, of_long, of_wide
from cohortnb.keystage.inputs.long_format import Subject
from cohortnb.keystage.inputs.measurements import Measurements
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.inputs.panel import Stages
from cohortnb.reading.table import Source, as_frame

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
    frame = layout_detection.stages_across(without_row_numbers(frames[0]))
    interview.notes.extend(notes_of(frame))
    frame = frame.copy(deep=False)
    frame.attrs["notes"] = ()
    wide = layout_detection.wide_stages(frame)
    if find_layout(frame, wide, interview) == "long":
        frame, stages = of_long(frame, interview)
        wide = layout_detection.Wide(stages, True)
    else:
        frame, stages = of_wide(frame, wide, interview)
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
    are_stages = layout_detection.is_life_table(stages)
    dwindle = are_counts and len(stages) > 2 and np.mean(steps < 0) > 0.9 and not (steps > 0).any()
    evidence = 10 if are_stages and are_counts else None if are_stages or dwindle else False
    question = "These may be the survivors of a life table. Are their logarithms to be taken?"
    field = Field("log", "Scale", "one", SCALES, question)
    log = interview.settle(field, evidence)
    named = [stage for stage in stages if CHANGE.search(words_of(stage))]
    question = f"Do {listing(map(repr, named), 3)} hold changes, and if so, from what?"
    field = Field("changes", "The stages hold", "one", CHANGES, question)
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


def _factors(frame: pd.DataFrame, stages: list[Any], interview: Interview) -> str:
    columns, evident = layout_detection.possible_factors(frame, stages)
    terms = {column: layout_detection.as_term(frame[column]) for column in columns}
    choices = tuple((str(column), term) for column, term in terms.items())
    listed = listing(map(repr, terms.values()), 20)
    field = Field(
        "factors",
        "Factor columns",
        "several",
        (*choices, ("(none)", "")),
        "Which columns are factors, whose contributions you want?",
        f"Give factors=, a list from {listed}, or [] for none.",
    )
    certain = not columns or 0 < len(evident) <= layout_detection.MAX_FACTORS
    factors = interview.settle(field, [terms[column] for column in evident] if certain else None)
    interview.require()
    if not isinstance(factors, str):
        factors = " + ".join(terms_in(frame, [term for term in factors if term != ""]))
    used = columns_in(frame, factors)
    if (unused := [c for c in columns if c not in used]) and "factors" not in interview.answers:
        interview.notes.append(f"Not among the factors: {listing(map(repr, unused), 8)}.")
    return factors
