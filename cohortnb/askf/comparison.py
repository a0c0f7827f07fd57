"""Every k for one or several f, with conditional tests between the nested models."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from cohortnb.askf.divergences.functions import DivergenceLike, divergence
from cohortnb.askf.fitting import fitted
from cohortnb.askf.goodness_of_fit import P_VALUES, nested_p, written_test
from cohortnb.askf.options import Scores, checked_k, checked_scores
from cohortnb.askf.plots import plot_comparison
from cohortnb.askf.results import ASkfFit
from cohortnb.askf.summaries import CORRECTED, correction, remark
from cohortnb.askf.tables import Square, as_table
from cohortnb.common import arguments
from cohortnb.common.exports.result import Result, statistics
from cohortnb.common.progress import progress
from cohortnb.common.report import Report, Table
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Test(NamedTuple):
    g2: float
    df: int
    p_value: float


class ConditionalTest(Result, _Test):
    """The test of a smaller model, given that a larger one holds. It unpacks as a tuple.

    Attributes
    ----------
    g2
        The difference of the two G².
    df
        The difference of their degrees of freedom.
    p_value
        From the χ² distribution, corrected if the counts are small.
    """

    def __repr__(self) -> str:
        return written_test(*self)

    def _repr_html_(self) -> str:
        return Report("", [repr(self)]).html()

    def _tables(self) -> dict[str, Table]:
        return {
            "test": Table(
                statistics(self, *self._fields), "Conditional test", P_VALUES, index=False
            )
        }

    def _report(self) -> Report:
        return Report("Test of a smaller model, given a larger one", [f"{self!r}."])


def conditional_test(smaller: ASkfFit, larger: ASkfFit) -> ConditionalTest:
    """Test one fit against another in which it is nested, by the difference of their G².

    Parameters
    ----------
    smaller
        The fit with the smaller k.
    larger
        A fit of the same table, which is taken to hold.

    Returns
    -------
    ConditionalTest
        The difference of the two G², its degrees of freedom and its p-value.

    Examples
    --------
    >>> from cohortnb import askf, datasets
    >>> vision = datasets.load("vision")
    >>> conditional_test(askf.fit(vision, k=1), askf.fit(vision, k=2))
    G² = 0.004 on 1 df, p = 0.9514
    """
    if not (isinstance(smaller, ASkfFit) and isinstance(larger, ASkfFit)):
        raise InputError("A conditional test takes two results of askf.fit.")
    if not np.array_equal(smaller.table.counts, larger.table.counts):
        raise InputError("The two fits are of different tables, so they are not nested.")
    if smaller.k >= larger.k:
        raise InputError(
            f"The first fit needs the smaller k, but they have {smaller.k}, {larger.k}."
        )
    if smaller.k > 0 and smaller.divergence.f != larger.divergence.f:
        raise InputError("Models with different f are not nested. Compare their AIC instead.")
    spacings = [np.diff(each.scores) / np.ptp(each.scores) for each in (smaller, larger)]
    if smaller.k > 0 and larger.k < larger.table.r - 1 and not np.allclose(*spacings):
        raise InputError("Models with different scores are not nested. Compare their AIC instead.")
    g2, df = max(smaller.g2 - larger.g2, 0.0), smaller.df - larger.df
    return ConditionalTest(g2, df, nested_p(g2, df, larger._estimate.pairs))


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """Several fits of one table.

    Attributes
    ----------
    fits
        Each `ASkfFit`, by the name of f and by k.
    """

    fits: Mapping[tuple[str, int], ASkfFit]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each f and k. The ``step`` columns test k − 1, given that k holds."""
        rows = []
        for (name, k), fit in self.fits.items():
            step = conditional_test(self.fits[name, k - 1], fit) if k else (np.nan, 0, np.nan)
            rows.append([fit.model, fit.g2, fit.df, fit.p_value, fit.aic, *step, remark(fit)])
        columns = ["model", "g2", "df", "p_value", "aic", "step_g2", "step_df", "step_p", "remark"]
        return pd.DataFrame(rows, pd.MultiIndex.from_tuples(self.fits, names=["f", "k"]), columns)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The conditional test of every k, given every larger k with the same f."""
        tests = {
            (name, k, given): conditional_test(self.fits[name, k], larger)
            for (name, given), larger in self.fits.items()
            for k in range(given)
        }
        index = pd.MultiIndex.from_tuples(tests, names=["f", "k", "given"])
        return pd.DataFrame(list(tests.values()), index, list(ConditionalTest._fields))

    @cached_property
    def best(self) -> ASkfFit:
        """The fit with the least AIC; of equals, the one with the smallest k."""
        return min(self.fits.values(), key=lambda fit: (round(fit.aic, 6), fit.k))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or assumed."""
        corrected = any(any(correction(fit)) for fit in self.fits.values())
        return (*self.best.table.notes, *[CORRECTED] * corrected)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw AIC against k, with a line for each f.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plot_comparison(self, ax)

    def _tables(self) -> dict[str, Table]:
        tables = {
            "models": Table(self.table, "Each f and k; a step tests k − 1, given k", P_VALUES)
        }
        if any(k for _, k in self.fits):
            tables["tests"] = Table(self.tests, "Each k, given a larger one", P_VALUES)
        return tables

    def _report(self) -> Report:
        shown = self.table.reset_index().drop(columns="step_df")
        shown = shown if shown["remark"].str.len().any() else shown.drop(columns="remark")
        best = self.best
        which = f", with f = {best.divergence.name}" if best.k else ""
        return Report(
            "Asymmetry models (a step tests k − 1, given k)",
            [
                Table(shown, decimals=P_VALUES, index=False),
                f"The least AIC is that of {best.model}{which}.",
            ],
            self.notes,
        )


def compare(
    square: Square,
    f: "DivergenceLike | Sequence[DivergenceLike]" = "(1-t)^2",
    scores: Scores = None,
    *,
    max_k: int | None = None,
    level: float = 0.95,
    order: Sequence[Hashable] | None = None,
) -> Comparison:
    """Fit every k, for one f or several, and rank the fits.

    Parameters
    ----------
    square
        A DataFrame with its labels in the index or the first column, a square array, the r² counts
        row by row, or a `SquareTable` (which can be made from paired observations).
    f
        An f as `fit` takes it, or a list of them.
    scores
        An increasing number for each category, as a list or a dict; 1 to r by default.
    max_k
        The largest k to fit; by default, r − 1.
    level
        The coverage of the intervals.
    order
        The categories, if the table does not list them in their order.

    Returns
    -------
    Comparison
        The fits, with the best by AIC in ``best``.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> ranking = compare(datasets.load("vision"), ["pearson", "kl"])
    >>> ranking.table.loc["Pearson", "g2"].round(3).tolist()
    [19.249, 7.271, 7.267, 7.262]
    >>> ranking.best.model
    'OQS[f]'
    """
    table = as_table(square, order)
    u, level = checked_scores(scores, table), arguments.level(level)
    top = table.r - 1 if max_k is None else checked_k(max_k, table)
    given: Iterable[Any] = f if isinstance(f, Iterable) and not isinstance(f, str) else [f]
    named = {each.name: each for each in map(divergence, given)}
    if not named:
        raise InputError("f is an empty list. Give at least one f.")
    fits: dict[tuple[str, int], ASkfFit] = {}
    for name, k in progress(list(product(named, range(top + 1))), "Models"):
        fits[name, k] = fitted(table, named[name], k, u, level, fits.get((name, k - 1)))
    return Comparison(fits)
