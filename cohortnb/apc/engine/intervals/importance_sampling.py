"""Importance sampling of a density on positive numbers, at quasi-random points.

Sobol' points are spread over a few proposal distributions. Each later batch comes from the mean and
covariance of the weighted points so far, and every point is weighed against all the proposals.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import linalg, special

from cohortnb.apc.cells.classes import Array

BATCH, MAX_BATCHES = 64, 10
_TAILS = 5  # Student's degrees of freedom: a proposal must have heavier tails than the density
_MEMORY = 3  # the last proposal counts as this many points in the next one's covariance


@dataclass(frozen=True, eq=False)
class Proposal:
    """A centre, plus a lower triangular ``root`` times independent Student's variables."""

    centre: Array
    root: Array

    @property
    def log_volume(self) -> float:
        """The log determinant of the root."""
        return float(np.log(self.root.diagonal()).sum())

    def points(self, unit: Array) -> Array:
        """Carry points of the unit cube to this distribution."""
        return self.centre + special.stdtrit(_TAILS, unit) @ self.root.T

    def log_density(self, points: Array) -> Array:
        """Up to a constant that all proposals share."""
        z = linalg.solve_triangular(self.root, (points - self.centre).T, lower=True)
        return -(_TAILS + 1) / 2 * np.log1p(z**2 / _TAILS).sum(axis=0) - self.log_volume


@cache
def sobol_points(dimensions: int) -> Array:
    """Enough points of the unit cube for every batch, and the same ones on every run."""
    from scipy.stats import qmc  # slow to import, and a fit with no intervals does without

    return qmc.Sobol(dimensions, rng=0).random_base2((BATCH * MAX_BATCHES - 1).bit_length())


def effective_size(weights: Array) -> float:
    """The number of equally weighted points that would be as precise."""
    return float(1 / (weights @ weights))


def sample(
    visit: Callable[[Array], tuple[float, Array]],
    proposals: Sequence[Proposal],
    enough: float,
    coarse: Array | None = None,
) -> tuple[Array, Array]:
    """Weights that sum to one, and the value at each point, once ``enough`` points count.

    ``visit`` gives the log density at a point, and the value whose average is wanted. The
    coordinates marked ``coarse`` are costly to change. They take only values that are a standard
    deviation apart, as in the midpoint rule, and points that share them are visited together.
    """
    spacing = np.min([np.linalg.norm(proposal.root, axis=1) for proposal in proposals], axis=0)
    used: list[tuple[Proposal, int]] = []
    points: list[Array] = []
    visits: list[tuple[float, Array]] = []
    for _ in range(MAX_BATCHES):
        for proposal in proposals:
            drawn, count = sum(n for _, n in used), BATCH // len(proposals)
            new = proposal.points(sobol_points(len(proposal.centre))[drawn : drawn + count])
            used.append((proposal, count))
            points.extend(new[(new > 0).all(axis=1)])
        if coarse is not None:
            batch = points[len(visits) :]
            batch = [np.where(coarse, (x // spacing + 0.5) * spacing, x) for x in batch]
            points[len(visits) :] = sorted(batch, key=lambda x: tuple(x[coarse]))
        visits.extend(map(visit, points[len(visits) :]))
        x, logs = np.array(points), np.array([log for log, _ in visits])
        if not np.isfinite(logs.max()):
            raise np.linalg.LinAlgError("the density could not be found at any point")
        proposed = np.logaddexp.reduce(
            [proposal.log_density(x) + np.log(n) for proposal, n in used]
        )
        weights = special.softmax(logs - proposed)
        if (size := effective_size(weights)) >= enough:
            break
        centre, last = weights @ x, used[-1][0].root
        scatter = size * (x - centre).T * weights @ (x - centre) + _MEMORY * last @ last.T
        proposals = [Proposal(centre, np.linalg.cholesky(scatter / (size + _MEMORY)))]
    return weights, np.array([value for _, value in visits])


def equal_shares(weights: Array, points: Array, halvings: int) -> list[Array]:
    """Halve the weight again and again, across the coordinate that varies most.

    Each share is a set of weights that sums to one. The point on a cut is divided between two.
    """
    if not halvings:
        return [weights]
    widest = (weights @ (points - weights @ points) ** 2).argmax()
    order, lower = points[:, widest].argsort(), np.empty(len(weights))
    lower[order] = np.diff(weights[order].cumsum().clip(max=1 / 2), prepend=0)
    halves = 2 * lower, 2 * np.where(weights - lower > 1e-14, weights - lower, 0)
    return [share for half in halves for share in equal_shares(half, points, halvings - 1)]
