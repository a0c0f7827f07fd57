"""The random terms of a cohort model.

A term adds Z b to eta, with b ~ N(0, variance * E) and Z = X B. X says which classes a cell is
in, as X_A, X_P and X_C do in Nakamura's equation (3). The basis B turns b into the effects of the
classes, beta = B b. BAPC and HAPC differ only in B (section 10). For BAPC, b holds the first
differences delta, and B undoes them as in (12). For HAPC, b is beta itself.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cohortnb.apc.cells.classes import Array, Classes, Incidence
from cohortnb.apc.cells.grid import LexisGrid

INTERACTION = "interaction"
GROUP = "group:"  # "group:age" holds the groups' departures from the age effects


@dataclass(frozen=True, eq=False)
class Term:
    """One random term. Its basis B is the identity if no matrix is given."""

    name: str
    incidence: Incidence
    basis: Array | None

    @property
    def size(self) -> int:
        """The length of b."""
        return self.incidence.width if self.basis is None else self.basis.shape[1]

    def effects(self, b: Array) -> Array:
        """B b, for a vector or for each column of a matrix."""
        return b if self.basis is None else self.basis @ b

    def reduce(self, by_class: Array) -> Array:
        """B' v, for a vector or for each column of a matrix."""
        return by_class if self.basis is None else self.basis.T @ by_class


@dataclass(frozen=True, eq=False)
class Interaction(Term):
    """The age × period term. Its basis is B_P ⊗ B_A, which is applied one factor at a time."""

    by_period: Array
    by_age: Array
    gaps: Array  # between the periods
    by_span: Interaction | None = None  # if cells span several ages: the same Z, with X of 0 and 1

    @property
    def size(self) -> int:
        """The length of b."""
        return self.by_period.shape[1] * self.by_age.shape[1]

    def effects(self, b: Array) -> Array:
        """B b, for a vector or for each column of a matrix."""
        return _kron_times(self.by_period, self.by_age, b)

    def reduce(self, by_class: Array) -> Array:
        """B' v, for a vector or for each column of a matrix."""
        return _kron_times(self.by_period.T, self.by_age.T, by_class)


def _kron_times(left: Array, right: Array, v: Array) -> Array:
    half = (left @ v.reshape(left.shape[1], -1)).reshape(len(left), right.shape[1], -1)
    whole = half[:, :, 0] @ right.T if v.ndim == 1 else right @ half
    return whole.reshape(len(left) * len(right), *v.shape[1:])


def walk_basis(classes: Classes) -> Array:
    """D+, the Moore-Penrose inverse of the difference matrix, for evenly spaced classes.

    The paper's D- is a triangle of ones, and D+ is that with each column centred, so that the
    effects sum to zero as in (5). Where classes are unevenly spaced, a step's variance is in
    proportion to its length.
    """
    count = len(classes)
    triangle = np.arange(count)[:, None] <= np.arange(count - 1)
    return (triangle - np.arange(1, count) / count) * np.sqrt(classes.steps)


def contrasts(count: int) -> Array:
    """Orthonormal columns that each sum to zero, so that no group is special."""
    rows, k = np.arange(count)[:, None], np.arange(1, count)
    return ((rows < k) - k * (rows == k)) / np.sqrt(k * (k + 1))


def build_term(grid: LexisGrid, name: str, prior: str) -> Term:
    """The term with this name: a factor, the interaction, or the groups' departures."""
    if name == INTERACTION:
        cells = grid.incidence("period").paired(grid.span_shares.take(grid.age))
        bases = walk_basis(grid.periods), walk_basis(grid.ages)
        term = Interaction(name, cells, None, *bases, grid.periods.steps)
        if not grid.ages_change:
            return term
        own = grid.incidence("period").paired(Incidence.of(grid.age, len(grid.spans)))
        by_age = grid.span_shares.dense() @ term.by_age
        return replace(term, by_span=replace(term, incidence=own, by_age=by_age))
    factor = name.removeprefix(GROUP)
    classes, incidence = grid.classes(factor), grid.incidence(factor)
    basis = walk_basis(classes) if prior == "bapc" else None
    if name == factor:
        return Term(name, incidence, basis)
    groups = len(grid.groups)
    each = np.eye(len(classes)) if basis is None else basis
    crossed = Incidence.of(grid.group, groups).paired(incidence)
    return Term(name, crossed, np.kron(contrasts(groups), each))


def class_count(grid: LexisGrid, name: str) -> int:
    """The number of effects in a term, without building it."""
    if name == INTERACTION:
        return len(grid.ages) * len(grid.periods)
    count = len(grid.classes(name.removeprefix(GROUP)))
    return count * len(grid.groups) if name.startswith(GROUP) else count
