"""The one generalised linear mixed model behind every cohort model.

    eta = Z b + F gamma + u,    b ~ N(0, Sigma),    u ~ N(0, overdispersion * E)

This is Nakamura's equation (13) on the scale of the link, with Sigma as in (10). His X beta, the
fixed effects, is F gamma here, since X and beta also stand for the design and effects of (3).
If there is overdispersion, u holds one effect for each cell.

The parameters are kept in one vector, theta = (b, gamma, u). A row of data is a cell, or with
covariates one pattern of covariates within a cell.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import lapack

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family
from cohortnb.apc.engine.design import Design, design_for, slices
from cohortnb.apc.engine.terms import Term

OVERDISPERSION, RESIDUAL = "overdispersion", "residual"
MAX_FIXED = 200
# Keeps the factor finite when a covariate separates the outcomes and its weights vanish.
_NUDGE = 1 + 1e-13 * np.eye(MAX_FIXED)


class Model:
    """Data and terms. Its variances are always given in the order of ``names``."""

    def __init__(
        self,
        family: Family,
        terms: list[Term],
        fixed: Array,
        cell: Array,
        overdispersed: bool,
        dispersion: float = 1.0,
    ) -> None:
        """``cell`` numbers the cell of each row; the rows of one cell are consecutive.

        Counts are taken to vary ``dispersion`` times as much as their family allows.
        """
        self.family, self.terms, self.fixed, self.cell = family, terms, fixed, cell
        self.overdispersed, self._dispersion = overdispersed, dispersion
        self.cells = int(cell[-1]) + 1
        self._starts = None if self.cells == len(cell) else np.unique(cell, return_index=True)[1]
        self.z: Design = self._design()

        sizes = [term.size for term in terms]
        self.blocks = slices(sizes)
        self.b, self.gamma, self.u = slices(
            [sum(sizes), fixed.shape[1], self.cells * overdispersed]
        )
        self.names = [term.name for term in terms]
        self.names += [OVERDISPERSION] * overdispersed + [RESIDUAL] * family.has_dispersion
        # membership[i, t] is 1 if theta[i] has variance number t; a fixed effect has none.
        self.membership = np.zeros((self.u.stop, len(terms) + overdispersed))
        for t, block in enumerate(self.blocks + [self.u] * overdispersed):
            self.membership[block, t] = 1.0
        self.sizes = self.membership.sum(axis=0)

    def _design(self) -> Any:
        return design_for(self.terms, self.cells)

    def hessian(self, weights: Array, precision: Array) -> Hessian:
        """The factorised Hessian at these weights."""
        return Hessian(self, weights, precision)

    def dispersion(self, variances: Array) -> float:
        """The residual variance, or the dispersion of counts."""
        return float(variances[-1]) if self.family.has_dispersion else self._dispersion

    def by_cell(self, by_row: Array) -> Array:
        """Sums over the rows of each cell."""
        return by_row if self._starts is None else np.add.reduceat(by_row, self._starts)

    def eta(self, theta: Array) -> Array:
        """The linear predictor of each row."""
        random = self.z.times(theta[self.b])
        if self.overdispersed:
            random += theta[self.u]
        if self._starts is not None:
            random = random[self.cell]
        return random + self.fixed @ theta[self.gamma]

    def transpose_times(self, by_row: Array) -> Array:
        """[Z, F, E]' v: the transpose of ``eta``."""
        by_cell = self.by_cell(by_row)
        parts = [self.z.transpose_times(by_cell), by_row @ self.fixed]
        return np.concatenate([*parts, by_cell] if self.overdispersed else parts)


class Hessian:
    """The joint penalised Hessian [Z, F, E]' W [Z, F, E] + Sigma^-1, factorised.

    The block for u is diagonal, so it is eliminated first. That leaves the same matrix for
    (b, gamma) as without overdispersion, with each cell's weight w shrunk to w / (1 + variance w).
    """

    def __init__(self, model: Model, weights: Array, precision: Array) -> None:
        self.model, self.weights = model, weights
        weighted = model.fixed * weights[:, None]
        self._w, self._wf = model.by_cell(weights), model.by_cell(weighted)
        self.shrunk, cross, fixed = self._w, self._wf, model.fixed.T @ weighted
        if model.overdispersed:
            self.pivots = self._w + precision[model.u]
            self.kept = precision[model.u] / self.pivots
            self.shrunk, cross = self._w * self.kept, self._wf * self.kept[:, None]
            fixed = fixed - self._wf.T @ (self._wf / self.pivots[:, None])
        self._factorise(cross, fixed, precision[: model.gamma.stop])

    def _factorise(self, cross: Array, fixed: Array, precision: Array) -> None:
        self._factor = cholesky(upper_triangle(self.model.z, self.shrunk, cross, fixed, precision))

    def _log_determinant(self) -> float:
        return float(2 * np.log(self._factor.diagonal()[self.model.b]).sum())

    def _solve(self, v: Array) -> Array:
        return lapack.dpotrs(self._factor, v, lower=True)[0]

    def log_determinant(self) -> float:
        """log |Z'WZ + Sigma^-1|, over the random effects only. They lead the factor."""
        value = self._log_determinant()
        return float(value + np.log(self.pivots).sum() if self.model.overdispersed else value)

    def fixed_log_determinant(self) -> float:
        """What the fixed effects add to ``log_determinant``. They end the factor."""
        return float(2 * np.log(self._factor.diagonal()[-self.model.fixed.shape[1] :]).sum())

    def solve(self, v: Array) -> Array:
        """H^-1 v, for a vector or for each column of a matrix."""
        model = self.model
        if not model.overdispersed:
            return self._solve(v)
        columns = v.reshape(len(v), -1)
        w, pivots = self._w[:, None], self.pivots[:, None]
        u = columns[model.u] / pivots
        carried = np.concatenate([model.z.transpose_times(w * u), self._wf.T @ u])
        rest = self._solve(columns[: model.gamma.stop] - carried)
        u -= (w * model.z.times(rest[model.b]) + self._wf @ rest[model.gamma]) / pivots
        return np.concatenate([rest, u]).reshape(v.shape)

    def covariance_with(self, weights: Array) -> Array:
        """Rows of weights on (b, gamma), times the covariance of (b, gamma)."""
        return self._solve(weights.T).T

    def inverse(self) -> Array:
        """(Z'WZ + Sigma^-1)^-1: the covariance of b, with gamma held still."""
        return inverse_of(self._factor[self.model.b, self.model.b])


def upper_triangle(z: Design, w: Array, cross: Array, fixed: Array, precision: Array) -> Array:
    """[Z, F]' W [Z, F] + Sigma^-1, from WF and F'WF. The block F'WZ is left empty."""
    b, gamma = slices([len(precision) - len(fixed), len(fixed)])
    matrix = np.zeros((gamma.stop, gamma.stop))
    z.gram(w, out=matrix[b, b])
    matrix[b, gamma] = z.transpose_times(cross)
    matrix[gamma, gamma] = fixed * _NUDGE[: len(fixed), : len(fixed)]
    matrix.ravel()[:: gamma.stop + 1] += precision
    return matrix


def cholesky(upper: Array) -> Array:
    """The lower Cholesky factor of a symmetric matrix, from its upper triangle, which it spoils."""
    factor, failed = lapack.dpotrf(upper.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the penalised Hessian is not positive definite")
    return factor


def inverse_of(factor: Array) -> Array:
    """The inverse of the matrix that has this lower Cholesky factor."""
    if not factor.size:
        return factor
    half = lapack.dpotri(factor, lower=True)[0]
    whole = half + half.T
    np.fill_diagonal(whole, half.diagonal())
    return whole
