"""The Hessian of a large age × period interaction, inverted by a Kalman smoother.

Write the interaction in period j as B_A c_j. Nakamura's prior (11) on first differences makes
c_1, c_2, ... a random walk, and only the data of period j depend on c_j:

    delta_j = c_j - c_(j+1),    delta_j ~ N(0, q_j E),    q_j = sigma^2 * (gap between the periods).

With S_j the information on c_j in the data up to period j, the filter goes forwards by

    S_(j+1) = (E + q_j S_j)^-1 S_j + B_A' W_(j+1) B_A,

and the smoother comes back. Together they do the work of inverting a matrix with a row for each
cell. The walk first has a free level, and is then held to a sum of zero, as in equation (5).
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.model import cholesky, inverse_of


class KalmanSmoother:
    """Z'WZ + E / sigma^2, for Z = B_P ⊗ B_A.

    ``w`` holds the weights, periods × ages, and ``gaps`` the lengths of the steps between periods.
    """

    def __init__(self, w: Array, B_A: Array, gaps: Array, sigma2: float) -> None:
        self._B_A, self._root_gaps = B_A, np.sqrt(gaps)[:, None, None]
        self._q = sigma2 * gaps
        E = np.eye(B_A.shape[1])
        pivots: list[Array] = []
        self._S, self._M = [], []  # M_j is the inverse of E + q_j S_j
        S = B_A.T * w[0] @ B_A
        for q_j, w_next in zip(self._q, w[1:], strict=True):
            self._S.append(S)
            self._M.append(_inverse(E + q_j * S, pivots))
            predicted = self._M[-1] @ S
            S = (predicted + predicted.T) / 2 + B_A.T * w_next @ B_A
        self._last = _inverse(S, pivots)

        # The covariances of each c_j with the sum of the walk, and the precision of that sum.
        self._with_sum = self._free(np.array([E] * len(w)))
        self._of_sum = _inverse(self._with_sum[0].sum(axis=0), pivots)
        scale = len(gaps) * np.log(sigma2) + 2 * np.log(len(w))
        self.log_determinant = 2 * np.log(pivots).sum() - len(E) * scale

    def _free(self, c: Array) -> tuple[Array, Array]:
        """Turn right-hand sides, in place, into the walk c with a free level. Also its delta."""
        delta = np.empty_like(c[1:])
        for j, M_j in enumerate(self._M):
            c[j + 1] += M_j @ c[j]
        c[-1] = self._last @ c[-1]
        for j in reversed(range(len(delta))):
            np.matmul(self._q[j] * self._M[j], c[j] - self._S[j] @ c[j + 1], out=delta[j])
            np.add(c[j + 1], delta[j], out=c[j])
        return c, delta

    def smooth(self, by_period: Array) -> Array:
        """The inverse times each column of (B_P ⊗ E)' v, given v by period. It spoils v."""
        c, delta = self._free(by_period)
        pull = self._of_sum @ c.sum(axis=0)
        for step, with_sum, root in zip(delta, self._with_sum[1], self._root_gaps, strict=True):
            step -= with_sum @ pull
            step /= root
        return delta.reshape(-1, delta.shape[2])

    def solve(self, v: Array) -> Array:
        """The inverse times a vector, or times each column of a matrix."""
        by_step = v.reshape(len(self._q), len(self._last), -1) / self._root_gaps
        return self.smooth(np.diff(by_step, axis=0, prepend=0, append=0)).reshape(v.shape)

    @cached_property
    def variances(self) -> Array:
        """The diagonal of Z times the inverse times Z', by period and then age."""
        free = [self._last]  # Var(c_j), from the last period back
        for M_j, q_j in zip(self._M[::-1], self._q[::-1], strict=True):
            free.append(q_j * M_j + M_j @ free[-1] @ M_j)
        given_sum = np.array(free[::-1]) - [u @ self._of_sum @ u.T for u in self._with_sum[0]]
        return ((self._B_A @ given_sum) * self._B_A).sum(axis=2).ravel()


def _inverse(matrix: Array, pivots: list[Array]) -> Array:
    """The inverse of a matrix, which is spoilt. The diagonal of its factor joins ``pivots``."""
    factor = cholesky(matrix)
    pivots.append(factor.diagonal().copy())
    return inverse_of(factor)
