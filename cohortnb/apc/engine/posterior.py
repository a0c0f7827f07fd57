"""The estimates at the chosen variances, and their errors."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.dispersion import Scatter
from cohortnb.apc.engine.intervals.normal_mixtures import Joint, Margins
from cohortnb.apc.engine.intervals.variance_posterior import Component, VariancePosterior
from cohortnb.apc.engine.laplace import Mode, find_mode
from cohortnb.apc.engine.model import OVERDISPERSION, RESIDUAL, Hessian
from cohortnb.apc.engine.problem import Problem
from cohortnb.apc.engine.terms import GROUP, class_count
from cohortnb.apc.engine.variances.derivatives import differentiate
from cohortnb.apc.engine.variances.search import Search
from cohortnb.common.progress import progress
from cohortnb.common.threads import one_thread
from cohortnb.errors import ConvergenceWarning, InputError

_MAX_ENTRIES = 1_000_000  # of weights held at a time, to bound memory
_FEW_POINTS = 15


@dataclass(frozen=True, eq=False)
class Posterior:
    """The mode, and when they are first needed its errors. Only the mode is pickled.

    The errors allow for the uncertainty of the variances named in ``uncertain``. That may name an
    overdispersion that the model lacks.
    """

    problem: Problem
    variances: dict[str, float]
    theta: Array
    eta: Array
    criterion: float
    converged: bool
    uncertain: tuple[str, ...] = ()

    @classmethod
    def search(
        cls, problem: Problem, held: Mapping[str, float], rough: Mode | None = None
    ) -> Posterior:
        """Estimate the variances that are not held. ``rough`` is as in `Search.run`."""
        steps = iter(progress(count(), f"Fitting {problem.terms.letters}"))
        search = Search(problem.model, held, steps.__next__)
        return cls.at(problem, *search.run(problem.seesaws(), rough))

    @classmethod
    def at(cls, problem: Problem, mode: Mode, converged: bool) -> Posterior:
        """Keep what a result needs from a mode."""
        variances = dict(zip(mode.model.names, mode.variances.tolist(), strict=True))
        model = mode.model
        theta = np.where(
            model.membership @ (mode.variances[: len(model.sizes)] == 0), 0, mode.theta
        )
        return cls(problem, variances, theta, mode.eta, float(mode.criterion), bool(converged))

    def __getstate__(self) -> dict[str, Any]:
        large = "_averaged", "_hessians", "_components"
        return {name: value for name, value in vars(self).items() if name not in large}

    def _mode(self) -> Mode:
        return find_mode(self.problem.model, np.array(list(self.variances.values())), self.theta)

    @cached_property
    def _averaged(self) -> Posterior:
        """The same mode, in a model that has all the uncertain variances."""
        if OVERDISPERSION in self.variances or OVERDISPERSION not in self.uncertain:
            return self
        problem = replace(self.problem, terms=replace(self.problem.terms, overdispersion=True))
        variances = {name: self.variances.get(name, 0.0) for name in problem.model.names}
        theta = np.append(self.theta, np.zeros(problem.model.cells))
        return replace(self, problem=problem, variances=variances, theta=theta)

    @cached_property
    def _components(self) -> list[Component]:
        if not self.uncertain:
            variances, effects = np.array([*self.variances.values()]), self.problem.model.gamma.stop
            return [Component(variances, np.zeros(effects), np.empty((0, effects)))]
        free = np.array([name in self.uncertain for name in self._averaged.variances])
        steps = iter(progress(count(), "Intervals"))
        try:
            posterior = VariancePosterior(self._averaged._mode(), free, steps.__next__)
            components, points = posterior.components(self.problem.seesaws())
        except np.linalg.LinAlgError:
            raise InputError(
                "The model is numerically singular at the variances that the data leave "
                'plausible. Fit a smaller model, or give intervals="conditional".'
            ) from None
        if points < _FEW_POINTS:
            message = (
                "The average over the plausible variances did not converge, so the intervals are "
                "rough. The model may have more variances than the data can tell apart."
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return components

    @cached_property
    def _hessians(self) -> list[Hessian]:
        model, theta = self._averaged.problem.model, self._averaged.theta
        return [find_mode(model, x.variances, theta, np.inf).hessian for x in self._components]

    @cached_property
    def _shifts(self) -> Array:
        """A row for each error that the wide cells may hold, with how it moves (b, gamma)."""
        hessian = self._hessians[len(self._hessians) // 2]
        model, errors = hessian.model, self.problem.data.rows.errors
        shifts = [hessian.solve(model.transpose_times(hessian.weights * e)) for e in errors.T]
        return np.reshape(shifts, (-1, model.u.stop))[:, : model.gamma.stop]

    def variance_by_component(self, name: str) -> Array:
        """A column with a term's variance in each component. Zero if the term is absent."""
        rows = (
            dict(zip(self._averaged.variances, component.variances, strict=True))
            for component in self._components
        )
        return np.array([[row.get(name, 0.0)] for row in rows])

    def in_blocks(self, count: int) -> list[Array]:
        """The numbers of ``count`` rows of weights, in blocks that are small enough to hold."""
        entries = count * self.problem.model.gamma.stop
        return np.array_split(np.arange(count), entries // _MAX_ENTRIES + 1)

    @one_thread()
    def joint(self, weights: Array) -> Joint:
        """Weighted sums of (b, gamma), one for each row.

        Given the variances, the covariance of (b, gamma) is the inverse of the penalised Hessian.
        """
        covariances = [left @ right.T for left, right in self._factors(weights)]
        return Joint(*self._centres(weights), np.array(covariances))

    @one_thread()
    def marginal(self, weights: Array) -> Margins:
        """The same sums, with only their variances."""
        variances = [(left * right).sum(axis=1) for left, right in self._factors(weights)]
        return Margins(*self._centres(weights), np.array(variances))

    def _centres(self, weights: Array) -> tuple[Array, Array]:
        shifts = np.array([component.shift for component in self._components])
        return weights @ self.theta[: weights.shape[1]], shifts @ weights.T

    def _factors(self, weights: Array) -> Iterator[tuple[Array, Array]]:
        """For each component, L and R such that the covariance of the sums is L R'."""
        for component, hessian in zip(self._components, self._hessians, strict=True):
            spread = weights @ np.vstack([component.offsets, self._shifts]).T
            yield (
                np.hstack([hessian.covariance_with(weights), spread]),
                np.hstack([weights, spread]),
            )

    def term(self, name: str) -> Joint:
        """The effects of a term's classes. Zero if it is absent."""
        return self.joint(self.loadings(name, np.eye(class_count(self.problem.data.grid, name))))

    @one_thread()
    def large_term(self, name: str) -> Margins:
        """The same, one by one."""
        count = class_count(self.problem.data.grid, name)
        blocks = progress(self.in_blocks(count), "Intervals")
        picks = (np.eye(len(block), count, block[0]) for block in blocks)
        return Margins.joined(self.marginal(self.loadings(name, pick)) for pick in picks)

    def loadings(self, name: str, by_class: Array) -> Array:
        """Turn rows of weights on a term's classes into weights on (b, gamma)."""
        model = self.problem.model
        weights = np.zeros((len(by_class), model.gamma.stop))
        if self.variances.get(name) or name in self.uncertain:
            t = model.names.index(name)
            weights[:, model.blocks[t]] = model.terms[t].reduce(by_class.T).T
        return weights

    def group_effects(self, factor: str, group: int) -> Joint:
        """One group's effects of a factor."""
        grid = self.problem.data.grid
        each = np.eye(len(grid.classes(factor)))
        own = np.kron(np.eye(len(grid.groups))[group], each)
        return self.joint(self.loadings(factor, each) + self.loadings(GROUP + factor, own))

    def fixed_effects(self, combinations: Array) -> Joint:
        """Combinations of the fixed effects gamma, one for each row."""
        return self.joint(self._on_gamma(combinations))

    @one_thread()
    def coefficients(self, names: list[str]) -> Joint:
        """The fixed effects as reported, then the classes of these terms."""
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
    def _used(self) -> float:
        """The effective degrees of freedom of the random terms."""
        with one_thread():
            return float(differentiate(self._mode()).edf[: len(self.problem.model.sizes)].sum())

    @property
    def scatter(self) -> Scatter:
        """How far the cells stray from the fit."""
        data = self.problem.data
        df = len(data.grid) - self._used - max(len(data.grid.groups), 1)
        return Scatter.about(data.cell_family, self.cell_means, df, self.dispersion)

    @property
    def dispersion(self) -> float:
        """The residual variance, or the dispersion that the model allows the counts."""
        return self.variances.get(RESIDUAL, self.problem.terms.dispersion)

    def residuals(self) -> dict[str, Array]:
        """The deviance and Pearson residuals of each cell."""
        cells, mean = self.problem.data.cell_family, self.cell_means
        deviance = cells.deviances(cells.link(mean)).clip(0) / self.dispersion
        pearson = cells.pearson(mean) / np.sqrt(self.dispersion)
        return {"deviance": np.sign(pearson) * np.sqrt(deviance), "pearson": pearson}
