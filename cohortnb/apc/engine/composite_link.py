"""A smooth surface over the finest age classes, from cells that span several of them.

This is the composite link model of Thompson and Baker (1981), with penalties on curvature as in
Eilers (2007). The terms and the sizes of the penalties are our own.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from cohortnb.apc.cells.classes import Array, Incidence
from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.engine.design import sparse_rows

_MISFIT = 0.01**2  # the variance of a cell about the surface, apart from its sampling noise
# Typical second differences over five years: of the ages' levels, slopes and bends, and of cohorts.
_AGES, _COHORTS = (0.2, 0.02, 0.01), 0.05
_TREND_YEARS = 20
_MOST_KNOTS = 150


@dataclass(frozen=True, eq=False)
class Composite:
    """Cells whose mean is that of their ``pieces``, weighted by ``shares``."""

    pieces: LexisGrid
    cell: Array
    shares: Array
    family: type[Family]

    @cached_property
    def sums(self) -> sparse.csr_array:
        """The matrix that adds up the pieces of each cell."""
        count = len(self.cell)
        return sparse.csr_array((np.ones(count), (self.cell, np.arange(count))))

    def mixed(self, eta: Array) -> tuple[Array, Array]:
        """The link of each cell's mean, and its derivative in the eta of each of its pieces."""
        family, means = self.family, self.family.mean(eta)
        mean = self.sums @ (self.shares * means)
        slopes = self.shares * family.variance(means) / family.variance(mean)[self.cell]
        return family.link(mean), slopes

    def smooth(self, y: Array, noise: Array) -> tuple[Array, sparse.csr_array, Array]:
        """Fit cells whose links are y, with these sampling variances, by Gauss-Newton steps.

        Returns each piece's eta, the design X, and a matrix R. The covariance of eta is X R R' X'.
        """
        x, penalty = _design(self.pieces)
        weights, centre = 1 / (noise + _MISFIT), y.mean()
        theta = np.zeros(x.shape[1])
        for _ in range(30):
            fitted, slopes = self.mixed(centre + x @ theta)
            jacobian = self.sums @ x.multiply(slopes[:, None])
            information = (jacobian.T @ jacobian.multiply(weights[:, None])).toarray() + penalty
            factor = linalg.cholesky(information)
            score = jacobian.T @ (weights * (y - fitted)) - penalty @ theta
            step = linalg.cho_solve((factor, False), score)
            largest = np.abs(x @ step).max()
            theta += step / max(1, largest / 3)
            if largest < 1e-6:
                break
        return centre + x @ theta, x, linalg.solve_triangular(factor, np.eye(len(theta)))


def _design(pieces: LexisGrid) -> tuple[sparse.csr_array, Array]:
    """A quadratic trend for each age, periods, and cohorts between knots; and their penalty."""
    ages, periods = pieces.ages, pieces.periods
    born = periods.midpoints[pieces.period] - ages.midpoints[pieces.age]
    gap = max(ages.commonest_width, np.ptp(born) / _MOST_KNOTS)
    left, right = np.divmod((born - born.min()) / gap, 1)
    knots = gap * np.arange(left.max() + 2)
    between = Incidence(left.astype(int)[:, None] + [0, 1], np.c_[1 - right, right], len(knots))
    time = (periods.midpoints - periods.midpoints.mean())[pieces.period, None] / _TREND_YEARS
    by_age = [Incidence(pieces.age[:, None], time**n, len(ages)) for n in range(len(_AGES))]
    factors = *by_age, pieces.incidence("period"), between
    x = sparse.hstack([sparse_rows(*factor) for factor in factors], format="csr")
    penalty = linalg.block_diag(
        *(_curvature(ages.midpoints) / size**2 for size in _AGES),
        np.zeros((len(periods), len(periods))),
        _curvature(knots) / _COHORTS**2,
    )
    return x, penalty + 0.01 * np.eye(len(penalty))


def _curvature(years: Array) -> Array:
    """The matrix of a sum of squared second differences, as if the classes were five years wide."""
    gaps = np.diff(years)
    bends = np.diff(np.diff(np.eye(len(years)), axis=0) / gaps[:, None], axis=0)
    return bends.T @ (bends / ((gaps[1:] + gaps[:-1]) / 2 / 5**3)[:, None])
