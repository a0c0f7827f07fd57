"""The same mixed model, arranged for an interaction with too many effects for a dense Hessian.

The interaction is the last term. Like overdispersion it is eliminated first, here by a
``KalmanSmoother``, which leaves a small dense matrix for the other terms and the fixed effects.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.design import design_for, sparse_rows
from cohortnb.apc.engine.kalman import KalmanSmoother
from cohortnb.apc.engine.model import Hessian, Model, cholesky, inverse_of, upper_triangle
from cohortnb.apc.engine.terms import Interaction, Term


class SplitDesign:
    """Z as the other terms' columns, and then the interaction's."""

    def __init__(self, terms: list[Term], cells: int) -> None:
        *others, last = terms
        assert isinstance(last, Interaction)
        last = last.by_span or last  # the smoother needs each cell to be in one class
        self.interaction, self.others = last, design_for(others, cells)
        self.split = sum(term.size for term in others)
        self.x = sparse_rows(*last.incidence)
        self.links = [(term, sparse_rows(*term.incidence)) for term in others]

    def times(self, b: Array) -> Array:
        """Z b."""
        effects = self.interaction.effects(b[self.split :])
        return self.others.times(b[: self.split]) + self.x @ effects

    def transpose_times(self, v: Array) -> Array:
        """Z' v."""
        parts = [self.others.transpose_times(v), self.interaction.reduce(self.x.T @ v)]
        return np.concatenate(parts)


class Elimination:
    """What is left of the other effects' Hessian depends on the interaction through this alone."""

    def __init__(self, z: SplitDesign, w: Array, cross: Array, precision: float) -> None:
        """``w`` holds the cells' weights, ``cross`` WF, and ``precision`` the interaction's."""
        term, self.given = z.interaction, np.concatenate([w, cross.ravel(), [precision]])
        by_period, weighted = (z.x.T @ w).reshape(len(term.by_period), -1), z.x.T.multiply(w)
        self.smoother = KalmanSmoother(by_period, term.by_age, term.gaps, 1 / precision)
        sums = [(weighted @ x) @ other.effects(np.eye(other.size)) for other, x in z.links]
        link = np.hstack([*sums, z.x.T @ cross])
        # The interaction's answer to each other effect, as its b and as its effects.
        self.response = self.smoother.smooth(term.by_age.T @ link.reshape(*by_period.shape, -1))
        self.effects, self.squares = term.effects(self.response), self.response.T @ self.response
        # What the response fails to solve is put back, or large counts would magnify its rounding.
        link -= self.effects * (by_period.reshape(-1, 1) / 2)
        half = link.T @ self.effects
        self.explained = half + half.T - precision * self.squares


class KalmanModel(Model):
    """A model whose last term is a large interaction."""

    z: SplitDesign  # type: ignore[assignment]

    _latest: Elimination | None = None

    @property
    def costly(self) -> Array:
        """Which variances an ``Elimination`` depends on: the interaction's and all after it."""
        return np.arange(len(self.names)) >= len(self.terms) - 1

    def elimination(self, w: Array, cross: Array, precision: float) -> Elimination:
        """The latest one serves again if only the other terms' variances have changed."""
        found, given = self._latest, np.concatenate([w, cross.ravel(), [precision]])
        if found is None or not np.array_equal(found.given, given):
            self._latest = found = Elimination(self.z, w, cross, precision)
        return found

    def _design(self) -> SplitDesign:
        return SplitDesign(self.terms, self.cells)

    def hessian(self, weights: Array, precision: Array) -> Hessian:
        """The factorised Hessian at these weights."""
        return KalmanHessian(self, weights, precision)


class KalmanHessian(Hessian):
    """``_rest`` indexes the effects that are left when the interaction has been eliminated."""

    model: KalmanModel

    def _factorise(self, cross: Array, fixed: Array, precision: Array) -> None:
        model, z = self.model, self.model.z
        self._own, self._rest = model.blocks[-1], np.r_[: z.split, model.gamma]
        self._precision = precision
        self._without = model.elimination(self.shrunk, cross, precision[z.split])
        matrix = upper_triangle(z.others, self.shrunk, cross, fixed, precision[self._rest])
        self._factor = cholesky(matrix - self._without.explained)

    def _log_determinant(self) -> float:
        others = self._factor.diagonal()[: self.model.z.split]
        return float(2 * np.log(others).sum() + self._without.smoother.log_determinant)

    def _solve(self, v: Array) -> Array:
        answer, own, response = np.empty(v.shape), v[self._own], self._without.response
        rest = lapack.dpotrs(self._factor, v[self._rest] - response.T @ own, lower=True)[0]
        answer[self._rest] = rest
        answer[self._own] = self._without.smoother.solve(own) - response @ rest
        return answer

    def edf_and_leverage(self) -> tuple[Array, Array]:
        """Each term's effective degrees of freedom, and the diagonal of Z C Z'."""
        model, z, term = self.model, self.model.z, self.model.z.interaction
        others, without = slice(z.split), self._without
        covariance, effects = inverse_of(self._factor[others, others]), without.effects[:, others]
        alone = z.x @ without.smoother.variances
        edf = (1 - covariance.diagonal() * self._precision[others]) @ model.membership[others]
        shared = np.vdot(covariance, without.squares[others, others]) * self._precision[z.split]
        edf[len(z.links)] = self.shrunk @ alone - shared

        carried = effects @ covariance
        leverage = alone + z.others.diagonal(covariance)
        leverage += z.x @ np.einsum("ij,ij->i", carried, effects)
        for (other, _), at in zip(z.links, model.blocks, strict=False):
            by_class = other.effects(carried[:, at].T)[
                other.incidence.column, term.incidence.column
            ]
            leverage -= 2 * (by_class * other.incidence.share).sum(axis=1)
        return edf, leverage
