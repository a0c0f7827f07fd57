"""Unpenalised maximum likelihood, for designs that fall short of full rank."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from cohortnb.apc.cells.classes import Array, Incidence
from cohortnb.apc.cells.families import Binomial, Family
from cohortnb.apc.engine.design import slices, sparse_rows
from cohortnb.apc.engine.intervals.estimates import Estimate
from cohortnb.apc.engine.intervals.normal_mixtures import Joint

_TOLERANCE = 1e-9
_VANISHED = 1e-7  # an expected count below this is on its way to zero


@dataclass(frozen=True, eq=False)
class Glm:
    """A fit. ``estimate`` holds the fixed effects and then each factor's, which sum to zero."""

    estimate: Estimate
    blocks: list[slice]
    rows: Array  # those whose fitted values are not at the edge of their range
    deviance: float
    eta: Array
    rank: int
    converged: bool
    shifts: Array  # how each of the design's errors moves the estimate

    def scaled(self, dispersion: float, df: float) -> Estimate:
        """The estimate with its whole covariance, given a dispersion with this ``df``."""
        covariance = self.estimate.joint.covariance * dispersion + self.shifts @ self.shifts.T
        return replace(self.estimate, joint=Joint.normal(self.estimate.values, covariance, df))


def fit_glm(
    family: Family, fixed: Array, factors: Sequence[Incidence], errors: Array | None = None
) -> Glm:
    """The estimate of least length in sum-to-zero coding.

    A class with no events has an effect of minus infinity. Its cells are fitted exactly, so
    they are set aside, and the effect is marked as not known. Each column of ``errors`` is an
    independent error that the design may leave in eta.
    """
    parts = [sparse.csr_array(fixed), *(sparse_rows(*factor) for factor in factors)]
    x = sparse.hstack(parts, format="csr")
    blocks = slices(part.shape[1] for part in parts)
    rows = np.ones(x.shape[0], dtype=bool)
    coding, known, null = _identified_coding(x, blocks, rows)
    rank = coding.shape[1]
    theta, covariance, converged = _iterate(family, x, coding, rows)
    if (vanished := _at_the_edge(family, x @ theta)).any() and not vanished.all():
        rows = ~vanished
        coding, known, null = _identified_coding(x, blocks, rows)
        theta, covariance, converged = _iterate(family, x, coding, rows)
    eta = x @ theta
    deviance = float(family.deviances(eta)[rows].sum())
    estimate = Estimate(Joint.normal(theta, covariance), known, null)
    weights = family.size * rows * family.variance(family.mean(np.where(rows, eta, 0.0)))
    errors = np.empty((len(eta), 0)) if errors is None else errors
    shifts = covariance @ (x.T @ (weights[:, None] * errors))
    return Glm(estimate, blocks, rows, max(deviance, 0.0), eta, rank, converged, shifts)


def _at_the_edge(family: Family, eta: Array) -> Array:
    if family.has_dispersion:
        return np.zeros(len(eta), dtype=bool)
    edge = (family.observed == 0) | ((family.observed == 1) & isinstance(family, Binomial))
    return edge & (family.size * np.abs(family.mean(eta) - family.observed) < _VANISHED)


def _identified_coding(
    x: sparse.csr_array, blocks: list[slice], rows: Array
) -> tuple[Array, Array, Array]:
    """Split sum-to-zero coding into the directions that change eta and those that do not.

    Returns a basis for the first, which effects have any data, and a basis for the second.
    """
    gram = _gram(x, rows.astype(float))
    known = gram.diagonal() > 0
    known[blocks[0]] = True
    codings = [np.eye(blocks[0].stop)]
    for block in blocks[1:]:
        classes = np.eye(block.stop - block.start)[:, known[block]]
        codings.append(classes[:, :-1] - classes[:, -1:])
    coding = linalg.block_diag(*codings)
    values, vectors = linalg.eigh(coding.T @ gram @ coding)
    seen = values > 1e-12 * values[-1]
    return coding @ vectors[:, seen], known, coding @ vectors[:, ~seen]


def _gram(x: sparse.csr_array, weights: Array) -> Array:
    return (x.T @ x.multiply(weights[:, None])).toarray()


def _iterate(
    family: Family, x: sparse.csr_array, coding: Array, rows: Array
) -> tuple[Array, Array, bool]:
    """Iteratively reweighted least squares. Returns the effects, and their unscaled covariance."""
    size = family.size * rows
    eta, theta = family.empirical_eta(), np.zeros(x.shape[1])
    previous, converged = np.inf, False
    for _ in range(100):
        mean = family.mean(eta)
        weights = size * family.variance(mean)
        information = coding.T @ _gram(x, weights) @ coding
        information.flat[:: len(information) + 1] *= 1 + 1e-13
        factor = linalg.cho_factor(information)
        score = x.T @ (size * (family.observed - mean) + weights * (eta - x @ theta))
        step = coding @ linalg.cho_solve(factor, coding.T @ score)
        if np.isfinite(previous) and (family.has_dispersion or score @ step < _TOLERANCE):
            theta, converged = theta + step, True
            break
        for _ in range(30):
            eta = np.where(rows, x @ (theta + step), 0.0)
            with np.errstate(over="ignore"):
                deviance = family.deviances(eta)[rows].sum()
            if deviance <= previous + 1e-3:
                break
            step /= 2
        theta, previous = theta + step, deviance
    return theta, coding @ linalg.cho_solve(factor, coding.T), converged
