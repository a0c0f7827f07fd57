"""The pairs of cells (i, j) and (j, i), which carry all that a table says of asymmetry."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs i < j of an r × r table, with the counts n_ij above the diagonal and n_ji below."""

    r: int
    i: np.ndarray
    j: np.ndarray
    n_ij: np.ndarray
    n_ji: np.ndarray

    @classmethod
    def observed(cls, counts: np.ndarray) -> Self:
        """The pairs that hold an observation. The others carry no information."""
        i, j = (counts + counts.T).nonzero()
        upper = i < j
        i, j = i[upper], j[upper]
        return cls(len(counts), i, j, counts[i, j], counts[j, i])

    def __len__(self) -> int:
        return len(self.i)

    def where(self, chosen: np.ndarray) -> "Pairs":
        """The pairs that a mask selects."""
        return Pairs(self.r, self.i[chosen], self.j[chosen], self.n_ij[chosen], self.n_ji[chosen])

    @cached_property
    def total(self) -> np.ndarray:
        """n_ij + n_ji."""
        return self.n_ij + self.n_ji

    @cached_property
    def saturated(self) -> float:
        """The binomial log L, without its constant, when every pair has its own probability."""
        a, b, n = self.n_ij, self.n_ji, self.total
        return float(a @ np.log(a / n + (a == 0)) + b @ np.log(b / n + (b == 0)))

    @property
    def symmetry_g2(self) -> float:
        """G² when every probability is ½."""
        return 2 * (self.saturated + float(self.total.sum() * np.log(2)))

    @cached_property
    def side(self) -> np.ndarray:
        """1 where a pair was seen only above the diagonal, −1 only below it, and else 0."""
        return np.sign(self.n_ij) - np.sign(self.n_ji)

    @cached_property
    def two_way_groups(self) -> np.ndarray:
        """Label alike the categories that observed changes lead both to and from."""
        steps = np.eye(self.r)
        steps[self.i, self.j], steps[self.j, self.i] = self.n_ij > 0, self.n_ji > 0
        return _components(steps)

    @cached_property
    def groups(self) -> np.ndarray:
        """Label alike the categories that these pairs connect."""
        if 2 * len(self) > (self.r - 1) * (self.r - 2):  # too many to leave any category out
            return np.zeros(self.r, dtype=int)
        steps = np.eye(self.r)
        steps[self.i, self.j] = steps[self.j, self.i] = 1
        return _components(steps)


def _components(steps: np.ndarray) -> np.ndarray:
    """Label each node by the first one that it can both reach and be reached from."""
    for _ in range((len(steps) - 2).bit_length()):
        steps = np.sign(steps @ steps)
    return (steps * steps.T).argmax(axis=1)
