"""The joint mode at given variances, and the marginal likelihood by Laplace's approximation.

These are the MAP estimate and L_marginal of Nakamura's section 7, under the prior (11).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.model import Hessian, Model

ZERO = 1e-60  # stands for a variance of zero, which has no inverse
TIGHT = 1e-11  # on the fall in -2 log posterior that Newton's next step promises
_QUADRATIC = 1e-3  # a smaller promise needs no checking, and rounding error could hide it
_MAX_STEPS = 100


@dataclass(frozen=True, eq=False)
class Mode:
    """The fixed and random effects that maximise the posterior density at these variances."""

    model: Model
    variances: Array
    precision: Array  # the diagonal of Sigma^-1, with 0 for each fixed effect
    theta: Array
    eta: Array
    deviance: float
    hessian: Hessian
    criterion: float  # -2 log marginal likelihood
    slack: float  # about the most by which stopping short of the mode can move the criterion
    converged: bool


@np.errstate(over="ignore", invalid="ignore")  # a step that overflows is shortened
def find_mode(
    model: Model, variances: Array, start: Array | None = None, tolerance: float = TIGHT
) -> Mode:
    """Maximise f(y | theta) pi(theta | variances) by Newton's method."""
    family, dispersion = model.family, model.dispersion(variances)
    random = np.maximum(variances[: len(model.sizes)], ZERO)
    precision = model.membership @ (1 / random)
    size = family.size / dispersion

    def penalised(theta: Array, eta: Array) -> float:
        return family.deviances(eta).sum() / dispersion + precision @ theta**2

    theta = _first_guess(model, size, precision) if start is None else start
    eta, hessian = model.eta(theta), None
    for _ in range(_MAX_STEPS):
        mean = family.mean(eta)
        if hessian is None or not family.has_dispersion:  # Gaussian weights never change
            hessian = model.hessian(size * family.variance(mean), precision)
        score = model.transpose_times(size * (family.observed - mean)) - precision * theta
        step = hessian.solve(score)
        promised = abs(score @ step)
        change = model.eta(step)
        if promised > _QUADRATIC:
            before = penalised(theta, eta)
            for _ in range(40):
                if penalised(theta + step, eta + change) <= before:
                    break
                step, change = step / 2, change / 2
        theta, eta = theta + step, eta + change
        if promised < tolerance:
            break

    # -2 log L = -2 log f(y | mode) + b' Sigma^-1 b + log |Sigma| + log |Z'WZ + Sigma^-1|
    assert hessian is not None
    deviance = float(family.deviances(eta).sum())
    criterion = (
        (deviance / dispersion + family.saturated(dispersion))
        + precision @ theta**2
        + model.sizes @ np.log(random)
        + hessian.log_determinant()
    )
    if not np.isfinite(criterion):
        raise np.linalg.LinAlgError("the marginal likelihood is not finite")
    slack, converged = float(promised) ** 0.5, bool(promised < tolerance)
    return Mode(
        model, variances, precision, theta, eta, deviance, hessian, criterion, slack, converged
    )


def _first_guess(model: Model, size: Array, precision: Array) -> Array:
    """Penalised least squares on the link of the observed values."""
    family = model.family
    eta = family.empirical_eta()
    weights = size * family.variance(family.mean(eta))
    return model.hessian(weights, precision).solve(model.transpose_times(weights * eta))
