"""Profile-likelihood intervals: the values of a coefficient at which G² has risen only so far.

The usual allowance is the quantile of χ² on 1 df, which is too little when a coefficient rests on
few observations. The allowance here, which is this book's own, has 1 + 1/(1 + e) df, where e is the
effective number of those observations. With none, as when every change goes one way, 2 df give
exactly the mid-p limit of a binomial share.
"""

import math

import numpy as np

from cohortnb.askf.divergences.links import Link
from cohortnb.askf.engine.confidence_region import furthest, metric
from cohortnb.askf.engine.estimation import Estimate, design_of
from cohortnb.askf.engine.identification import separated
from cohortnb.askf.engine.likelihood import Likelihood, inverse_root
from cohortnb.askf.engine.polynomials import coefficients
from cohortnb.common.progress import progress
from cohortnb.common.threads import one_thread


@one_thread()
@np.errstate(all="ignore")
def profile_limits(found: Estimate, link: Link, centres: np.ndarray, level: float) -> np.ndarray:
    """The lower and upper limit of each of θ's coefficients about ``centres``."""
    from scipy.special import chdtri

    values, best, design = found.coefficients(centres)[0], found.maximum.point, found.design
    ends = np.tile([-math.inf, math.inf], (found.k, 1))
    likelihood = Likelihood(found.pairs.where(~found.is_separated), design.matrix, link)
    axes = coefficients(design.nodes, design.basis, centres)
    if (finite := np.isfinite(values)).any():
        root = metric(likelihood, best, math.inf)
    events = np.zeros(found.k)
    if finite.any() and not found.on_boundary.any():
        events[finite] = effective_counts(likelihood, found, axes[finite])
    ceilings = best.deviance + chdtri(1 + 1 / (1 + events), 1 - level)
    for h in progress(np.flatnonzero(~np.isnan(values)).tolist(), "Profile likelihood"):
        if finite[h]:
            ends[h] = [
                sign * furthest(likelihood, sign * axes[h], ceilings[h], best, root)
                for sign in (-1, 1)
            ]
        else:
            ends[h, int(values[h] < 0)] = _finite_end(found, link, centres, h, values, ceilings[h])
    return ends


def effective_counts(likelihood: Likelihood, found: Estimate, axes: np.ndarray) -> np.ndarray:
    """For each row of ``axes``, the count on which its estimate rests.

    A pair's count is n p (1 − p), which is near its rarer cell's when it is lopsided. The pairs are
    combined by their shares of the estimate's variance, as in Satterthwaite's formula.
    """
    best, design = found.maximum.point, likelihood.design
    root = inverse_root(design, best.fisher)
    directions = axes @ root
    directions /= np.hypot.reduce(directions, axis=1)[:, None]
    shares = best.fisher[:, None] * (design @ (root @ directions.T)) ** 2
    counts = likelihood.pairs.total / (2 + 2 * np.cosh(best.logit.clip(-500, 500)))
    return np.nan_to_num(1 / ((1 / counts) @ shares**2))


def _finite_end(
    found: Estimate, link: Link, centres: np.ndarray, h: int, values: np.ndarray, ceiling: float
) -> float:
    """The one limit of an infinite estimate. Pairs that the others fit perfectly play no part."""
    pairs, sign = found.pairs, -np.sign(values[h])
    pairs = pairs.where(~separated(pairs, found.scores, found.k, held=(centres, h)))
    design = design_of(pairs, found.scores, found.k, link)
    likelihood = Likelihood(pairs, design.matrix, link)
    axis = coefficients(design.nodes, design.basis, centres)[h]
    if not len(axis):
        return sign * math.inf
    start = likelihood.at(np.zeros(len(axis)))
    root = metric(likelihood, start, ceiling)
    return sign * furthest(likelihood, sign * axis, ceiling, start, root)
