"""The counts in a file of each layout, and whether anybody chose the order of their categories."""

from typing import Any

import pandas as pd

from cohortnb.askf.inputs import layout_detection
from cohortnb.askf.inputs.categories import key, merged, quoted
from cohortnb.askf.inputs.labelled_counts import MAX_CATEGORIES, LabelledCounts, read_grid
from cohortnb.askf.inputs.ordering import evident_order, is_alphabetical
from cohortnb.askf.inputs.paired_observations import cross_tabulate
from cohortnb.common import arguments
from cohortnb.common.frames.columns import complete_sums, holds_numbers, only
from cohortnb.common.frames.selection import levels, narrowed, repeats, select
from cohortnb.common.frames.totals import is_everyone, is_total
from cohortnb.common.questions import YES_OR_NO, Field, Interview, as_choices
from cohortnb.errors import InputError

WAYS = {"pool": "add them up"}


def _chosen_rows(
    frame: pd.DataFrame, keys: list[Any], taken: list[Any], interview: Interview
) -> tuple[pd.DataFrame, list[Any]]:
    """The one table that the user wants of several, or those to add up."""
    selection = select(interview, [frame], [keys], taken, WAYS, "The table")
    interview.require()
    (frame,) = selection.frames
    for column in selection.pooled:
        frame = frame[~frame[column].map(is_everyone).astype(bool)]
        interview.notes.append(f"Added up over {column!r}: {quoted(levels(frame[column]))}.")
    return frame, selection.pooled


def of_square(frame: pd.DataFrame, interview: Interview) -> tuple[LabelledCounts, bool]:
    """The counts, and whether somebody chose their order."""
    labels = layout_detection.label_column(frame)
    categories = set() if labels is None else set(map(key, frame[labels]))
    if empty := [c for c in frame if frame[c].isna().all() and key(c) not in categories]:
        interview.notes.append(f"Left out the empty column {quoted(empty)}.")
        frame = frame.drop(columns=empty)
    if labels is not None and repeats(frame[frame[labels].notna()], [labels]):
        counts = [c for c in frame if key(c) in categories or is_total(c)]
        frame, pooled = _chosen_rows(frame, [labels], counts, interview)
        frame = frame[[labels, *counts]].reset_index(drop=True)
        if pooled and all(holds_numbers(frame[c]) for c in counts):
            frame = complete_sums(frame.groupby(labels, sort=False)).reset_index()
    try:
        grid = read_grid(frame, by_position=False)
        lone = set(map(key, grid.rows or [])) ^ set(map(key, grid.columns or []))
        differ = bool(lone) and grid.cells.shape[0] == grid.cells.shape[1]
    except InputError as error:
        if not (differ := "by_position" in str(error)) and not interview.answers.get("by_position"):
            raise
    if differ or "by_position" in interview.answers:
        question = (
            "The rows and the columns are not labelled alike. Are they the same categories, in the "
            "same order?"
        )
        field = Field(
            "by_position", "Match columns to rows by position", "one", YES_OR_NO, question
        )
        by_position = interview.settle(field)
        interview.require()
        grid = read_grid(frame, arguments.flag(by_position, "by_position"))
    rows, columns = grid.rows or [], grid.columns or []
    shared = [
        [key(x) for x in a if key(x) in map(key, b)] for a, b in [(rows, columns), (columns, rows)]
    ]
    agree = shared[0] in (shared[1], shared[1][::-1])
    declared = getattr(frame.index.dtype, "ordered", False)
    return grid, declared or (agree and not is_alphabetical(merged(rows, columns)))


def of_pairs(frame: pd.DataFrame, interview: Interview) -> tuple[LabelledCounts, bool]:
    choices, pair = as_choices(frame.columns), []
    evidence = layout_detection.evident_pair(frame)
    if evidence[0] == interview.answers.get("column") or evidence[1] == interview.answers.get(
        "row"
    ):
        evidence = evidence[::-1]
    for (role, which), found in zip(
        [("row", "first"), ("column", "second")], evidence, strict=True
    ):
        question = f"Which column holds the {which} rating of each pair?"
        field = Field(role, f"{role.title()}s", "one", choices, question)
        pair.append(interview.column(field, frame, found))
    interview.require()
    if pair[0] == pair[1]:
        raise InputError("row and column must each name a different column.")
    counts, certain = layout_detection.possible_counts(frame, pair)
    numbers = [c for c in frame if c not in pair and holds_numbers(frame[c])]
    question = "Which column says how many times each row counts, if any?"
    field = Field("count", "Count", "one", (("one a row", False), *as_choices(numbers)), question)
    count = interview.column(field, frame, (only(counts) if certain else None) if counts else False)
    if count is None and not interview.fields[-1].is_open:
        (frame,) = narrowed(interview, [frame])
        interview.given("pool")  # individuals are pooled anyway
    else:
        frame, _ = _chosen_rows(frame, pair, [count, *counts], interview)
    return _tabulated(frame, pair, count, interview)


def of_ratings(frame: pd.DataFrame, interview: Interview) -> tuple[LabelledCounts, bool]:
    def ask(role: str, what: str, evidence: Any) -> Any:
        field = Field(role, role.title(), "one", as_choices(frame), f"Which column holds {what}?")
        return interview.column(field, frame, evidence)

    found = layout_detection.rated_twice(frame)
    subject = ask("subject", "the subject", found[0])
    occasion = ask("occasion", "the occasion, or the rater", found[1])
    interview.require()
    value = ask("value", "the rating", only(layout_detection.varying(frame, subject, occasion)))
    interview.require()
    (frame,) = narrowed(interview, [frame])
    choices = as_choices(every := levels(frame[occasion]))
    question = f"Which two values of {occasion!r} make the pair?"
    evidence = (
        evident_order(every) or layout_detection.earlier_first(every) if len(every) == 2 else None
    )
    occasions = interview.settle(
        Field("occasions", "Occasions", "order", choices, question), evidence
    )
    interview.require()
    if (
        not isinstance(occasions, list | tuple)
        or len({*occasions} & {*every}) != 2
        or occasions[2:]
    ):
        raise InputError(f"occasions must be two of {quoted(every, 12)}.")
    if repeats(frame, [subject, occasion]):
        raise InputError(f"Some {subject!r} has more than one row for one {occasion!r}.")
    sides = {
        f"{occasion} {x}": frame[frame[occasion] == x].set_index(subject)[value] for x in occasions
    }
    return _tabulated(pd.DataFrame(sides), list(sides), None, interview)


def _tabulated(
    frame: pd.DataFrame, pair: list[Any], count: Any, interview: Interview
) -> tuple[LabelledCounts, bool]:
    order = interview.answers.get("order")
    return cross_tabulate(frame, pair[0], pair[1], count, order, MAX_CATEGORIES)
