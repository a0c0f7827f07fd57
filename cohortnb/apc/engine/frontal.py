"""Cholesky's factorisation of a sparse matrix, by the frontal method (Irons 1970).

The variables are eliminated in their order, a few at a time. Each step needs only its *front*: the
variables that it eliminates, and the later ones that are linked to any eliminated so far. If the
order is that of time, this is a Kalman filter whose state is the front, and the work grows only in
proportion to the number of periods.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.design import slices
from cohortnb.apc.engine.model import cholesky, inverse_of

_STEP = 48  # variables eliminated at a time


@dataclass(frozen=True, eq=False)
class _Front:
    own: slice  # the variables that are eliminated
    later: Array
    stored: slice  # where the rows of ``own`` are among the entries
    handed: Array  # where the previous front's later variables are in this one, laid flat


class Fronts:
    """The steps for matrices that have entries at (``row``, ``column``), on or above the diagonal.

    Such a matrix is kept as a vector of length ``size``, with those entries at ``places``. The last
    step holds at least the ``last`` variables.
    """

    def __init__(self, row: Array, column: Array, count: int, last: int) -> None:
        ends = [0, *range(count - last, _STEP // 2, -_STEP)[::-1], count]
        step = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
        first = step.copy()  # the step at which each variable joins the front
        np.minimum.at(first, column, step[row])
        members = [np.flatnonzero((first <= s) & (s <= step)) for s in range(len(ends) - 1)]
        widths = np.array([*map(len, members)])
        stored, later = slices(np.diff(ends) * widths), np.empty(0, int)
        position, self.steps = np.zeros((len(members), count), int), []
        for own, inside, at, place in zip(pairwise(ends), members, stored, position, strict=True):
            place[inside] = np.arange(len(inside))
            handed = (place[later, None] * len(inside) + place[later]).ravel()
            later = inside[own[1] - own[0] :]
            self.steps.append(_Front(slice(*own), later, at, handed))
        starts = np.array([at.start for at in stored]) - widths * ends[:-1]
        self.places = starts[step[row]] + row * widths[step[row]] + position[step[row], column]
        self.size = stored[-1].stop


class FrontalFactor:
    """L, such that L L' is the matrix. Each step gives a triangle of L, and the block below it."""

    def __init__(self, fronts: Fronts, entries: Array) -> None:
        self._fronts, self._steps, left = fronts, [], np.empty(0)
        for front in fronts.steps:
            k = front.own.stop - front.own.start
            matrix = np.zeros((k + len(front.later),) * 2)
            matrix[:k] = entries[front.stored].reshape(k, -1)
            matrix.ravel()[front.handed] += left.ravel()
            self.last = cholesky(matrix[:k, :k])
            below = blas.dtrsm(1.0, self.last, matrix[:k, k:].T, side=1, lower=1, trans_a=1)
            left = matrix[k:, k:] - below @ below.T
            self._steps.append((front, self.last, below))
        self.pivots = np.concatenate([triangle.diagonal() for _, triangle, _ in self._steps])

    def solve(self, v: Array) -> Array:
        """The inverse times a vector, or times each column of a matrix, which it spoils."""
        for front, triangle, below in self._steps:
            v[front.own] = lapack.dtrtrs(triangle, v[front.own], lower=1)[0]
            v[front.later] -= below @ v[front.own]
        for front, triangle, below in reversed(self._steps):
            rest = v[front.own] - below.T @ v[front.later]
            v[front.own] = lapack.dtrtrs(triangle, rest, lower=1, trans=1)[0]
        return v

    def inverse_entries(self) -> Array:
        """The inverse within the fronts, kept as the matrix is. This is the Kalman smoother."""
        entries = np.empty(self._fronts.size)
        later: Array = np.empty(0)
        for front, triangle, below in reversed(self._steps):
            later = later.reshape(len(below), len(below))
            gain = blas.dtrsm(-1.0, triangle, below, side=1, lower=1)
            cross = later @ gain
            own = inverse_of(triangle) + gain.T @ cross
            rows = np.hstack([(own + own.T) / 2, cross.T])  # rounding that is not symmetric grows
            entries[front.stored] = rows.ravel()
            later = np.vstack([rows, np.hstack([cross, later])]).ravel()[front.handed]
        return entries
