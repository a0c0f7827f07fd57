"""Fit ASk[f] to a table."""

import warnings
from collections.abc import Hashable, Sequence
from contextlib import nullcontext

import numpy as np

from cohortnb.askf import summaries
from cohortnb.askf.divergences.functions import Divergence, DivergenceLike, divergence
from cohortnb.askf.engine.estimation import estimate
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.options import Scores, checked_k, checked_scores
from cohortnb.askf.results import ASkfFit
from cohortnb.askf.tables import Square, SquareTable, as_table
from cohortnb.common import arguments
from cohortnb.common.threads import one_thread
from cohortnb.errors import ConvergenceWarning


def fit(
    square: Square,
    f: DivergenceLike = "(1-t)^2",
    k: int = 1,
    scores: Scores = None,
    *,
    level: float = 0.95,
    order: Sequence[Hashable] | None = None,
    lam: float | None = None,
) -> ASkfFit:
    """Fit the asymmetry model ASk[f] of Tahata (2020) by maximum likelihood.

    Parameters
    ----------
    square
        A DataFrame with its labels in the index or the first column, a square array, the r² counts
        row by row, or a `SquareTable` (which can be made from paired observations).
    f
        A name ("kl", "reverse kl", "pearson", "hellinger", "cressie-read"), text in one variable, a
        SymPy expression, or a `Divergence`.
    k
        From 0, which is symmetry, to r − 1, which is quasi-symmetry.
    scores
        An increasing number for each category, as a list or a dict; 1 to r by default.
    level
        The coverage of the intervals.
    order
        The categories, if the table does not list them in their order.
    lam
        The λ of "cressie-read".

    Returns
    -------
    ASkfFit
        The test of fit, the estimates and the fitted table.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> result = fit(datasets.load("vision"), f="(1-t)^2", k=1)
    >>> result.model, round(result.g2, 3), result.df
    ('OQS[f]', 7.271, 5)
    >>> result.alpha.round(3).to_numpy()
    array([[-0.214,  0.061, -0.334, -0.093]])
    """
    table = as_table(square, order)
    u, k, level = checked_scores(scores, table), checked_k(k, table), arguments.level(level)
    return fitted(table, divergence(f, lam=lam), k, u, level)


def fitted(
    table: SquareTable,
    f: Divergence,
    k: int,
    scores: np.ndarray,
    level: float,
    smaller: ASkfFit | None = None,
) -> ASkfFit:
    """Fit with options that have been checked. ``smaller`` is the fit at k − 1, if known."""
    before = smaller._estimate if smaller else None
    tiny = k < 2 and table.r < 20  # BLAS starts no threads, and holding it back takes time
    with nullcontext() if tiny else one_thread():
        found = estimate(Pairs.observed(table.counts), scores, k, f._link, before)
    if not found.maximum.converged:
        warnings.warn(summaries.NOT_CONVERGED, ConvergenceWarning, stacklevel=3)
    return ASkfFit(table, f, level, found)
