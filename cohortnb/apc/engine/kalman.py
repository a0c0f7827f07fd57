"""The Hessian of a large age × period interaction, inverted one period at a time.

Write the interaction in period j as B_A c_j. Its prior makes c_1, c_2, ... a random walk, and
only the data of period j speak about c_j. So a pass forwards and a pass backwards over the periods,
as in a Kalman smoother, do the work of inverting a matrix with a row for each cell. The walk is
first given a free level, and afterwards held to a sum of zero.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.model import cholesky


def _divide(factor: Array, v: Array) -> Array:
    """The inverse of the matrix that has this Cholesky factor, times v."""
    return lapack.dpotrs(factor, v, lower=True)[0]


class Chain:
    """Z'WZ + E / variance, for Z = B_P ⊗ B_A.

    ``weights`` is periods × ages, and ``gaps`` holds the lengths of the steps between periods.
    """

    def __init__(self, weights: Array, by_age: Array, gaps: Array, variance: float) -> None:
        self._by_age, self._roots = by_age, np.sqrt(gaps)[:, None, None]
        self._steps = variance * gaps
        identity = np.eye(by_age.shape[1])
        self._known = [by_age.T * weights[0] @ by_age]  # the information on c_j, up to period j
        self._fading = []  # factors of what that is divided by, as it crosses the next step
        for step, following in zip(self._steps, weights[1:], strict=True):
            self._fading.append(cholesky(identity + step * self._known[-1]))
            passed = _divide(self._fading[-1], self._known[-1])
            self._known.append((passed + passed.T) / 2 + by_age.T * following @ by_age)
        self._last = cholesky(self._known.pop())

        # How each c_j, and each step, varies with the sum of the walk.
        self._level, self._level_steps = self._smooth(np.array([identity] * len(weights)))
        self._sum = cholesky(self._level.sum(axis=0))
        pivots = [factor.diagonal() for factor in [*self._fading, self._last, self._sum]]
        scale = len(gaps) * np.log(variance) + 2 * np.log(len(weights))
        self.log_determinant = 2 * np.log(pivots).sum() - len(identity) * scale

    def _smooth(self, walk: Array) -> tuple[Array, Array]:
        """Turn right-hand sides, in place, into the walk with a free level. Also its steps."""
        steps = np.empty_like(walk[1:])
        for j, fading in enumerate(self._fading):
            walk[j + 1] += _divide(fading, walk[j])
        walk[-1] = _divide(self._last, walk[-1])
        for j in reversed(range(len(steps))):
            unexplained = walk[j] - self._known[j] @ walk[j + 1]
            np.multiply(_divide(self._fading[j], unexplained), self._steps[j], out=steps[j])
            np.add(walk[j + 1], steps[j], out=walk[j])
        return walk, steps

    def solve(self, v: Array) -> Array:
        """The inverse times a vector, or times each column of a matrix."""
        by_step = v.reshape(len(self._steps), len(self._last), -1) / self._roots
        walk, steps = self._smooth(np.diff(by_step, axis=0, prepend=0, append=0))
        steps -= self._level_steps @ _divide(self._sum, walk.sum(axis=0))
        steps /= self._roots
        return steps.reshape(v.shape)

    def variances(self) -> Array:
        """The diagonal of Z times the inverse times Z', by period and then age."""
        identity = np.eye(len(self._last))
        free = [_divide(self._last, identity)]
        for fading, step in zip(self._fading[::-1], self._steps[::-1], strict=True):
            free.append(_divide(fading, step * identity + _divide(fading, free[-1]).T))
        held = np.array(free[::-1]) - [u @ _divide(self._sum, u.T) for u in self._level]
        return ((self._by_age @ held) * self._by_age).sum(axis=2).ravel()
