"""Profile-likelihood intervals: hold one α* at a value, and maximise over the others."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cohortnb.askf.divergences.links import Link
from cohortnb.askf.engine.estimation import Estimate, design_of
from cohortnb.askf.engine.identification import pinned, separated
from cohortnb.askf.engine.likelihood import Likelihood, inverse_root
from cohortnb.askf.engine.polynomials import coefficients
from cohortnb.askf.engine.search import maximise
from cohortnb.common.progress import progress
from cohortnb.common.threads import one_thread

MAX_DOUBLINGS = 60


@one_thread()
def profile_limits(found: Estimate, link: Link, level: float) -> np.ndarray:
    """For each α*, the two values at which G² has risen by the χ² quantile."""
    from scipy.special import chdtri

    centres = found.scores[: found.k]
    design = design_of(found.pairs, found.scores, found.k, link)
    to_alpha = coefficients(design.nodes, design.basis, centres)
    known = pinned(found.scores, found.pairs.groups, centres)[1]
    values = found.coefficients(centres)[0]
    ceiling = found.g2 + chdtri(1, 1 - level)
    ends = np.tile([-math.inf, math.inf], (found.k, 1))
    for h in progress(np.flatnonzero(known & ~np.isnan(values)).tolist(), "Profile likelihood"):
        length = np.hypot.reduce(to_alpha[h])
        profile = _Profile(found, link, design.matrix, to_alpha[h] / length, h, ceiling)
        ends[h] = [length * profile.end(values[h] / length, sign) for sign in (-1, 1)]
    return ends


def wald_distortion(found: Estimate, link: Link, root: np.ndarray, z: float) -> float:
    """How far G² is from the parabola that Wald intervals assume, at the worst of their ends.

    ``root`` has a row for each coefficient, as from ``Estimate.coefficients``. At z standard errors
    from the estimate, the root of the rise in G² should be z: this is its largest relative error.
    """
    rows = root[np.isfinite(root).all(axis=1) & root.any(axis=1)]
    if not len(rows):
        return 0.0
    matrix, best = found.design.matrix, found.maximum.point
    likelihood = Likelihood(found.pairs.where(~found.is_separated), matrix, link)
    steps = z * rows / np.hypot.reduce(rows, axis=1)[:, None] @ inverse_root(matrix, best.fisher).T
    with np.errstate(all="ignore"):
        ends = np.array([likelihood.at(best.beta + step).deviance for step in [*steps, *-steps]])
    rise = np.nan_to_num(ends - best.deviance, nan=math.inf)
    return float(abs(np.sqrt(np.maximum(rise, 0)) / z - 1).max())


@dataclass(eq=False)
class _Profile:
    """G² as a function of v = axis'β, which is α*_h on a convenient scale."""

    found: Estimate
    link: Link
    matrix: np.ndarray
    axis: np.ndarray
    h: int
    ceiling: float
    _visited: dict[float, np.ndarray] = field(default_factory=dict)

    @cached_property
    def _kept(self) -> np.ndarray:
        """The pairs that the other α* cannot fit perfectly."""
        found = self.found
        if not found.is_separated.any():
            return ~found.is_separated
        return ~separated(found.pairs, found.scores, found.k, held=self.h)

    @cached_property
    def _others(self) -> np.ndarray:
        """Orthonormal directions for β that leave v alone and move the pairs that are kept."""
        across = np.linalg.svd(self.axis[None])[2][1:].T
        _, sizes, axes = np.linalg.svd(self.matrix[self._kept] @ across, full_matrices=False)
        return across @ axes[sizes > 1e-11].T

    def excess(self, v: float, beta: np.ndarray) -> float:
        """The least G² at v, less the ceiling. The search starts from the other parts of β."""
        rows = self.matrix[self._kept]
        pairs = self.found.pairs.where(self._kept)
        likelihood = Likelihood(pairs, rows @ self._others, self.link, v * rows @ self.axis)
        nearest = sorted(self._visited, key=lambda seen: abs(seen - v))[:2]
        starts = [self._visited[seen] for seen in nearest]
        point = maximise(likelihood, beta @ self._others, lambda: starts).point
        self._visited[v] = point.beta
        return min(point.deviance - self.ceiling, 1e6)

    def end(self, estimate: float, sign: int) -> float:
        """The end of the interval on one side."""
        if estimate == sign * math.inf:
            return estimate
        if math.isinf(self.link.bound):
            return self._unbounded_end(estimate, sign)
        return self._bounded_end(sign)

    def _unbounded_end(self, estimate: float, sign: int) -> float:
        """Step outwards, in ever longer steps, until G² passes the ceiling."""
        from scipy.optimize import brentq

        beta = np.zeros(len(self.axis))
        if not self.found.is_separated.any():
            beta = self.found.maximum.point.beta
        unit = float(self.link.eta(np.ones(1))[0] / np.sqrt(self.found.pairs.total.sum()))
        steps = unit * 2.0 ** np.arange(MAX_DOUBLINGS)
        inside = estimate
        if math.isinf(estimate):
            inside = next((v for v in -sign * steps if self.excess(v, beta) < 0), math.nan)
        for outside in inside + sign * steps if math.isfinite(inside) else []:
            if self.excess(outside, beta) > 0:
                return brentq(self.excess, inside, outside, (beta,), xtol=1e-8 * unit, rtol=1e-9)
            inside = outside
        return sign * math.inf

    def _bounded_end(self, sign: int) -> float:
        """Search the line from the estimate to the furthest β at which every π^c is possible."""
        from scipy.optimize import brentq, linprog

        rows = np.vstack([self.matrix, -self.matrix])
        corner = linprog(-sign * self.axis, rows, np.ones(len(rows)), bounds=(None, None)).x
        if corner is None:
            return sign * math.inf
        best = self.found.maximum.point.beta
        line = corner * self.link.max_eta * (1 - 1e-9) / abs(self.matrix @ corner).max() - best

        def excess(share: float) -> float:
            return self.excess(float(self.axis @ (best + share * line)), best + share * line)

        share = 1.0 if excess(1.0) <= 0 else brentq(excess, 0, 1, xtol=1e-10)
        return float(self.axis @ (best + share * line))
