"""Whether a table varies more than its family allows. This step is our own.

It is decided once, from the table's Bayesian APC model, so that all the models of the table get the
same terms and ABIC can compare them.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.dispersion import scatter_within
from cohortnb.apc.engine.fixed_effects import fixed_effects
from cohortnb.apc.engine.laplace import Mode, find_mode
from cohortnb.apc.engine.model import OVERDISPERSION, Model
from cohortnb.apc.engine.posterior import Posterior
from cohortnb.apc.engine.problem import Problem, Terms
from cohortnb.apc.engine.variances.derivatives import differentiate
from cohortnb.apc.engine.variances.search import rough_mode
from cohortnb.errors import InputError

_PRICE = 2.0  # what ABIC charges for a variance
_FAINT = 0.4  # a smaller promise is not worth a search
_FEW = 25  # residual degrees of freedom: with fewer, ABIC often misses overdispersion


@dataclass(eq=False)
class Overdispersion:
    """What was found. The work that was done on the way is kept, for the fits that follow."""

    gain: float = 0.0  # how far an effect for each cell lowers ABIC, if it does
    within: float = 1.0  # the dispersion of the counts within a cell, if it is clearly above 1
    is_open: bool = False  # the table is too small to rule it out
    _begun: dict[Terms, Mode] = field(default_factory=dict)
    _fits: dict[Terms, Posterior] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_begun": {}, "_fits": {}}

    def fit(self, problem: Problem) -> Posterior:
        """Estimate the variances of a problem of this table, unless that has been done."""
        rough = self._begun.pop(problem.terms, None)
        return self._fits.get(problem.terms) or Posterior.search(problem, {}, rough)


def find_overdispersion(data: Observations) -> Overdispersion:
    """Fit the APC model with and without an effect for each cell.

    A table with one age or one period has only the other factor. Nothing is found if the model
    cannot be fitted both ways, as when each cell is one mean of unknown precision.
    """
    factors = tuple(f for f in FACTORS[:2] if len(data.grid.classes(f)) > 1)
    factors = FACTORS if len(factors) == 2 else factors
    terms = Terms(factors, "bapc", False, False, (), data.formula, automatic=True)
    found = Overdispersion()
    with suppress(InputError, np.linalg.LinAlgError):
        problem = Problem(data, terms, fixed_effects(data, data.formula))
        rough = rough_mode(problem.model)
        found.within = _dispersion_within(problem, rough.eta)
        if found.within > 1:
            problem = replace(problem, terms=replace(terms, dispersion=found.within))
            rough = rough_mode(problem.model)
        found._begun[problem.terms] = rough
        wider = replace(problem, terms=replace(problem.terms, overdispersion=True))
        found.is_open = len(data.grid) - sum(len(data.grid.classes(f)) - 1 for f in factors) < _FEW
        if _promise(wider.model, rough.variances, rough.theta) > _FAINT:
            plain = found._fits[problem.terms] = found.fit(problem)
            if _promise(wider.model, np.array([*plain.variances.values()]), plain.theta) > _FAINT:
                rival = found._fits[wider.terms] = found.fit(wider)
                found.gain = max(plain.criterion - rival.criterion - _PRICE, 0.0) * rival.converged
    return found


def _dispersion_within(problem: Problem, eta: Array) -> float:
    """Covariates split a cell into rows, whose variation no effect of the whole cell can model."""
    data, fixed = problem.data, problem.fixed.matrix
    if data.family.has_dispersion or len(data.cell) == len(data.grid):
        return 1.0
    scatter = scatter_within(data, eta, fixed.shape[1] - max(len(data.grid.groups), 1))
    return scatter.ratio if scatter.is_excessive else 1.0


def _promise(wider: Model, variances: Array, theta: Array) -> float:
    """How far the cells' effects can lower -2 log L from a mode without them, by a parabola.

    It spares a table with no sign of overdispersion two searches.
    """
    family, at = wider.family, wider.names.index(OVERDISPERSION)
    theta = np.append(theta, np.zeros(wider.cells))
    weight = family.size @ family.variance(family.mean(wider.eta(theta))) / wider.cells
    variances = np.insert(variances.clip(1e-12), at, 0)
    variances[at] = 0.3 * wider.dispersion(variances) / weight  # of a cell's sampling variance
    slopes = differentiate(find_mode(wider, variances, theta, np.inf))
    curvature = slopes.expected[at, at]
    return max(curvature - slopes.gradient[at], 0.0) ** 2 / (2 * curvature)
