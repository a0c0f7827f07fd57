"""The classical models and tests of a square table, against which ASk[f] is compared."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from cohortnb.askf import conclusions, summaries
from cohortnb.askf.engine import closed_forms
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.engine.small_counts import divisor
from cohortnb.askf.fitting import fit
from cohortnb.askf.goodness_of_fit import P_VALUES, nested_p, upper_tail
from cohortnb.askf.moments import moment_equality
from cohortnb.askf.plots import plot_distances
from cohortnb.askf.results import ASkfFit
from cohortnb.askf.tables import Square, SquareTable, as_table
from cohortnb.common import arguments
from cohortnb.common.exports.result import Result
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import counted, listing, p_value, plural
from cohortnb.errors import ConvergenceWarning, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMES = {
    "S": "symmetry",
    "CS": "conditional symmetry",
    "DPS": "diagonals-parameter symmetry",
    "QS": "quasi-symmetry",
    "MH": "marginal homogeneity",
}
NESTED = (("S", "CS"), ("CS", "DPS"), ("S", "QS"))


class _Model(NamedTuple):
    g2: float
    df: int
    p_value: float
    fitted: np.ndarray
    converged: bool = True


@dataclass(frozen=True, repr=False, eq=False)
class Classical(Result):
    """The classical models of one table, with their tests.

    S is symmetry. Conditional symmetry, CS, gives every pair of opposite cells one share above the
    diagonal, and diagonals-parameter symmetry, DPS, gives one to each distance from it. QS is
    log-linear quasi-symmetry, and MH is marginal homogeneity.

    Attributes
    ----------
    square
        The data that were fitted.
    level
        The coverage of the intervals. The sentences test at 1 − level.
    """

    square: SquareTable
    level: float
    _pairs: Pairs
    _models: dict[str, _Model]

    @cached_property
    def table(self) -> pd.DataFrame:
        """G², df and p for S, CS, DPS, QS and MH. A model with no df has NaN for p."""
        return _tested({name: model[:3] for name, model in self._models.items()}, "model", "g2")

    @cached_property
    def tests(self) -> pd.DataFrame:
        """X², df and p for Bowker's test of S, McNemar's, and Stuart and Maxwell's of MH.

        McNemar's sets all the observations above the diagonal against all those below, with no
        continuity correction. It alone has an ``exact_p``, from the binomial distribution.
        """
        found = {
            "Bowker": closed_forms.bowker(self._pairs),
            "McNemar": closed_forms.mcnemar(self._pairs),
            "Stuart–Maxwell": closed_forms.stuart_maxwell(self._pairs),
        }
        exact = [np.nan, closed_forms.exact_mcnemar(self._pairs), np.nan]
        rows = {name: (*test, upper_tail(*test)) for name, test in found.items()}
        return _tested(rows, "test", "x2").assign(exact_p=exact)

    @cached_property
    def nested(self) -> pd.DataFrame:
        """G², df and p for "S given CS", "CS given DPS" and "S given QS"."""
        return _tested({f"{a} given {b}": self._given(a, b) for a, b in NESTED}, "test", "g2")

    @cached_property
    def share(self) -> pd.Series:
        """The one share of CS: above / (above + below) over all distances, laid out as `shares`."""
        return self._shares(closed_forms.as_one(self._pairs), ["all"]).iloc[0]

    @cached_property
    def shares(self) -> pd.DataFrame:
        """The shares of DPS by distance: the counts above and below, estimate, lower and upper.

        The intervals are Clopper and Pearson's. A distance with no observation has NaN.
        """
        return self._shares(closed_forms.by_distance(self._pairs), range(1, self.square.r))

    @cached_property
    def expected(self) -> dict[str, pd.DataFrame]:
        """The fitted counts of each model, by its name in `table`."""
        return {name: self.square._labelled(m.fitted.copy()) for name, m in self._models.items()}

    @property
    def converged(self) -> bool:
        """Whether the searches for QS and MH reached their maxima."""
        return all(model.converged for model in self._models.values())

    @cached_property
    def verdict(self) -> str:
        """A few sentences on what the tests show."""
        if not len(self._pairs):
            return conclusions.NO_CHANGE
        p = {name: m.p_value for name, m in self._models.items() if m.converged}
        sentences = [
            conclusions.rejections(p, self.level),
            conclusions.direction(self.square, self._pairs, self.level),
            conclusions.distances(*self._given("CS", "DPS"), self.level),
        ]
        return " ".join(filter(None, sentences))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or assumed, and what to beware of."""
        return (*self.square.notes, *self._failures(), *self._cautions())

    def plot(self, ax: "Axes | None" = None, *, beside: ASkfFit | None = None) -> "Axes":
        """Draw the share at each distance, which DPS fits exactly, and the one share of CS.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.
        beside
            A fit of ASk[f] to the same table, whose shares are drawn too.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        if beside is not None and not (
            isinstance(beside, ASkfFit) and np.array_equal(beside.table.counts, self.square.counts)
        ):
            raise InputError("beside must be a result of askf.fit for the same table and order.")
        return plot_distances(self, beside, ax)

    def _given(self, smaller: str, larger: str) -> tuple[float, int, float]:
        first, second = self._models[smaller], self._models[larger]
        df = first.df - second.df
        g2 = max(first.g2 - second.g2, 0.0) if df else 0.0
        if larger != "DPS":
            return g2, df, nested_p(g2, df, self._pairs)
        # This is the test of fit of CS to the distances' totals.
        steps = np.unique(self._pairs.j - self._pairs.i)
        above, below = (np.array([first.fitted.trace(d) for d in ds]) for ds in (steps, -steps))
        return g2, df, upper_tail(g2 / divisor(above, below, df), df)

    def _shares(self, pooled: closed_forms.Pooled, labels: Sequence[Hashable]) -> pd.DataFrame:
        above, below = pooled.above, pooled.below
        lower, upper = closed_forms.share_limits(above, below, self.level)
        estimate = above / np.where(above + below > 0, above + below, np.nan)
        cells = np.column_stack([above, below, estimate, lower, upper])
        columns = ["above", "below", "estimate", "lower", "upper"]
        return pd.DataFrame(cells, pd.Index(labels, name="distance"), columns)

    def _failures(self) -> Iterator[str]:
        if failed := [name for name, model in self._models.items() if not model.converged]:
            yield f"The fit of {listing(failed)} did not converge, so G² may be too large."

    def _cautions(self) -> Iterator[str]:
        pairs, r = self._pairs, self.square.r
        if not len(pairs):
            return
        yield from summaries.empty_pairs(pairs)
        if (rank := self._models["MH"].df) < r - 1:
            yield (
                f"The categories fall into {r - rank} groups that no observation connects, so MH "
                f"and the Stuart–Maxwell test have {counted(rank, 'degree')} of freedom, not "
                f"{r - 1}."
            )
        if full := [name for name, model in self._models.items() if not model.df]:
            yield f"{listing(full)} {plural(len(full), 'is', 'are')} saturated, and not tested."
        if any(m.df and m.p_value != upper_tail(m.g2, m.df) for m in self._models.values()):
            yield summaries.CORRECTED
        if r > 2:
            yield (
                "CS, DPS, the shares and McNemar's test depend on the order of the categories. "
                "A distance is a number of steps in that order, whatever the scores."
            )

    def _tables(self) -> dict[str, Table]:
        shares = pd.concat([self.shares, self.share.to_frame().T]).rename_axis("distance")
        caption = f"Share above the diagonal, with exact {100 * self.level:g}% intervals"
        whole = dict.fromkeys(["above", "below"], "{:.12g}".format)
        exact = {**P_VALUES, "exact_p": p_value}
        return {
            "models": Table(self.table, "Goodness of fit", P_VALUES),
            "tests": Table(self.tests, "Tests of S, of equal sides, and of MH", exact),
            "nested": Table(self.nested, "Each model, given a larger one", P_VALUES),
            "shares": Table(shares, caption, whole),
            "counts": Table(self.square.to_frame(), "Observed counts", 2),
        } | {
            f"expected_{name}": Table(frame, f"Fitted counts of {name} ({NAMES[name]})", 2)
            for name, frame in self.expected.items()
        }

    def _further(self) -> list[Table]:
        return [table for name, table in self._tables().items() if name.startswith("expected")]

    def _report(self) -> Report:
        tables = self._tables()
        key = listing(f"{words} ({name})" for name, words in NAMES.items())
        shown = [tables[name] for name in ("models", "tests", "nested", "shares")]
        parts: list[str | Table] = [f"The models are {key}.", *shown, self.verdict]
        return Report("Classical models of a square table", parts, self.notes)


def _tested(found: dict[str, tuple[float, int, float]], name: str, statistic: str) -> pd.DataFrame:
    rows = list(found.values())
    return pd.DataFrame(rows, pd.Index(list(found), name=name), [statistic, "df", "p_value"])


def _in_closed_form(counts: np.ndarray, pooled: closed_forms.Pooled) -> _Model:
    pairs, fitted = pooled.pairs, counts.astype(float)
    fitted[pairs.i, pairs.j], fitted[pairs.j, pairs.i] = pooled.fitted
    p = upper_tail(pooled.g2 / divisor(*pooled.fitted, pooled.df), pooled.df)
    return _Model(pooled.g2, pooled.df, p, fitted)


def classical(
    square: Square, *, order: Sequence[Hashable] | None = None, level: float = 0.95
) -> Classical:
    """Fit the classical models of a square table: S, CS, DPS, QS and MH.

    Parameters
    ----------
    square
        A DataFrame with its labels in the index or the first column, a square array, the r² counts
        row by row, or a `SquareTable` (which can be made from paired observations).
    order
        The categories, if the table does not list them in their order.
    level
        The coverage of the intervals.

    Returns
    -------
    Classical
        The five fits in ``table``, and the tests of Bowker, McNemar, and Stuart and Maxwell in
        ``tests``.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> models = classical(datasets.load("vision"))
    >>> models.table["g2"].round(3).to_dict()
    {'S': 19.249, 'CS': 7.353, 'DPS': 0.498, 'QS': 7.271, 'MH': 11.987}
    >>> models.shares["estimate"].round(3).tolist()
    [0.538, 0.504, 0.647]
    """
    table, level = as_table(square, order), arguments.level(level)
    pairs, top = Pairs.observed(table.counts), table.r - 1
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # named below
        found = fit(table, "kl", 0), fit(table, "kl", top), moment_equality(table, top)
    s, qs, mh = (_Model(x.g2, x.df, x.p_value, x._fitted, x.converged) for x in found)
    cs = _in_closed_form(table.counts, closed_forms.as_one(pairs))
    dps = _in_closed_form(table.counts, closed_forms.by_distance(pairs))
    result = Classical(table, level, pairs, dict(zip(NAMES, (s, cs, dps, qs, mh), strict=True)))
    for failure in result._failures():
        warnings.warn(failure, ConvergenceWarning, stacklevel=2)
    return result
