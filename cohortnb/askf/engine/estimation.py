"""The maximum likelihood fit of ASk[f], on plain arrays.

The diagonal and the totals n_ij + n_ji are fitted exactly. What is left is a binomial model for
the pairs i < j: G(π_ij^c) = θ(u_i) − θ(u_j), with θ(u) = Σ_h u^h α_h the polynomial of degree
k in Tahata and Kori's equation (1).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cohortnb.askf.divergences.links import Link
from cohortnb.askf.engine.identification import limits, pinned, separated
from cohortnb.askf.engine.likelihood import Likelihood, Maximum, inverse_root
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.engine.polynomials import coefficients, orthonormal
from cohortnb.askf.engine.search import maximise


class Design(NamedTuple):
    """θ = basis @ β at the scores ``nodes``, of which each pair joins an ``i`` and a ``j``."""

    nodes: np.ndarray
    basis: np.ndarray
    i: np.ndarray
    j: np.ndarray
    differences: np.ndarray | None = None  # given where subtracting would lose their digits

    @property
    def matrix(self) -> np.ndarray:
        """η = matrix @ β. It is not kept: for every k, it would take memory of the order of r⁴."""
        if self.differences is not None:
            return self.differences
        return self.basis[self.i] - self.basis[self.j]


def design_of(pairs: Pairs, scores: np.ndarray, k: int, link: Link) -> Design:
    """A design of full rank, on the categories that the pairs involve.

    Under an unbounded link, θ can be 10¹⁵ in the one-sided tails of a table and near 1 in its
    core. A basis that is orthonormal on the core alone keeps the digits of both.
    """
    if k == 0 or not len(pairs):
        return Design(scores, np.zeros((len(scores), 0)), pairs.i, pairs.j)
    members = np.bincount(pairs.groups)
    nodes, i, j, used = scores, pairs.i, pairs.j, members[pairs.groups] > 1
    if len(members) > 1:
        nodes, (i, j) = scores[used], (used.cumsum() - 1)[[i, j]]
    count, graded = min(k + 1, len(nodes)), k > 2 and math.isinf(link.bound)
    weights = _core(nodes, pairs.two_way_groups[used], count) if graded else 1.0
    design = Design(nodes, orthonormal(nodes, count, weights=weights)[:, 1:], i, j)
    if len(members) == 1 or members.max() == len(nodes):
        return design
    # Categories that fall into separate groups can leave the design singular, or nearly so.
    rank, size = pinned(scores, pairs.groups, scores[:k])[0], _sizes(design.matrix)
    if graded and rank == count - 1:
        return design
    left, values, right = np.linalg.svd(design.matrix / size, full_matrices=False)
    turn = right[:rank].T / np.maximum(values[:rank], 1e-300)
    return Design(nodes, design.basis @ turn, i, j, size * left[:, :rank])


def _core(nodes: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """Mark the largest two-way group and, to make up ``count``, the nodes nearest to it."""
    members = nodes[groups == np.bincount(groups).argmax()]
    if len(members) < 5:  # too few to grade the others by
        return np.ones(len(nodes))
    distance = abs(np.subtract.outer(nodes, members)).min(axis=1)
    return distance <= np.sort(distance)[count - 1]


def _sizes(matrix: np.ndarray) -> np.ndarray:
    """Divisors that keep the rows of the tails from swamping those of the core."""
    return np.maximum(abs(matrix).max(axis=1, keepdims=True, initial=0), 1)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fit. ``is_separated`` marks the pairs whose η is infinite; the design is for the rest."""

    pairs: Pairs
    scores: np.ndarray
    k: int
    bound: float
    is_separated: np.ndarray
    design: Design
    maximum: Maximum

    @cached_property
    def rank(self) -> int:
        """The number of free parameters."""
        if not self.is_separated.any():
            return self.design.basis.shape[1]
        return pinned(self.scores, self.pairs.groups, self.scores[: self.k])[0]

    @property
    def df(self) -> int:
        """The pairs with an observation, less the free parameters."""
        return len(self.pairs) - self.rank

    @cached_property
    def on_boundary(self) -> np.ndarray:
        """The pairs whose η has reached a finite G(1), so that one fitted cell is zero."""
        if math.isinf(self.bound):
            return np.zeros(len(self.pairs), dtype=bool)
        return self.pairs.side * self.maximum.point.eta > self.bound * (1 - 1e-8)

    @cached_property
    def logit(self) -> np.ndarray:
        """log(π_ij / π_ji) for each pair."""
        x = np.copysign(np.inf, self.pairs.side)
        x[~self.is_separated] = self.maximum.point.logit
        return np.where(self.on_boundary, np.copysign(np.inf, x), x)

    @property
    def g2(self) -> float:
        """The likelihood-ratio statistic. A saturated model has exactly zero."""
        deviance = self.maximum.point.deviance
        return 0.0 if self.df == 0 and self.maximum.converged else max(deviance, 0.0)

    def coefficients(self, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """θ's coefficients about ``centres``, and R such that their covariance is RR'.

        The covariance is the inverse of the expected information, which is the paper's AΣA'/n.
        """
        point, k = self.maximum.point, len(centres)
        to_alpha = coefficients(self.design.nodes, self.design.basis, centres)
        with np.errstate(all="ignore"):
            values, root = to_alpha @ point.beta, np.full((k, 1), np.nan)
            if len(point.beta) and not self.on_boundary.any():
                root = to_alpha @ inverse_root(self.design.matrix, point.fisher)
        if len(point.beta) < k:  # some coefficients are infinite, or not identified
            verdict = limits(self.pairs, self.is_separated, self.scores, centres)
            values, root[verdict != 0] = np.where(verdict == 0, values, verdict), np.nan
        return values, root


def estimate(
    pairs: Pairs, scores: np.ndarray, k: int, link: Link, smaller: Estimate | None = None
) -> Estimate:
    """Fit one model. ``smaller`` is the fit at k − 1, if the caller has it already."""
    unbounded = k > 0 and math.isinf(link.bound)
    is_separated = separated(pairs, scores, k) if unbounded else np.zeros(len(pairs), dtype=bool)
    rest = pairs.where(~is_separated) if is_separated.any() else pairs
    design = design_of(rest, scores, k, link)
    matrix = design.matrix

    def from_smaller_model() -> list[np.ndarray]:
        """A start from the best fit at k − 1 keeps G² from rising with k."""
        if k == 1:
            return []
        before = smaller or estimate(pairs, scores, k - 1, link)
        eta = np.zeros(len(pairs))
        eta[~before.is_separated] = before.maximum.point.eta
        size = _sizes(matrix)
        return [np.linalg.lstsq(matrix / size, eta[~is_separated] / size[:, 0])[0]]

    maximum = maximise(
        Likelihood(rest, matrix, link), np.zeros(matrix.shape[1]), from_smaller_model
    )
    return Estimate(pairs, scores, k, link.bound, is_separated, design, maximum)
