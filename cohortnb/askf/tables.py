"""A checked square table, from whatever form a user has it in."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from cohortnb.askf.inputs.categories import chosen_order, key, merged, quoted, tidy
from cohortnb.askf.inputs.checks import checked_counts, square_array
from cohortnb.askf.inputs.labelled_counts import MAX_CATEGORIES, as_counts, read_grid, too_large
from cohortnb.askf.inputs.ordering import (
    doubtful_categories,
    evident_order,
    is_alphabetical,
    settled_order,
)
from cohortnb.askf.inputs.paired_observations import cross_tabulate
from cohortnb.askf.plots import plot_table
from cohortnb.common.input_warnings import WarningNote, announce
from cohortnb.common.questions import Interview
from cohortnb.common.report import Report, Reported, Table
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class SquareTable(Reported):
    """Counts whose rows and columns are the same categories in the same order.

    Make one with `cohortnb.askf.read`, `from_frame`, `from_counts` or `from_pairs`.

    Attributes
    ----------
    counts
        The r × r array, which cannot be written to.
    categories
        The r labels, in order.
    names
        What the rows and the columns measure.
    notes
        What was left out or assumed on the way.
    """

    counts: np.ndarray
    categories: tuple[Any, ...]
    names: tuple[str, str] = ("row", "column")
    notes: tuple[str, ...] = ()

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        order: Sequence[Hashable] | None = None,
        by_position: bool = False,
    ) -> "SquareTable":
        """Read a table whose row labels are in its index or in one of its columns.

        Totals are left out.

        Parameters
        ----------
        frame
            The counts.
        order
            The categories in their order; by default, that of the rows. If the rows are in
            alphabetical order, a `~cohortnb.Question` asks for it.
        by_position
            Whether to match columns to rows by position, and not by label.

        Returns
        -------
        SquareTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"frame must be a DataFrame, not a {type(frame).__name__}.")
        grid = read_grid(frame, by_position)
        rows, columns = grid.rows or [], grid.columns or []
        table = assembled(grid.cells, rows, columns, order, grid.names, grid.notes)
        declared = order is not None or getattr(frame.index.dtype, "ordered", False)
        return _in_order(table, declared or not is_alphabetical(table.categories))

    @classmethod
    def from_counts(
        cls,
        counts: np.ndarray | Sequence[float | Sequence[float]],
        *,
        categories: Sequence[Hashable] | None = None,
        names: tuple[str, str] = ("row", "column"),
    ) -> "SquareTable":
        """Read counts that have no labels.

        Parameters
        ----------
        counts
            A square array, or its r² counts row by row.
        categories
            The labels, in order; 1 to r by default.
        names
            What the rows and the columns measure.

        Returns
        -------
        SquareTable
            The checked table.

        Examples
        --------
        >>> SquareTable.from_counts([5, 2, 1, 7], categories=["low", "high"]).counts
        array([[5., 2.],
               [1., 7.]])
        """
        cells = square_array(counts)
        labels = list(range(1, len(cells) + 1))
        if categories is not None:
            labels = chosen_order(categories, [])
            if len(labels) != len(cells):
                raise InputError(f"There are {len(labels)} categories for {len(cells)} rows.")
        cells = as_counts(cells, labels, labels)
        return _questioned(assembled(cells, labels, labels, None, names, []))

    @classmethod
    def from_pairs(
        cls,
        frame: pd.DataFrame,
        row: Hashable,
        column: Hashable,
        *,
        count: Hashable | None = None,
        order: Sequence[Hashable] | None = None,
    ) -> "SquareTable":
        """Cross-tabulate two columns of paired observations.

        Parameters
        ----------
        frame
            The observations.
        row, column
            The columns that hold the first and the second of each pair.
        count
            A column that says how many times each row counts.
        order
            The categories in their order. Without it, a Categorical keeps its own, numbers go by
            value, and for text that shows no order a `~cohortnb.Question` asks.

        Returns
        -------
        SquareTable
            The checked table. Its ``notes`` say what was left out or assumed.

        Examples
        --------
        >>> pairs = pd.DataFrame({"before": ["low", "low", "high"], "after": ["low", "mid", "low"]})
        >>> SquareTable.from_pairs(pairs, "before", "after", order=["low", "mid", "high"]).counts[0]
        array([1., 1., 0.])
        """
        grid, chosen = cross_tabulate(frame, row, column, count, order, MAX_CATEGORIES)
        labels = grid.rows or []
        table = assembled(grid.cells, labels, labels, order, grid.names, grid.notes)
        return _in_order(table, chosen or order is not None)

    @property
    def r(self) -> int:
        """The number of categories."""
        return len(self.counts)

    @property
    def n(self) -> float:
        """The number of observations."""
        return tidy(float(self.counts.sum()))

    @property
    def description(self) -> str:
        """What the table holds, in one sentence with its total."""
        scale = ", ".join(map(str, self.categories))
        sides = zip(self.names, ("row", "column"), strict=True)
        named = "".join(f", {name} in the {side}s" for name, side in sides if name != side)
        return f"{self.n:,.12g} pairs{named}; {self.r} categories, in the order {scale}"

    def to_frame(self) -> pd.DataFrame:
        """The counts, with their labels.

        Returns
        -------
        DataFrame
            A row and a column for each category.
        """
        whole = (self.counts % 1 == 0).all()
        return self._labelled(self.counts.astype(np.int64 if whole else float))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the counts, each shaded by its share of its pair.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plot_table(self, ax)

    def _labelled(self, cells: np.ndarray) -> pd.DataFrame:
        rows, columns = (
            pd.Index(list(self.categories), name=name, tupleize_cols=False) for name in self.names
        )
        return pd.DataFrame(cells, rows, columns)

    def _report(self) -> Report:
        title = f"{self.names[0]} (rows) against {self.names[1]}: {self.n:,} observations"
        return Report(title, [Table(self.to_frame(), decimals=2)], self.notes)


Square: TypeAlias = (
    SquareTable | pd.DataFrame | pd.Series | np.ndarray | Sequence[float | Sequence[float]]
)


def as_table(data: Square, order: Sequence[Any] | None = None) -> SquareTable:
    """Accept a SquareTable, a DataFrame, a square array or a flat list of counts."""
    if isinstance(data, pd.Series) and data.index.nlevels == 2:  # as from value_counts
        pairs = data.index.to_frame(index=False).set_axis(["row", "column"], axis=1)
        pairs["count"] = data.to_numpy()
        return SquareTable.from_pairs(pairs, "row", "column", count="count", order=order)
    if isinstance(data, pd.DataFrame):
        return SquareTable.from_frame(data, order=order)
    table = data if isinstance(data, SquareTable) else SquareTable.from_counts(data)
    if order is None:
        return table
    labels = list(table.categories)
    notes = list(table.notes)
    return _questioned(assembled(table.counts, labels, labels, order, table.names, notes))


def _in_order(table: SquareTable, chosen: bool) -> SquareTable:
    """If nobody chose the order of the categories, their labels must show it."""
    labels = list(table.categories)
    order = (
        labels if chosen else evident_order(labels) or settled_order(labels, False, Interview({}))
    )
    if order == labels:
        return _questioned(table)
    note = f"The categories were put in the order that their labels show: {quoted(order, 12)}."
    return as_table(replace(table, notes=(*table.notes, note)), order)


def _questioned(table: SquareTable) -> SquareTable:
    """The table, with a warning for each of its notes that names a likely mistake."""
    notes = [*table.notes, *doubtful_categories(table.categories, table.counts)]
    return replace(table, notes=announce(notes)) if notes else table


def assembled(
    cells: np.ndarray, rows: list[Any], columns: list[Any], order: Any, names: Any, notes: list[str]
) -> SquareTable:
    """Check the counts, and lay them out on one list of categories."""
    notes = [*notes, *checked_counts(cells, rows, columns)]
    labels = rows if rows == columns else merged(rows, columns)
    if order is not None:
        labels = chosen_order(order, labels)
    if len(labels) > MAX_CATEGORIES:
        raise too_large(len(labels))
    if len(labels) < 2:
        raise InputError("The table has only one category; it needs at least two.")
    counts = cells
    if not labels == rows == columns:
        place = {key(label): n for n, label in enumerate(labels)}
        i, j = ([place[key(label)] for label in side] for side in (rows, columns))
        counts = np.zeros((len(labels), len(labels)))
        counts[np.ix_(i, j)] = cells
        for taken, side in ((i, "row"), (j, "column")):
            if absent := [label for n, label in enumerate(labels) if n not in taken]:
                notes.append(f"There is no {side} for {quoted(absent)}: its counts are taken as 0.")
        if len(i) == len(j) and (lone := sorted(set(i) ^ set(j))):
            odd = quoted(labels[n] for n in lone)
            notes.append(
                WarningNote(
                    f"If any of {odd} are one category spelt in two ways, label them alike."
                )
            )
        if order is None and j != sorted(j):
            notes.append("The columns were put in the order of the rows.")
    counts.flags.writeable = False
    row_name, column_name = (str(name) if name not in (None, "") else "" for name in names)
    named = (row_name or "row", column_name or "column")
    return SquareTable(counts, tuple(map(tidy, labels)), named, tuple(dict.fromkeys(notes)))
