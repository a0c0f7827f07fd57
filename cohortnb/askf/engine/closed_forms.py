"""The classical fits and tests that have a closed form, on the pairs of opposite cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cohortnb.askf.engine.pairs import Pairs


@dataclass(frozen=True, eq=False)
class Pooled:
    """The model in which the pairs of a class have one share above the diagonal.

    One class gives conditional symmetry, and a class for each distance gives diagonals-parameter
    symmetry. ``classes`` numbers each pair's class, from 0 up to ``count``.
    """

    pairs: Pairs
    classes: np.ndarray
    count: int

    @cached_property
    def above(self) -> np.ndarray:
        """Each class's observations above the diagonal."""
        return np.bincount(self.classes, self.pairs.n_ij, self.count)

    @cached_property
    def below(self) -> np.ndarray:
        """Each class's observations below the diagonal."""
        return np.bincount(self.classes, self.pairs.n_ji, self.count)

    @property
    def fitted(self) -> tuple[np.ndarray, np.ndarray]:
        """Each pair's fitted counts, above and below."""
        weight = self.pairs.total / (self.above + self.below)[self.classes]
        return weight * self.above[self.classes], weight * self.below[self.classes]

    @property
    def df(self) -> int:
        """The pairs, less the classes that hold any."""
        return len(self.pairs) - len(np.unique(self.classes))

    @property
    def g2(self) -> float:
        """The likelihood-ratio statistic. A saturated model has exactly zero."""
        from scipy.special import rel_entr

        terms = rel_entr([self.pairs.n_ij, self.pairs.n_ji], self.fitted)
        return max(2 * float(terms.sum()), 0.0) if self.df else 0.0


def as_one(pairs: Pairs) -> Pooled:
    """Conditional symmetry."""
    return Pooled(pairs, np.zeros(len(pairs), dtype=int), 1)


def by_distance(pairs: Pairs) -> Pooled:
    """Diagonals-parameter symmetry."""
    return Pooled(pairs, pairs.j - pairs.i - 1, pairs.r - 1)


def share_limits(above: np.ndarray, below: np.ndarray, level: float) -> np.ndarray:
    """Clopper and Pearson's lower and upper limits, which cover at any size. NaN with no data."""
    from scipy.special import betaincinv

    tail = (1 - level) / 2
    lower = np.where(above > 0, betaincinv(above, below + 1, tail), 0)
    upper = np.where(below > 0, betaincinv(above + 1, below, 1 - tail), 1)
    return np.where(above + below > 0, [lower, upper], np.nan)


def bowker(pairs: Pairs) -> tuple[float, int]:
    """Pearson's X² for symmetry, and its degrees of freedom."""
    return float(((pairs.n_ij - pairs.n_ji) ** 2 / pairs.total).sum()), len(pairs)


def mcnemar(pairs: Pairs) -> tuple[float, int]:
    """X² for as many observations above the diagonal as below, with no continuity correction."""
    if not len(pairs):
        return 0.0, 0
    return float((pairs.n_ij - pairs.n_ji).sum() ** 2 / pairs.total.sum()), 1


def exact_mcnemar(pairs: Pairs) -> float:
    """The two-sided binomial p-value of the same hypothesis."""
    from scipy.special import betainc

    fewer, more = sorted([pairs.n_ij.sum(), pairs.n_ji.sum()])
    return min(2 * float(betainc(more, fewer + 1, 0.5)), 1.0) if more else np.nan


def stuart_maxwell(pairs: Pairs) -> tuple[float, int]:
    """d'V⁻¹d for the differences d between the two margins, and the rank of their covariance V.

    The d add up to 0 in each group of categories that changes connect, so one of each is left out.
    """
    net, moved = np.zeros((2, pairs.r, pairs.r))
    net[pairs.i, pairs.j], moved[pairs.i, pairs.j] = pairs.n_ij - pairs.n_ji, pairs.total
    moved = moved + moved.T
    kept = pairs.groups != np.arange(pairs.r)
    d, V = (net - net.T).sum(axis=1)[kept], (np.diag(moved.sum(axis=1)) - moved)[kept][:, kept]
    return float(d @ np.linalg.solve(V, d)), len(d)
