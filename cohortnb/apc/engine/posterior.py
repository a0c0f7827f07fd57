"""The estimates at the chosen variances, and the normal approximation to their errors."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.derivatives import differentiate
from cohortnb.apc.engine.dispersion import Scatter
from cohortnb.apc.engine.laplace import Mode, find_mode
from cohortnb.apc.engine.model import RESIDUAL, Hessian
from cohortnb.apc.engine.plausible import Mixture, Plausible
from cohortnb.apc.engine.problem import Problem
from cohortnb.apc.engine.terms import GROUP, class_count
from cohortnb.common.progress import progress
from cohortnb.common.threads import one_thread
from cohortnb.errors import ConvergenceWarning, InputError

_MAX_ENTRIES = 1_000_000  # of weights held at a time, to bound memory
_FEW_POINTS = 15


@dataclass(frozen=True, eq=False)
class Posterior:
    """The mode, and when they are first needed its errors. Only the mode is pickled.

    The errors allow for the doubt about the variances that are named in ``uncertain``.
    """

    problem: Problem
    variances: dict[str, float]
    theta: Array
    eta: Array
    criterion: float
    uncertain: tuple[str, ...]

    @classmethod
    def at(cls, problem: Problem, mode: Mode, uncertain: tuple[str, ...]) -> Posterior:
        """Keep what a result needs from a mode."""
        variances = dict(zip(mode.model.names, mode.variances.tolist(), strict=True))
        model = mode.model
        theta = np.where(
            model.membership @ (mode.variances[: len(model.sizes)] == 0), 0, mode.theta
        )
        return cls(problem, variances, theta, mode.eta, float(mode.criterion), uncertain)

    def __getstate__(self) -> dict[str, Any]:
        large = "_hessian", "_mixture"
        return {name: value for name, value in vars(self).items() if name not in large}

    def _mode(self) -> Mode:
        return find_mode(self.problem.model, np.array(list(self.variances.values())), self.theta)

    @cached_property
    def _mixture(self) -> Mixture:
        variances = np.array(list(self.variances.values()))
        if not self.uncertain:
            return Mixture(variances, np.empty((0, self.problem.model.gamma.stop)), np.inf)
        free = np.array([name in self.uncertain for name in self.variances])
        steps = iter(progress(count(), "Intervals"))
        try:
            found = Plausible(self._mode(), free, steps.__next__).mixture(self.problem.seesaws())
        except np.linalg.LinAlgError:
            raise InputError(
                "The model is numerically singular at the variances that the data leave "
                'plausible. Fit a smaller model, or give intervals="conditional".'
            ) from None
        if found.points < _FEW_POINTS:
            message = (
                "The average over the plausible variances did not converge, so the standard "
                "errors are rough. The model may have more variances than the data can tell apart."
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return found

    @cached_property
    def _hessian(self) -> Hessian:
        return find_mode(self.problem.model, self._mixture.variances, self.theta).hessian

    @cached_property
    def error_variances(self) -> dict[str, float]:
        """The variances at which the errors are worked out."""
        with one_thread():
            return dict(zip(self.variances, self._mixture.variances.tolist(), strict=True))

    def in_blocks(self, count: int) -> list[Array]:
        """The numbers of ``count`` rows of weights, in blocks that are small enough to hold."""
        entries = count * self.problem.model.gamma.stop
        return np.array_split(np.arange(count), entries // _MAX_ENTRIES + 1)

    @one_thread()
    def joint(self, weights: Array) -> tuple[Array, Array]:
        """Weighted sums of (b, gamma), one for each row, and their covariance.

        Given the variances, that of (b, gamma) is the inverse of the joint penalised Hessian.
        """
        offsets = weights @ self._mixture.offsets.T
        covariance = self._hessian.covariance_with(weights) @ weights.T + offsets @ offsets.T
        return weights @ self.theta[: weights.shape[1]], covariance

    @one_thread()
    def apart(self, weights: Array) -> tuple[Array, Array]:
        """The same sums, with only their variances."""
        variance = (self._hessian.covariance_with(weights) * weights).sum(axis=1)
        variance += ((weights @ self._mixture.offsets.T) ** 2).sum(axis=1)
        return weights @ self.theta[: weights.shape[1]], variance

    def term(self, name: str) -> tuple[Array, Array]:
        """The effects of a term's classes, and their covariance. Zero if it is absent."""
        return self.joint(self.loadings(name, np.eye(class_count(self.problem.data.grid, name))))

    @one_thread()
    def large_term(self, name: str) -> Array:
        """The effects of a term's classes, and their variances, as two rows."""
        count = class_count(self.problem.data.grid, name)
        picks = (np.eye(len(block), count, block[0]) for block in self.in_blocks(count))
        return np.hstack([self.apart(self.loadings(name, pick)) for pick in picks])

    def loadings(self, name: str, by_class: Array) -> Array:
        """Turn rows of weights on a term's classes into weights on (b, gamma)."""
        model = self.problem.model
        weights = np.zeros((len(by_class), model.gamma.stop))
        if self.variances.get(name) or name in self.uncertain:
            t = model.names.index(name)
            weights[:, model.blocks[t]] = model.terms[t].reduce(by_class.T).T
        return weights

    def group_effects(self, factor: str, group: int) -> tuple[Array, Array]:
        """One group's effects of a factor, and their covariance."""
        grid = self.problem.data.grid
        each = np.eye(len(grid.classes(factor)))
        own = np.kron(np.eye(len(grid.groups))[group], each)
        return self.joint(self.loadings(factor, each) + self.loadings(GROUP + factor, own))

    def fixed_effects(self, combinations: Array) -> tuple[Array, Array]:
        """Combinations of the fixed effects gamma, one for each row, and their covariance."""
        return self.joint(self._on_gamma(combinations))

    @one_thread()
    def coefficients(self, names: list[str]) -> tuple[Array, Array]:
        """The fixed effects as reported, then the classes of these terms; and their covariance."""
        grid = self.problem.data.grid
        classes = [self.loadings(name, np.eye(class_count(grid, name))) for name in names]
        return self.joint(np.vstack([self._on_gamma(self.problem.fixed.reported), *classes]))

    def _on_gamma(self, combinations: Array) -> Array:
        before = np.zeros((len(combinations), self.problem.model.gamma.start))
        return np.hstack([before, combinations])

    @cached_property
    def cell_means(self) -> Array:
        """The fitted rate, proportion or mean of each cell."""
        data = self.problem.data
        return data.by_cell(data.family.mean(self.eta))

    @cached_property
    def scatter(self) -> Scatter:
        """How far the cells stray from the fit, whose terms use up their effective parameters."""
        data = self.problem.data
        with one_thread():
            used = differentiate(self._mode()).freedom[: len(self.problem.model.sizes)].sum()
        df = len(data.grid) - used - max(len(data.grid.groups), 1)
        residual = self.variances.get(RESIDUAL, 1.0)
        return Scatter.about(data.cell_family, self.cell_means, float(df), residual)

    def residuals(self) -> dict[str, Array]:
        """The deviance and Pearson residuals of each cell."""
        cells, mean = self.problem.data.cell_family, self.cell_means
        dispersion = self.variances.get(RESIDUAL, 1.0)
        deviance = cells.deviances(cells.link(mean)).clip(0) / dispersion
        pearson = cells.pearson(mean) / np.sqrt(dispersion)
        return {"deviance": np.sign(pearson) * np.sqrt(deviance), "pearson": pearson}
