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


class KalmanModel(Model):
    """A model whose last term is a large interaction."""

    z: SplitDesign  # type: ignore[assignment]

    def _design(self) -> SplitDesign:
        return SplitDesign(self.terms, self.cells)

    def hessian(self, weights: Array, precision: Array) -> Hessian:
        """The factorised Hessian at these weights."""
        return KalmanHessian(self, weights, precision)


class KalmanHessian(Hessian):
    """``_rest`` indexes the effects that are left when the interaction has been eliminated."""

    model: KalmanModel

    def _factorise(self, cross: Array, fixed: Array, precision: Array) -> None:
        model, z, term = self.model, self.model.z, self.model.z.interaction
        self._own, self._rest = model.blocks[-1], np.r_[: z.split, model.gamma]
        self._precision = precision
        weighted = z.x.T.multiply(self.shrunk).tocsr()
        by_period = (z.x.T @ self.shrunk).reshape(len(term.by_period), -1)
        self._smoother = KalmanSmoother(by_period, term.by_age, term.gaps, 1 / precision[z.split])
        sums = [other.reduce((weighted @ x).toarray().T).T for other, x in z.links]
        link = term.reduce(np.hstack([*sums, z.x.T @ cross]))
        self._response = self._smoother.solve(link)  # the interaction's answer to the other effects
        matrix = upper_triangle(z.others, self.shrunk, cross, fixed, precision[self._rest])
        # What the response fails to solve is put back, or large counts would magnify its rounding.
        solved = term.reduce(term.effects(self._response) * by_period.reshape(-1, 1))
        solved += precision[z.split] * self._response
        explained = (2 * link - solved).T @ self._response
        self._factor = cholesky(matrix - (explained + explained.T) / 2)

    def _log_determinant(self) -> float:
        others = self._factor.diagonal()[: self.model.z.split]
        return float(2 * np.log(others).sum() + self._smoother.log_determinant)

    def _solve(self, v: Array) -> Array:
        answer, own = np.empty(v.shape), v[self._own]
        rest = lapack.dpotrs(self._factor, v[self._rest] - self._response.T @ own, lower=True)[0]
        answer[self._rest], answer[self._own] = (
            rest,
            self._smoother.solve(own) - self._response @ rest,
        )
        return answer

    def edf_and_leverage(self) -> tuple[Array, Array]:
        """Each term's effective degrees of freedom, and the diagonal of Z C Z'."""
        model, z, term = self.model, self.model.z, self.model.z.interaction
        others = slice(z.split)
        covariance, response = inverse_of(self._factor[others, others]), self._response[:, others]
        carried = response @ covariance
        alone = z.x @ self._smoother.variances()
        edf = (1 - covariance.diagonal() * self._precision[others]) @ model.membership[others]
        shared = np.vdot(carried, response) * self._precision[z.split]
        edf[len(z.links)] = self.shrunk @ alone - shared

        carried = term.effects(carried)
        leverage = alone + z.others.diagonal(covariance)
        leverage += z.x @ np.einsum("ij,ij->i", carried, term.effects(response))
        for (other, _), at in zip(z.links, model.blocks, strict=False):
            by_class = other.effects(carried[:, at].T)[
                other.incidence.column, term.incidence.column
            ]
            leverage -= 2 * (by_class * other.incidence.share).sum(axis=1)
        return edf, leverage
