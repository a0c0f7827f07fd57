"""Products with Z = [X_A B_A, X_P B_P, ...], which has a row for each cell.

A small Z is simply stored. A large one never is: sums are taken by class, and the basis is
changed afterwards.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, combinations_with_replacement, pairwise

import numpy as np
from scipy import sparse

from cohortnb.apc.cells.classes import Array, Incidence
from cohortnb.apc.engine.terms import Term

_SMALL = 1e6  # multiplications in Z'WZ, below which storing Z is quicker


def slices(sizes: Iterable[int]) -> list[slice]:
    """Consecutive slices of these lengths."""
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


class StoredDesign:
    """Z as a matrix."""

    def __init__(self, terms: Sequence[Term], cells: int) -> None:
        blocks = [term.reduce(term.incidence.dense().T) for term in terms]
        self._zt = np.vstack([np.empty((0, cells)), *blocks])

    def times(self, b: Array) -> Array:
        """Z b."""
        return self._zt.T @ b

    def transpose_times(self, v: Array) -> Array:
        """Z' v."""
        return self._zt @ v

    def gram(self, w: Array, out: Array) -> Array:
        """Z' diag(w) Z, written to ``out``."""
        return np.matmul(self._zt * w, self._zt.T, out=out)

    def diagonal(self, c: Array) -> Array:
        """The diagonal of Z C Z'."""
        return ((c @ self._zt) * self._zt).sum(axis=0)


class ClassDesign:
    """Z as the sparse matrix X = [X_A, X_P, ...] times the bases."""

    def __init__(self, terms: Sequence[Term]) -> None:
        by_class, by_effect = (
            slices(t.incidence.width for t in terms),
            slices(t.size for t in terms),
        )
        self._parts = list(zip(terms, by_class, by_effect, strict=True))
        self._x = _side_by_side([term.incidence for term in terms])
        # Row i of `_pairs` holds x_is x_it' laid flat for each pair of terms s <= t, so one
        # product with w sums every block of X'WX by class.
        pairs = list(combinations_with_replacement(zip(terms, by_effect, strict=True), 2))
        # If each cell lies in one class, a term's own block is diagonal, and only that is summed.
        self._bases = {
            t: t.effects(np.eye(t.size)) for t in terms if t.incidence.share.shape[1] == 1
        }
        products = [
            s.incidence._replace(share=s.incidence.share**2)
            if s is t and s in self._bases
            else s.incidence.paired(t.incidence)
            for (s, _), (t, _) in pairs
        ]
        self._blocks = list(zip(pairs, slices(p.width for p in products), strict=True))
        self._pairs = _side_by_side(products)
        self._xt, self._pairs_t = self._x.T, self._pairs.T

    def times(self, b: Array) -> Array:
        """Z b."""
        return self._x @ np.concatenate([term.effects(b[at]) for term, _, at in self._parts])

    def transpose_times(self, v: Array) -> Array:
        """Z' v."""
        by_class = self._xt @ v
        return np.concatenate([term.reduce(by_class[at]) for term, at, _ in self._parts])

    def gram(self, w: Array, out: Array) -> Array:
        """Z' diag(w) Z, written to ``out``. Block (s, t) is B_s' (X_s' diag(w) X_t) B_t."""
        sums = self._pairs_t @ w
        for ((s, rows), (t, columns)), at in self._blocks:
            if s is t and s in self._bases:
                block = s.reduce(sums[at, None] * self._bases[s])
            else:
                block = t.reduce(s.reduce(sums[at].reshape(s.incidence.width, -1)).T)
            out[columns, rows] = block
            if s is not t:
                out[rows, columns] = block.T
        return out

    def diagonal(self, c: Array) -> Array:
        """The diagonal of Z C Z' = X (B C B') X', for a symmetric C."""
        by_class = np.empty(self._pairs.shape[1])
        for ((s, rows), (t, columns)), at in self._blocks:
            half = t.effects(c[columns, rows])
            if s is t and s in self._bases:
                by_class[at] = np.einsum("ij,ij->i", half, self._bases[s])
            else:
                np.multiply(s.effects(half.T).ravel(), 1 if s is t else 2, out=by_class[at])
        return self._pairs @ by_class


def _side_by_side(matrices: Sequence[Incidence]) -> sparse.csr_array:
    places = slices(matrix.width for matrix in matrices)
    column = np.hstack([m.column + at.start for m, at in zip(matrices, places, strict=True)])
    return sparse_rows(column, np.hstack([m.share for m in matrices]), places[-1].stop)


def sparse_rows(column: Array, value: Array, width: int) -> sparse.csr_array:
    """A sparse matrix with the same number of entries in each row."""
    starts = np.arange(0, column.size + 1, column.shape[1])
    return sparse.csr_array((value.ravel(), column.ravel(), starts), shape=(len(column), width))


Design = StoredDesign | ClassDesign


def design_for(terms: Sequence[Term], cells: int) -> Design:
    """The quicker of the two forms for these terms."""
    size = sum(term.size for term in terms)
    small = cells * size**2 < _SMALL or cells <= 2 * size
    return StoredDesign(terms, cells) if small else ClassDesign(terms)
