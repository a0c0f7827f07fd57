"""``read``: from a file to a square table, asking whatever it leaves open."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.askf.inputs import guessing
from cohortnb.askf.inputs.categories import key, merged, quoted, tidy
from cohortnb.askf.inputs.layouts import MAX_CATEGORIES, LabelledCounts, read_grid
from cohortnb.askf.inputs.observations import cross_tabulate
from cohortnb.askf.inputs.ordering import evident_order, is_alphabetical, off_the_scale
from cohortnb.askf.tables import SquareTable, assembled
from cohortnb.common import arguments
from cohortnb.common.doubts import announce
from cohortnb.common.frames.columns import declared_order, holds_numbers, notes_of, only
from cohortnb.common.frames.numbering import without_row_numbers
from cohortnb.common.frames.selection import Pool, Where, levels, narrowed, repeats, select
from cohortnb.common.frames.totals import is_everyone, is_total
from cohortnb.common.questions import YES_OR_NO, Field, Interview, as_choices
from cohortnb.errors import InputError
from cohortnb.reading.table import Source, as_frame

Layout = Literal["square", "pairs", "ratings"]
LAYOUTS = (
    ("a square table", "square"),
    ("paired observations", "pairs"),
    ("a row for each rating", "ratings"),
)
WAYS = {"pool": "add them up"}


def read(
    source: Source,
    *,
    order: Sequence[Hashable] | None = None,
    where: Where | None = None,
    pool: Pool = None,
    layout: Layout | None = None,
    row: Hashable = None,
    column: Hashable = None,
    count: Hashable = None,
    subject: Hashable = None,
    occasion: Hashable = None,
    value: Hashable = None,
    occasions: Sequence[Hashable] | None = None,
    by_position: bool | None = None,
    leave_out: Sequence[Hashable] | None = None,
    **options: Any,
) -> SquareTable:
    """Read a square table from a file as it came.

    A role is filled only if a name, the layout or the values leave no doubt. Otherwise a
    `~cohortnb.Question` asks, and a keyword answers it.

    Parameters
    ----------
    source
        Anything that `~cohortnb.read_table` takes, or a DataFrame.
    order
        The categories in their order. It is asked for if the file's own may be an accident.
    where
        The value to keep, or a list of them, for each of some columns: ``{"country": "Japan"}``.
    pool
        A column, or a list of them, to add the counts up over.
    layout
        A square of counts, a row for each pair, or a row for each of a subject's two ratings.
    row, column, count
        For pairs, as in `SquareTable.from_pairs`. ``count=False`` says that each row counts once.
    subject, occasion, value
        For ratings, the columns that say who was rated, on which occasion, and how.
    occasions
        The two occasions to compare, that of the rows first.
    by_position
        For a square whose rows and columns are labelled differently, whether they are the same
        categories in the same order.
    leave_out
        Categories that are not on the scale, such as "don't know". Their pairs are left out.
    **options
        Any options of `~cohortnb.read_table`, such as ``sheet``.

    Returns
    -------
    SquareTable
        The checked table. Hold its ``description`` against the source, and read its ``notes``.

    Examples
    --------
    >>> saved = b"before,high,low,mid\\nhigh,9,1,2\\nlow,0,7,3\\nmid,4,1,8\\n"
    >>> read(saved, order=["low", "mid", "high"]).n
    35
    """
    interview = Interview({k: v for k, v in locals().items() if k not in ("source", "options")})
    table = understand([as_frame(source, options)], interview)
    interview.refuse_needless(table.description)
    return table


def understand(frames: Sequence[pd.DataFrame], interview: Interview) -> SquareTable:
    """What `read` does, with each step on record in ``interview``."""
    frame, named = frames[0], interview.answers.keys()
    interview.notes.extend(notes_of(frame))
    frame = guessing.one_above_another(frame)
    if {"row", "column", "count"} & named:
        evidence = "pairs"
    elif {"subject", "occasion", "value", "occasions"} & named:
        evidence = "ratings"
    elif guessing.looks_square(frame):
        evidence = "square"
    else:
        evidence = "pairs" if guessing.rated_twice(frame)[0] is None else "ratings"
    layout = interview.settle(Field("layout", "The file holds", "one", LAYOUTS), evidence)
    layout = arguments.choice(layout, "layout", get_args(Layout))
    reader = {"square": _of_square, "pairs": _of_pairs, "ratings": _of_ratings}[layout]
    frame = frame if layout == "square" else without_row_numbers(frame)
    return _ordered(*reader(frame, interview), interview)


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


def _of_square(frame: pd.DataFrame, interview: Interview) -> tuple[LabelledCounts, bool]:
    """The counts, and whether somebody chose their order."""
    labels = guessing.label_column(frame)
    categories = set() if labels is None else set(map(key, frame[labels]))
    if empty := [c for c in frame if frame[c].isna().all() and key(c) not in categories]:
        interview.notes.append(f"Left out the empty column {quoted(empty)}.")
        frame = frame.drop(columns=empty)
    if labels is not None and repeats(frame[frame[labels].notna()], [labels]):
        counts = [c for c in frame if key(c) in categories or is_total(c)]
        frame, pooled = _chosen_rows(frame, [labels], counts, interview)
        frame = frame[[labels, *counts]].reset_index(drop=True)
        if pooled and all(holds_numbers(frame[c]) for c in counts):
            sums = frame.groupby(labels, sort=False).agg(lambda x: x.sum(skipna=False))
            frame = sums.reset_index()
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


def _of_pairs(frame: pd.DataFrame, interview: Interview) -> tuple[LabelledCounts, bool]:
    choices, pair = as_choices(frame.columns), []
    evidence = guessing.evident_pair(frame)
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
    counts, certain = guessing.possible_counts(frame, pair)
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


def _of_ratings(frame: pd.DataFrame, interview: Interview) -> tuple[LabelledCounts, bool]:
    def ask(role: str, what: str, evidence: Any) -> Any:
        field = Field(role, role.title(), "one", as_choices(frame), f"Which column holds {what}?")
        return interview.column(field, frame, evidence)

    found = guessing.rated_twice(frame)
    subject = ask("subject", "the subject", found[0])
    occasion = ask("occasion", "the occasion, or the rater", found[1])
    interview.require()
    value = ask("value", "the rating", only(guessing.varying(frame, subject, occasion)))
    interview.require()
    (frame,) = narrowed(interview, [frame])
    choices = as_choices(every := levels(frame[occasion]))
    question = f"Which two values of {occasion!r} make the pair?"
    evidence = evident_order(every) or guessing.earlier_first(every) if len(every) == 2 else None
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
    """An order was chosen if it is declared, or if the file runs through the whole table in it."""
    order = interview.answers.get("order")
    grid = cross_tabulate(frame, pair[0], pair[1], count, order, MAX_CATEGORIES)
    grid.notes = [note for note in grid.notes if "first appearance" not in note]
    labels = grid.rows or []
    if any(declared_order(frame[name]) for name in pair):
        return grid, True
    keys = [key(label) for label in labels]
    listed = frame[pair].drop_duplicates().map(key).itertuples(index=False, name=None)
    cells = [cell for cell in listed if set(cell) <= set(keys)]
    whole = list(product(keys, keys))
    in_turn = count is not None and whole in (cells, [cell[::-1] for cell in cells])
    return grid, in_turn and not is_alphabetical(labels)


def _ordered(grid: LabelledCounts, chosen: bool, interview: Interview) -> SquareTable:
    """Ask about categories that are off the scale, and about an order that nobody chose."""
    notes = [*interview.notes, *grid.notes]
    table = assembled(grid.cells, grid.rows or [], grid.columns or [], None, grid.names, notes)
    labels, counts, notes = list(table.categories), table.counts, list(table.notes)
    odd = off_the_scale(labels, counts)
    if odd or "leave_out" in interview.answers:
        question = f"{quoted(odd)} looks like no answer, or like a total. Is it to be left out?"
        choices: Any = ((f"leave out {quoted(odd)}", odd), ("keep as a grade", []))
        how = f"Give leave_out={odd!r} to leave out those pairs, or leave_out=[] to keep them."
        answer = interview.settle(
            Field("leave_out", "Off the scale", "one", choices, question, how)
        )
        gone = odd if answer is None else answer if isinstance(answer, list | tuple) else [answer]
        if unknown := [label for label in gone if key(label) not in map(key, labels)]:
            raise InputError(f"leave_out names {quoted(unknown)}, which is no category.")
        kept = [n for n, label in enumerate(labels) if key(label) not in map(key, gone)]
        labels, counts = [labels[n] for n in kept], counts[np.ix_(kept, kept)]
        if gone:
            notes.append(f"Left out {tidy(table.n - counts.sum()):,} pairs with {quoted(gone)}.")
    evidence = labels if chosen else evident_order(labels) or (labels if len(labels) < 3 else None)
    question = f"What is the order of {quoted(labels, 12)}? The file does not say, and it matters."
    field = Field(
        "order", "Categories in order", "order", as_choices(labels), question, suggestion=labels
    )
    order = interview.settle(field, evidence)
    interview.require()
    if "order" in interview.answers:
        notes = [note for note in notes if "order of the rows" not in note]
    table = assembled(counts, labels, labels, order, table.names, notes)
    return replace(table, notes=announce(table.notes))
