"""Moment equality ME_k, and the separation of symmetry into it and ASk[f].

ME_k asks that Σ m_ij z_ij = 0, where z_ij holds the differences u_i^h − u_j^h. Lagrange's method
gives m_ij = n_ij / (1 + λ'z_ij), where λ maximises Σ n_ij log(1 + λ'z_ij) subject to
|λ'z_ij| ≤ 1. That is the likelihood of ASk[f] for Pearson's f, so one engine fits both.
"""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.askf import summaries
from cohortnb.askf.bootstrap import Bootstrap, resample
from cohortnb.askf.divergences.functions import DivergenceLike, divergence
from cohortnb.askf.engine.identification import pinned
from cohortnb.askf.engine.likelihood import Likelihood, Maximum
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.engine.polynomials import orthonormal
from cohortnb.askf.fitting import fit
from cohortnb.askf.goodness_of_fit import P_VALUES, TableFit, nested_p
from cohortnb.askf.options import Scores, checked_k, checked_scores
from cohortnb.askf.plots import plot_margins, plot_separation
from cohortnb.askf.results import ASkfFit
from cohortnb.askf.tables import Square, SquareTable, as_table
from cohortnb.common.exports.result import Result
from cohortnb.common.report import Report, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import counted, number
from cohortnb.errors import ConvergenceWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class _Dual:
    """The maximum over λ, where η = 4λ'z is Pearson's link."""

    pairs: Pairs
    basis: np.ndarray
    maximum: Maximum

    @property
    def g2(self) -> float:
        return max(self.pairs.symmetry_g2 - self.maximum.point.deviance, 0.0)


def _dual(counts: np.ndarray, scores: np.ndarray, k: int) -> _Dual:
    pairs, basis = Pairs.observed(counts), orthonormal(scores, k + 1)[:, 1:]
    i, j = np.nonzero(counts + counts.T + np.eye(len(counts)) == 0)  # empty pairs may gain mass
    link, design = divergence("pearson")._link, basis[pairs.i] - basis[pairs.j]
    likelihood = Likelihood(pairs, design, link, extra_constraints=basis[i] - basis[j])
    return _Dual(pairs, basis, likelihood.newton(np.zeros(k)))


@dataclass(frozen=True, repr=False, eq=False)
class MomentFit(TableFit):
    """A fit of ME_k: the two margins agree in their first k moments of the scores.

    Attributes
    ----------
    table
        The data that were fitted.
    k
        The number of moments.
    scores
        The score of each category.
    """

    table: SquareTable
    k: int
    scores: np.ndarray
    _dual: _Dual

    @property
    def model(self) -> str:
        """A name like "ME2". At k = r − 1 the model is marginal homogeneity."""
        return f"ME{self.k}"

    @property
    def g2(self) -> float:
        """The likelihood-ratio statistic against the saturated model."""
        return self._dual.g2

    @cached_property
    def df(self) -> int:
        """k, less any constraints that the observed pairs do not bear on."""
        return pinned(self.scores, self._dual.pairs.groups, self.scores[: self.k])[0]

    @property
    def p_value(self) -> float:
        """The p-value of G², corrected if the counts are small. NaN if there is no constraint."""
        return nested_p(self.g2, self.df, self._dual.pairs)

    @property
    def converged(self) -> bool:
        """Whether the search reached the maximum, where the fitted margins balance."""
        imbalance = float(abs(self._imbalance(self._fitted)).max(initial=0)) / self.table.n
        return imbalance < (1e-4 if self._dual.maximum.converged else 1e-7)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or assumed, and what to beware of."""
        notes = [*self.table.notes, *[summaries.NOT_CONVERGED] * (not self.converged)]
        if filled := int((self._fitted[self.table.counts == 0] > 1e-6).sum()):
            cells = counted(filled, "empty cell")
            notes.append(f"To balance the margins, the fit puts counts in {cells}.")
        return (*notes, *summaries.correction(self))

    def bootstrap(self, replicates: int = 999, *, seed: int = 0) -> Bootstrap:
        """A p-value for G² from tables drawn from the fitted model, with no appeal to χ².

        Parameters
        ----------
        replicates
            The number of tables to draw and refit.
        seed
            Fixes the random draws.

        Returns
        -------
        Bootstrap
            The p-value, and G² for each drawn table.
        """
        return resample(self, lambda n: _dual(n, self.scores, self.k), replicates, seed)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the two margins, observed and fitted.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plot_margins(self, ax)

    @cached_property
    def _fitted(self) -> np.ndarray:
        """An empty cell with 1 + λ'z = 0 takes whatever count balances the moments."""
        from scipy.optimize import nnls

        n, basis = self.table.counts, self._dual.basis
        theta = basis @ self._dual.maximum.point.beta / 4
        divisor = 1 + np.subtract.outer(theta, theta)
        fitted = n / np.where(n > 0, divisor, 1)
        i, j = np.nonzero((n == 0) & (divisor < 1e-6))
        if len(i):
            imbalance = self._imbalance(fitted)
            fitted[i, j] = nnls((basis[j] - basis[i]).T, imbalance, maxiter=100 * len(i))[0]
        return fitted

    def _imbalance(self, counts: np.ndarray) -> np.ndarray:
        return (counts.sum(axis=1) - counts.sum(axis=0)) @ self._dual.basis

    def _tables(self) -> dict[str, Table]:
        return {"test": self._test(), **self._cell_tables()}

    def _report(self) -> Report:
        meaning = {0: "no constraint", 1: "equal means", self.table.r - 1: "marginal homogeneity"}
        title = f"{self.model} ({meaning.get(self.k, f'the first {self.k} moments are equal')})"
        return Report(title, [self._statistics()], self.notes)


@one_thread()
def moment_equality(
    square: Square, k: int = 1, scores: Scores = None, *, order: Sequence[Hashable] | None = None
) -> MomentFit:
    """Fit ME_k, in which the two margins agree in their first k moments, by maximum likelihood.

    Parameters
    ----------
    square
        A DataFrame with its labels in the index or the first column, a square array, the r² counts
        row by row, or a `SquareTable` (which can be made from paired observations).
    k
        The number of moments, up to r − 1.
    scores
        An increasing number for each category, as a list or a dict; 1 to r by default.
    order
        The categories, if the table does not list them in their order.

    Returns
    -------
    MomentFit
        The test of fit and the fitted table.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> round(moment_equality(datasets.load("vision"), k=1).g2, 3)
    11.978
    """
    table = as_table(square, order)
    u, k = checked_scores(scores, table), checked_k(k, table)
    result = MomentFit(table, k, u, _dual(table.counts, u, k))
    if not result.converged:
        warnings.warn(summaries.NOT_CONVERGED, ConvergenceWarning, stacklevel=3)
    return result


@dataclass(frozen=True, repr=False, eq=False)
class Separation(Result):
    """Symmetry holds exactly when both ASk[f] and ME_k do. These are the three fits.

    Attributes
    ----------
    symmetry
        The fit of symmetry.
    asymmetry
        The fit of ASk[f].
    moments
        The fit of ME_k.
    """

    symmetry: ASkfFit
    asymmetry: ASkfFit
    moments: MomentFit

    @cached_property
    def table(self) -> pd.DataFrame:
        """G², df and p for each of the three models."""
        fits = (self.asymmetry, self.moments, self.symmetry)
        rows = [(each.g2, each.df, each.p_value) for each in fits]
        index = pd.Index([each.model for each in fits], name="model")
        return pd.DataFrame(rows, index, ["g2", "df", "p_value"])

    @property
    def remainder(self) -> float:
        """The G² of symmetry, less those of its two parts."""
        return self.symmetry.g2 - self.asymmetry.g2 - self.moments.g2

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the three G² as bars.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plot_separation(self, ax)

    def _tables(self) -> dict[str, Table]:
        return {
            "separation": Table(self.table, "The two parts of symmetry, and the whole", P_VALUES)
        }

    def _report(self) -> Report:
        title = f"Symmetry as {self.asymmetry.model} and {self.moments.model}"
        parts = self.asymmetry.g2 + self.moments.g2
        line = f"The two parts add up to {number(parts)}, which leaves {number(self.remainder)}."
        shared = self.symmetry.table.notes
        fits = (self.asymmetry, self.moments)
        notes = [f"{fit.model}: {note}" for fit in fits for note in fit.notes if note not in shared]
        table = Table(self.table, decimals=P_VALUES)
        return Report(
            f"{title}, f = {self.asymmetry.divergence.name}", [table, line], [*shared, *notes]
        )


def separate(
    square: Square,
    f: DivergenceLike = "(1-t)^2",
    k: int = 1,
    scores: Scores = None,
    *,
    order: Sequence[Hashable] | None = None,
) -> Separation:
    """Split the test of symmetry into ASk[f] and ME_k.

    Parameters
    ----------
    square
        A DataFrame with its labels in the index or the first column, a square array, the r² counts
        row by row, or a `SquareTable` (which can be made from paired observations).
    f
        A name ("kl", "reverse kl", "pearson", "hellinger", "cressie-read"), text in one variable, a
        SymPy expression, or a `Divergence`.
    k
        The k of both models, up to r − 1.
    scores
        An increasing number for each category, as a list or a dict; 1 to r by default.
    order
        The categories, if the table does not list them in their order.

    Returns
    -------
    Separation
        The three fits, with their tests in ``table``.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> separate(datasets.load("vision"), "kl").table["g2"].round(2).tolist()
    [7.28, 11.98, 19.25]
    """
    table = as_table(square, order)
    asymmetry = fit(table, f, k, scores)
    return Separation(fit(table, f, 0, scores), asymmetry, moment_equality(table, k, scores))
