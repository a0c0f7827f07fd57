"""The same mixed model, arranged for terms in which each effect depends on a few earlier ones.

Such a term's basis B is dense, but its inverse R is sparse: R takes the effects beta to their
independent innovations b. So the Hessian is factorised for beta, where it is the sparse matrix

    X'WX + the sum of R_t' R_t / sigma_t^2 over the terms.

The only fixed effect is the level, and there is one row of data for each cell.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family
from cohortnb.apc.engine.design import sparse_rows
from cohortnb.apc.engine.frontal import FrontalFactor, Fronts
from cohortnb.apc.engine.model import Hessian, Model
from cohortnb.apc.engine.terms import Term


class MarkovDesign:
    """Z = X R^-1."""

    def __init__(self, x: sparse.csr_array, r: sparse.csr_array) -> None:
        self._x, self._xt, self._r = x, x.T, splu(r.tocsc(), "NATURAL", diag_pivot_thresh=0)

    def effects(self, b: Array) -> Array:
        """R^-1 b."""
        return self._r.solve(b)

    def times(self, b: Array) -> Array:
        """Z b."""
        return self._x @ self._r.solve(b)

    def transpose_times(self, v: Array) -> Array:
        """Z' v."""
        return self._r.solve(self._xt @ v, "T")


class MarkovModel(Model):
    """Terms with a lower triangular R each, a level, and an effect for each cell."""

    z: MarkovDesign  # type: ignore[assignment]

    def __init__(
        self, family: Family, terms: list[Term], rs: list[sparse.csr_array], time: Array
    ) -> None:
        """The effects and the level are eliminated in the order of their ``time``.

        Those whose time is infinite are ``kept`` to the end, where they can be drawn quickly.
        """
        cells, self.order = len(family.size), time.argsort(kind="stable")
        self.kept = self.order[np.isinf(time[self.order])]
        self._x = sparse.hstack([sparse_rows(*term.incidence) for term in terms], format="csr")
        self._r = sparse.block_diag(rs, format="csr")
        super().__init__(family, terms, np.ones((cells, 1)), np.arange(cells), True)
        self.r = sparse.block_diag([self._r, [[1.0]]], format="csc")[:, self.order]
        self.rt, self.log_r = self.r.T, np.log(self._r.diagonal()).sum()

        # The matrix is a weighted sum of one part for each cell, and one for each term.
        x = sparse.hstack([self._x, self.fixed], format="csc")[:, self.order].tocsr()
        x.eliminate_zeros()
        x.sum_duplicates()
        priors = sparse.triu(self.rt @ self.r, format="coo")
        term = self.membership[self.order].argmax(axis=1)[priors.row]
        value = priors.data * (self.order[priors.row] < self.b.stop)
        parts = zip(_products(x), (priors.row, priors.col, cells + term, value), strict=True)
        row, column, part, value = map(np.concatenate, parts)
        self.fronts = Fronts(row, column, len(time), len(self.kept))
        places, shape = (part, self.fronts.places), (cells + len(terms), self.fronts.size)
        self.parts = sparse.coo_array((value, places), shape).T
        self.traces = sparse.coo_array((value * (1 + (row != column)), places), shape)

    def _design(self) -> MarkovDesign:
        return MarkovDesign(self._x, self._r)

    def hessian(self, weights: Array, precision: Array) -> Hessian:
        """The factorised Hessian at these weights."""
        return MarkovHessian(self, weights, precision)


def _products(x: sparse.csr_array) -> tuple[Array, Array, Array, Array]:
    """The upper triangle of x_i x_i' for each row i: the entries' rows, columns, i and values."""
    counts = np.diff(x.indptr)
    one, other = np.triu_indices(counts.max())
    i, pair = np.nonzero(other < counts[:, None])
    one, other = x.indptr[i] + one[pair], x.indptr[i] + other[pair]
    return x.indices[one], x.indices[other], i, x.data[one] * x.data[other]


class MarkovHessian(Hessian):
    """The level is integrated out with the random effects, as in REML."""

    model: MarkovModel

    def _factorise(self, cross: Array, fixed: Array, precision: Array) -> None:
        model = self.model
        self._precisions = precision[[block.start for block in model.blocks]]
        entries = model.parts @ np.concatenate([self.shrunk, self._precisions])
        self._frontal = FrontalFactor(model.fronts, entries)

    def _log_determinant(self) -> float:
        return float(2 * (np.log(self._frontal.pivots).sum() - self.model.log_r))

    def fixed_log_determinant(self) -> float:
        """Nothing, since ``log_determinant`` holds the level's part."""
        return 0.0

    def _solve(self, v: Array) -> Array:
        return self.model.r @ self._frontal.solve(self.model.rt @ v)

    def kept_root(self) -> Array:
        """The lower Cholesky factor of the precision of the effects that are kept."""
        count = len(self.model.kept)
        return self._frontal.last[-count:, -count:]

    def edf_and_leverage(self) -> tuple[Array, Array]:
        """Each term's effective degrees of freedom, and the variance of the terms' sum by cell."""
        model = self.model
        leverage, doubt = np.split(model.traces @ self._frontal.inverse_entries(), [model.cells])
        return model.sizes - np.append(doubt * self._precisions, 0), leverage
