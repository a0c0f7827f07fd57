"""Whether a table varies more than its family allows. This step is our own.

It is decided once, from the table's Bayesian APC model, so that all the models of the table get the
same terms and ABIC can compare them.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import FACTORS
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.dispersion import scatter_within
from cohortnb.apc.engine.fixed_effects import fixed_effects
from cohortnb.apc.engine.laplace import find_mode
from cohortnb.apc.engine.model import OVERDISPERSION
from cohortnb.apc.engine.posterior import Posterior
from cohortnb.apc.engine.problem import Problem, Terms
from cohortnb.apc.engine.variances.derivatives import differentiate
from cohortnb.apc.engine.variances.newton_steps import next_step
from cohortnb.errors import InputError

_PRICE = 2.0  # what ABIC charges for a variance
_FEW = 25  # residual degrees of freedom: with fewer, ABIC often misses overdispersion


@dataclass(frozen=True, eq=False)
class Overdispersion:
    """What was found, and the fits that were made on the way."""

    gain: float = 0.0  # how far an effect for each cell lowers ABIC, if it does
    within: float = 1.0  # the dispersion of the counts within a cell, if it is clearly above 1
    is_open: bool = False  # the table is too small to rule it out
    fits: dict[Terms, Posterior] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        """The fits only save time, so they are not pickled."""
        return vars(self) | {"fits": {}}

    def fit_of(self, problem: Problem) -> Posterior | None:
        """The fit of this problem, if it was one of those."""
        made = self.fits.get(problem.terms)
        is_same = made and np.array_equal(made.problem.fixed.matrix, problem.fixed.matrix)
        return made if is_same else None


def find_overdispersion(data: Observations) -> Overdispersion:
    """Fit the APC model with and without an effect for each cell.

    A table with one age or one period has only the other factor. Nothing is found if the model
    cannot be fitted both ways, as when each cell is one mean of unknown precision.
    """
    factors = tuple(f for f in FACTORS[:2] if len(data.grid.classes(f)) > 1)
    factors = FACTORS if len(factors) == 2 else factors
    terms = Terms(factors, "bapc", False, False, (), data.formula, automatic=True)
    found = Overdispersion()

    def fitted(problem: Problem) -> Posterior:
        return found.fits.setdefault(problem.terms, Posterior.search(problem, {}))

    try:
        plain = fitted(Problem(data, terms, fixed_effects(data, data.formula)))
        if (within := _dispersion_within(plain)) > 1:
            found, terms = replace(found, within=within), replace(terms, dispersion=within)
            plain = fitted(replace(plain.problem, terms=terms))
        wider = replace(plain.problem, terms=replace(terms, overdispersion=True))
        effects = sum(len(data.grid.classes(factor)) - 1 for factor in factors)
        found = replace(found, is_open=len(data.grid) - effects < _FEW)
        if _promised_fall(plain, wider) > _PRICE / 2 and (rival := fitted(wider)).converged:
            return replace(found, gain=max(plain.criterion - rival.criterion - _PRICE, 0.0))
    except (InputError, np.linalg.LinAlgError):
        pass
    return found


def _dispersion_within(plain: Posterior) -> float:
    """Covariates split a cell into rows, whose variation no effect of the whole cell can model."""
    data, fixed = plain.problem.data, plain.problem.fixed.matrix
    if data.family.has_dispersion or len(data.cell) == len(data.grid):
        return 1.0
    scatter = scatter_within(data, plain.eta, fixed.shape[1] - max(len(data.grid.groups), 1))
    return scatter.ratio if scatter.is_excessive else 1.0


def _promised_fall(plain: Posterior, wider: Problem) -> float:
    """A generous estimate, from one step, of how far the cells' effects can lower -2 log L.

    It spares a table with no sign of overdispersion a search, which would double its time.
    """
    model, family = wider.model, wider.data.family
    variances = {name: max(value, 1e-12) for name, value in plain.variances.items()}
    weight = (family.size * family.variance(family.mean(plain.eta))).sum() / model.cells
    variances[OVERDISPERSION] = 0.3 * plain.dispersion / weight  # of a cell's sampling variance
    start = np.append(plain.theta, np.zeros(model.cells))
    mode = find_mode(model, np.array([variances[name] for name in model.names]), start, 1.0)
    _, promised = next_step(differentiate(mode), np.ones(len(variances), dtype=bool))
    return plain.criterion - mode.criterion + promised
