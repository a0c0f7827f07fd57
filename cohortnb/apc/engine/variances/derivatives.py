"""How -2 log L changes with the variances.

Everything is for a relative change d in each variance, from v to v (1 + d). At d = 0 the gradient
is also the gradient in log v. For term t it is

    (effective number of parameters) - b_t' b_t / v_t + (a small part as W moves with the mode).

The curvature is that of a linear mixed model with the weights W, so it is exact for a Gaussian
outcome. For counts it leaves out the movement of W, which slows the search a little but does not
change where it ends. For a large interaction, the average of the expected and the observed
curvature stands in for both, since it alone needs no dense inverse.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Gaussian
from cohortnb.apc.engine.interaction import ChainHessian
from cohortnb.apc.engine.laplace import Mode


@dataclass(frozen=True, eq=False)
class Derivatives:
    """The derivatives at one mode, in the order of the model's variances."""

    freedom: Array  # effective numbers of parameters
    gradient: Array
    expected: Array  # Fisher's expected curvature, which is never indefinite
    observed: Array
    movement: Array  # d theta / d log variance, a column for each random term


def differentiate(mode: Mode) -> Derivatives:
    """The gradient and curvature, from the factorisation that found the mode."""
    model, hessian, family = mode.model, mode.hessian, mode.model.family
    pull = model.membership * (mode.precision * mode.theta)[:, None]  # b_t / v_t in column t
    movement = hessian.solve(pull)
    squares = mode.theta @ pull
    average = np.diag(squares) - pull.T @ movement

    if isinstance(hessian, ChainHessian):
        (freedom, leverage), expected = hessian.freedom_and_leverage(), None
    else:
        covariance = hessian.inverse()
        needs_leverage = model.overdispersed or not family.has_dispersion
        leverage = model.z.diagonal(covariance) if needs_leverage else np.empty(0)
        freedom, expected = _traces(mode, covariance, leverage)
    if model.overdispersed:
        w = hessian.shrunk
        freedom[-1] = (w - w**2 * leverage).sum() / mode.precision[-1]

    if isinstance(family, Gaussian):
        residual = (mode.deviance + family.scatter) / mode.variances[-1]
        freedom = np.append(freedom, family.count - freedom.sum())
        squares = np.append(squares, residual)
        average = _with_residual(average, squares)
        expected = None if expected is None else _with_residual(expected, freedom)
        gradient = freedom - squares
    else:
        if model.overdispersed:
            leverage = hessian.kept**2 * leverage + 1 / hessian.pivots
        slopes = hessian.weights * family.variance_slope(family.mean(mode.eta))
        moving_weights = model.transpose_times(leverage[model.cell] * slopes) @ movement
        gradient = freedom - squares + moving_weights
    expected = average if expected is None else expected
    return Derivatives(freedom, gradient, expected, 2 * average - expected, movement)


def _traces(mode: Mode, covariance: Array, leverage: Array) -> tuple[Array, Array]:
    """tr(V^-1 V_t) and tr(V^-1 V_s V^-1 V_t), where V_t is term t's part of the variance V."""
    model = mode.model
    member, precision = model.membership[model.b], mode.precision[model.b]
    root = np.sqrt(precision)
    learnt = covariance * root  # becomes the share of the prior variance that the data remove
    learnt *= -root[:, None]
    learnt.ravel(order="K")[:: len(root) + 1] += 1
    freedom = learnt.diagonal() @ member
    expected = member.T @ np.square(learnt, out=learnt) @ member
    if model.overdispersed:
        # V^-1 = W - W Z C Z' W, with the shrunk weights. It is never formed.
        w = mode.hessian.shrunk
        variance = 1 / mode.precision[-1]
        product = covariance @ model.z.gram(w**2, np.empty(covariance.shape))
        cross = variance * ((product * covariance).sum(axis=1) * precision) @ member
        own = (w**2 - 2 * w**3 * leverage).sum() + (product * product.T).sum()
        cross[-1] = variance**2 * own
        expected[-1] = expected[:, -1] = cross
    return freedom, expected


def _with_residual(matrix: Array, row_sums: Array) -> Array:
    """Add the residual variance's row and column.

    The parts of V add up to V, so each row of either curvature has a known sum.
    """
    whole = np.empty((len(row_sums), len(row_sums)))
    whole[:-1, :-1] = matrix
    whole[-1, :-1] = whole[:-1, -1] = row_sums[:-1] - matrix.sum(axis=1)
    whole[-1, -1] = row_sums[-1] - whole[-1, :-1].sum()
    return whole
