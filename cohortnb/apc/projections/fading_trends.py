"""Fit the model of fading trends, and draw futures from it.

Near its mode the likelihood is that of working values z = eta + noise, whose precision is
``weights``. So for given standard deviations everything is normal, and those are averaged over.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize, sparse

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.engine.design import slices, sparse_rows
from cohortnb.apc.engine.intervals import importance_sampling
from cohortnb.apc.projections import fading_trends_model
from cohortnb.apc.projections.projected_rates import ProjectedRates

_PARTS, _DRAWS = 100, 40  # sets of standard deviations, and futures from each
_HIGHEST = 80  # of eta: its exponential is still a finite single-precision number
_REACH = 5.0  # how far below its mode a log standard deviation is sampled
_ENOUGH = 50  # the effective number of sets to choose those from; half as many will pass


@dataclass(frozen=True, eq=False)
class _Normal:
    """The posterior of the knots, given the standard deviations."""

    mean: Array
    root: Array  # of its precision
    weights: Array  # of the working values, less what the cells' own effects take
    left: Array  # the working values less the terms
    cost: float  # minus the log posterior density of the log standard deviations


@dataclass(frozen=True, eq=False)
class _Working:
    """z = X b + cell + noise. The first column of X is the level, and each term has a block."""

    x: sparse.csr_array
    blocks: list[slice]
    precisions: list[Array]
    typical: Array
    z: Array
    weights: Array

    def about(self, family: Family, eta: Array) -> "_Working":
        mean = family.mean(eta)
        variance = family.variance(mean).clip(1e-100)
        z = eta + (family.observed - mean) / variance
        return replace(self, z=z, weights=family.size * variance)

    def _gram(self, weights: Array) -> Array:
        return (self.x.T @ self.x.multiply(weights[:, None])).toarray()

    def given(self, sd: Array) -> _Normal:
        weights = self.weights / (1 + self.weights * sd[-1] ** 2)
        precision, priors = self._gram(weights), self._priors(sd)
        for at, prior in zip(self.blocks, priors, strict=True):
            precision[at, at] += prior
        root = linalg.cholesky(precision, lower=True, overwrite_a=True, check_finite=False)
        b = linalg.cho_solve((root, True), self.x.T @ (weights * self.z), check_finite=False)
        left = self.z - self.x @ b
        squares = weights @ left**2 + self._squares(b, priors).sum()
        squares += fading_trends_model.PRIOR_WEIGHT * ((self.typical / sd) ** 2).sum()
        volume = np.log(root.diagonal()).sum() - np.log(weights).sum() / 2
        return _Normal(b, root, weights, left, squares / 2 + volume + self._counts @ np.log(sd))

    def cost(self, log_sd: Array) -> tuple[float, Array]:
        """The cost, and its gradient: for each term, its size less its expected sum of squares."""
        sd = np.exp(log_sd)
        fit, priors = self.given(sd), self._priors(sd)
        covariance = linalg.cho_solve((fit.root, True), np.eye(len(fit.mean)), check_finite=False)
        doubt = [np.vdot(covariance[at, at], p) for at, p in zip(self.blocks, priors, strict=True)]
        cell = ((fit.weights * fit.left) ** 2 - fit.weights).sum()
        cell += np.vdot(covariance, self._gram(fit.weights**2))
        squares = np.append(self._squares(fit.mean, priors) + doubt, cell * sd[-1] ** 2)
        return fit.cost, self._counts - squares - fading_trends_model.PRIOR_WEIGHT * (
            self.typical / sd
        ) ** 2

    @property
    def _counts(self) -> Array:
        return fading_trends_model.PRIOR_WEIGHT + np.array([*map(len, self.precisions), 0])

    def _priors(self, sd: Array) -> list[Array]:
        return [p / s**2 for p, s in zip(self.precisions, sd[:-1], strict=True)]

    def _squares(self, b: Array, priors: list[Array]) -> Array:
        return np.array([b[at] @ p @ b[at] for at, p in zip(self.blocks, priors, strict=True)])


def fading(past: LexisGrid, family: Family, future: LexisGrid) -> ProjectedRates:
    """Project one group's cells. The futures are the same on every run."""
    terms, rng = fading_trends_model.terms(past, future), np.random.default_rng(0)
    columns, precisions = [np.ones((len(past), 1))], []
    carried, to_come = [np.ones((len(future), 1))], []
    for term in terms.values():
        known = term.past.width
        undo = linalg.solve_triangular(term.root[:known, :known], np.eye(known), lower=True)
        ahead = sparse_rows(*term.future)
        columns.append(sparse_rows(*term.past))
        precisions.append(undo.T @ undo)
        carried.append(ahead @ (term.root[:, :known] @ undo))
        to_come.append(ahead @ term.root[:, known:])
    x, carry = sparse.hstack(columns, format="csr"), np.hstack(carried)
    names = [*terms, "cell"]
    typical = np.array([fading_trends_model.TYPICAL[name] for name in names])
    blocks = slices(column.shape[1] for column in columns)[1:]
    working = _Working(x, blocks, precisions, typical, np.empty(0), np.empty(0))

    working, eta, sd, converged = _mode(working, family)
    weights, visited = _sample_sds(working, sd)
    sds, means = np.split(visited, [len(sd)], axis=1)
    futures, order = [], sds[:, names.index("period")].argsort()  # it weighs most on the future
    for part in order[np.searchsorted(weights[order].cumsum(), (np.arange(_PARTS) + 0.5) / _PARTS)]:
        fit = working.given(sds[part])
        errors = linalg.solve_triangular(fit.root.T, _normal(rng, len(fit.mean)))
        drawn = carry @ (fit.mean[:, None] + errors) + sds[part, -1] * _normal(rng, len(future))
        for new, size in zip(to_come, sds[part, :-1], strict=True):
            drawn += size * new @ _normal(rng, new.shape[1])
        futures.append(family.mean(drawn.T.clip(max=_HIGHEST)).astype(np.float32))
    converged &= importance_sampling.effective_size(weights) >= _ENOUGH / 2
    details = {f"sd of {name}": float(s) for name, s in zip(names, sd, strict=True)}
    estimate = family.mean(carry @ (weights @ means))
    return ProjectedRates(family.mean(eta), estimate, np.vstack(futures), converged, [details])


def _normal(rng: np.random.Generator, rows: int) -> Array:
    """Standard normal draws, in pairs of opposite sign so that their mean is exact."""
    half = rng.standard_normal((rows, _DRAWS // 2))
    return np.hstack([half, -half])


def _mode(working: _Working, family: Family) -> tuple[_Working, Array, Array, bool]:
    """Find the likeliest eta and standard deviations by turns. Returns eta less its cell term."""
    eta, sd = family.empirical_eta(), working.typical
    bounds = [(x - 4, x + 7) for x in np.log(sd)]
    for _ in range(30):
        for _ in range(100):
            working = working.about(family, eta)
            fit = working.given(sd)
            step = working.z - fit.left * fit.weights / working.weights - eta
            eta = eta + step.clip(-1, 1)
            if settled := np.abs(step).max() < 1e-4:
                break
        if done := settled and np.abs(working.cost(np.log(sd))[1]).max() < 0.1:
            break
        options = {"gtol": 0.02, "ftol": 1e-12}
        found = optimize.minimize(
            working.cost, np.log(sd), jac=True, bounds=bounds, options=options
        )
        sd = np.exp(found.x)
    return working, working.z - fit.left, sd, bool(done)


def _sample_sds(working: _Working, sd: Array) -> tuple[Array, Array]:
    """Weighted sets of standard deviations, each followed by the posterior mean of the knots."""

    def visit(x: Array) -> tuple[float, Array]:
        fit = working.given(drawn := sd * np.exp(x - _REACH))
        return -fit.cost, np.append(drawn, fit.mean)

    step, slope = 0.1, working.cost(np.log(sd))[1]
    curvature = np.array([working.cost(x)[1] - slope for x in np.log(sd) + step * np.eye(len(sd))])
    values, vectors = linalg.eigh((curvature + curvature.T) / (2 * step))
    root = np.linalg.cholesky(vectors / values.clip(1) @ vectors.T)
    return importance_sampling.sample(
        visit, [importance_sampling.Proposal(np.full(len(sd), _REACH), root)], _ENOUGH
    )
