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

import numpy as np
from scipy.linalg import lapack

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.model import cholesky


def _solve(factor: Array, v: Array) -> Array:
    """The inverse of the matrix that has this Cholesky factor, times v."""
    return lapack.dpotrs(factor, v, lower=True)[0]


class KalmanSmoother:
    """Z'WZ + E / sigma^2, for Z = B_P ⊗ B_A.

    ``w`` holds the weights, periods × ages, and ``gaps`` the lengths of the steps between periods.
    """

    def __init__(self, w: Array, B_A: Array, gaps: Array, sigma2: float) -> None:
        self._B_A, self._root_gaps = B_A, np.sqrt(gaps)[:, None, None]
        self._q = sigma2 * gaps
        E = np.eye(B_A.shape[1])
        self._S = [B_A.T * w[0] @ B_A]
        self._L = []  # L_j L_j' = E + q_j S_j
        for q_j, w_next in zip(self._q, w[1:], strict=True):
            self._L.append(cholesky(E + q_j * self._S[-1]))
            predicted = _solve(self._L[-1], self._S[-1])
            self._S.append((predicted + predicted.T) / 2 + B_A.T * w_next @ B_A)
        self._L_last = cholesky(self._S.pop())

        # The covariances of each c_j, and of each delta_j, with the sum of the walk.
        self._cov_c_sum, self._cov_delta_sum = self._smooth(np.array([E] * len(w)))
        self._L_sum = cholesky(self._cov_c_sum.sum(axis=0))
        pivots = [factor.diagonal() for factor in [*self._L, self._L_last, self._L_sum]]
        scale = len(gaps) * np.log(sigma2) + 2 * np.log(len(w))
        self.log_determinant = 2 * np.log(pivots).sum() - len(E) * scale

    def _smooth(self, c: Array) -> tuple[Array, Array]:
        """Turn right-hand sides, in place, into the walk c with a free level. Also its delta."""
        delta = np.empty_like(c[1:])
        for j, L_j in enumerate(self._L):
            c[j + 1] += _solve(L_j, c[j])
        c[-1] = _solve(self._L_last, c[-1])
        for j in reversed(range(len(delta))):
            residual = c[j] - self._S[j] @ c[j + 1]
            np.multiply(_solve(self._L[j], residual), self._q[j], out=delta[j])
            np.add(c[j + 1], delta[j], out=c[j])
        return c, delta

    def solve(self, v: Array) -> Array:
        """The inverse times a vector, or times each column of a matrix."""
        by_step = v.reshape(len(self._q), len(self._L_last), -1) / self._root_gaps
        c, delta = self._smooth(np.diff(by_step, axis=0, prepend=0, append=0))
        delta -= self._cov_delta_sum @ _solve(self._L_sum, c.sum(axis=0))
        delta /= self._root_gaps
        return delta.reshape(v.shape)

    def variances(self) -> Array:
        """The diagonal of Z times the inverse times Z', by period and then age."""
        E = np.eye(len(self._L_last))
        free = [_solve(self._L_last, E)]  # Var(c_j), from the last period back
        for L_j, q_j in zip(self._L[::-1], self._q[::-1], strict=True):
            free.append(_solve(L_j, q_j * E + _solve(L_j, free[-1]).T))
        given_sum = np.array(free[::-1]) - [u @ _solve(self._L_sum, u.T) for u in self._cov_c_sum]
        return ((self._B_A @ given_sum) * self._B_A).sum(axis=2).ravel()
