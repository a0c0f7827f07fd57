"""``read``: from a file to a square table, asking whatever it leaves open."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.askf.inputs import layout_detection
from cohortnb.askf.inputs.categories import chosen_order, key, quoted, tidy
from cohortnb.askf.inputs.labelled_counts import LabelledCounts
from cohortnb.askf.inputs.layouts import of_pairs, of_ratings, of_square
from cohortnb.askf.inputs.ordering import off_the_scale, settled_order
from cohortnb.askf.tables import SquareTable, assembled
from cohortnb.common import arguments
from cohortnb.common.frames.columns import notes_of
from cohortnb.common.frames.row_numbers import without_row_numbers
from cohortnb.common.frames.selection import Pool, Where
from cohortnb.common.input_warnings import announce
from cohortnb.common.questions import Field, Interview
from cohortnb.errors import InputError
from cohortnb.reading.table import Source, as_frame

Layout = Literal["square", "pairs", "ratings"]
LAYOUTS = (
    ("a square table", "square"),
    ("paired observations", "pairs"),
    ("a row for each rating", "ratings"),
)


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
    frame = layout_detection.one_above_another(frame)
    if {"row", "column", "count"} & named:
        evidence = "pairs"
    elif {"subject", "occasion", "value", "occasions"} & named:
        evidence = "ratings"
    elif layout_detection.looks_square(frame):
        evidence = "square"
    else:
        evidence = "pairs" if layout_detection.rated_twice(frame)[0] is None else "ratings"
    layout = interview.settle(Field("layout", "The file holds", "one", LAYOUTS), evidence)
    layout = arguments.choice(layout, "layout", get_args(Layout))
    reader = {"square": of_square, "pairs": of_pairs, "ratings": of_ratings}[layout]
    frame = frame if layout == "square" else without_row_numbers(frame)
    return _ordered(*reader(frame, interview), interview)


def _ordered(grid: LabelledCounts, chosen: bool, interview: Interview) -> SquareTable:
    """Ask about categories that are off the scale, and about an order that nobody chose."""
    notes = [*interview.notes, *grid.notes]
    table = assembled(grid.cells, grid.rows or [], grid.columns or [], None, grid.names, notes)
    labels, counts, notes = list(table.categories), table.counts, list(table.notes)
    odd = off_the_scale(labels, counts)
    gone: Sequence[Any] = []
    if odd or "leave_out" in interview.answers:
        question = f"{quoted(odd)} looks like no answer, or like a total. Is it to be left out?"
        choices: Any = ((f"leave out {quoted(odd)}", odd), ("keep as a grade", []))
        how = f"Give leave_out={odd!r} to leave out those pairs, or leave_out=[] to keep them."
        answer = interview.settle(
            Field("leave_out", "Off the scale", "one", choices, question, how)
        )
        gone = odd if answer is None else arguments.several(answer)
        if unknown := [label for label in gone if key(label) not in map(key, labels)]:
            raise InputError(f"leave_out names {quoted(unknown)}, which is no category.")
        kept = [n for n, label in enumerate(labels) if key(label) not in map(key, gone)]
        labels, counts = [labels[n] for n in kept], counts[np.ix_(kept, kept)]
        if gone:
            notes.append(f"Left out {tidy(table.n - counts.sum()):,} pairs with {quoted(gone)}.")
    order = settled_order(labels, chosen, interview)
    if "order" in interview.answers:
        notes = [note for note in notes if "order of the rows" not in note]
    order = [label for label in chosen_order(order, labels) if key(label) not in map(key, gone)]
    table = assembled(counts, labels, labels, order, table.names, notes)
    return replace(table, notes=announce(table.notes))
