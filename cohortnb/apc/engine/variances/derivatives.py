"""The gradient and curvature of -2 log L in the variances, for Nakamura's section 7.

Term t has the effects b_t and the variance sigma_t^2, which is its block of Sigma in equation (10).
With C = (Z'WZ + Sigma^-1)^-1, the gradient in log sigma_t^2 is

    edf_t - b_t' b_t / sigma_t^2 + (a small part, since W changes with the mode),

where edf_t = tr (E - C Sigma^-1)_tt is the term's effective degrees of freedom, and the second
part is its penalty in equation (9).

The curvature is for a relative change d in each variance, from sigma^2 to sigma^2 (1 + d). It is
that of the linear mixed model (13) with R = W^-1, so it is exact for a Gaussian outcome. For
counts it leaves out the change in W, which slows the search a little but does not change where it
ends. For a large interaction, the average of the expected and the observed curvature stands in for
both, since it alone needs no dense inverse.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Gaussian
from cohortnb.apc.engine.interaction import KalmanHessian
from cohortnb.apc.engine.laplace import Mode
from cohortnb.apc.engine.markov import MarkovHessian


@dataclass(frozen=True, eq=False)
class Derivatives:
    """The derivatives at one mode, in the order of the model's variances."""

    edf: Array  # effective degrees of freedom
    gradient: Array
    expected: Array  # Fisher's expected curvature, which is never indefinite
    observed: Array
    d_theta: Array  # d theta / d log sigma_t^2, a column for each random term


def differentiate(mode: Mode) -> Derivatives:
    """The gradient and curvature, from the factorisation that found the mode."""
    model, hessian, family = mode.model, mode.hessian, mode.model.family
    sigma_inv_b = model.membership * (mode.precision * mode.theta)[:, None]  # a column a term
    d_theta = hessian.solve(sigma_inv_b)
    penalty = mode.theta @ sigma_inv_b
    average = np.diag(penalty) - sigma_inv_b.T @ d_theta

    if isinstance(hessian, KalmanHessian | MarkovHessian):
        (edf, leverage), expected = hessian.edf_and_leverage(), None
    else:
        C = hessian.inverse()
        needs_leverage = model.overdispersed or not family.has_dispersion
        leverage = model.z.diagonal(C) if needs_leverage else np.empty(0)
        edf, expected = _traces(mode, C, leverage)
    if model.overdispersed:
        w = hessian.shrunk
        edf[-1] = (w - w**2 * leverage).sum() / mode.precision[-1]

    if isinstance(family, Gaussian):
        residual = (mode.deviance + family.scatter) / mode.variances[-1]
        edf = np.append(edf, family.count - edf.sum())
        penalty = np.append(penalty, residual)
        average = _with_residual(average, penalty)
        expected = None if expected is None else _with_residual(expected, edf)
        gradient = edf - penalty
    else:
        if model.overdispersed:
            leverage = hessian.kept**2 * leverage + 1 / hessian.pivots
        slopes = hessian.weights * family.variance_slope(family.mean(mode.eta))
        through_weights = model.transpose_times(leverage[model.cell] * slopes) @ d_theta
        gradient = edf - penalty + through_weights
    expected = average if expected is None else expected
    return Derivatives(edf, gradient, expected, 2 * average - expected, d_theta)


def _traces(mode: Mode, C: Array, leverage: Array) -> tuple[Array, Array]:
    """tr(V^-1 V_t) and tr(V^-1 V_s V^-1 V_t), with V_t term t's part of V = Z Sigma Z' + R."""
    model = mode.model
    member, precision = model.membership[model.b], mode.precision[model.b]
    root = np.sqrt(precision)
    influence = C * root  # becomes E - Sigma^-1/2 C Sigma^-1/2
    influence *= -root[:, None]
    influence.ravel(order="K")[:: len(root) + 1] += 1
    edf = influence.diagonal() @ member
    expected = member.T @ np.square(influence, out=influence) @ member
    if model.overdispersed:
        # V^-1 = W - W Z C Z' W, with the shrunk weights. It is never formed.
        w = mode.hessian.shrunk
        variance = 1 / mode.precision[-1]
        product = C @ model.z.gram(w**2, np.empty(C.shape))
        cross = variance * ((product * C).sum(axis=1) * precision) @ member
        own = (w**2 - 2 * w**3 * leverage).sum() + (product * product.T).sum()
        cross[-1] = variance**2 * own
        expected[-1] = expected[:, -1] = cross
    return edf, expected


def _with_residual(matrix: Array, row_sums: Array) -> Array:
    """Add the residual variance's row and column.

    The parts of V add up to V, so each row of either curvature has a known sum.
    """
    whole = np.empty((len(row_sums), len(row_sums)))
    whole[:-1, :-1] = matrix
    whole[-1, :-1] = whole[:-1, -1] = row_sums[:-1] - matrix.sum(axis=1)
    whole[-1, -1] = row_sums[-1] - whole[-1, :-1].sum()
    return whole
