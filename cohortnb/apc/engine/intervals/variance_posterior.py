"""The variances that the data leave plausible, and the normal posterior at each.

A set of variances is weighted by its marginal likelihood and a weak prior, which for each standard
deviation is half-Cauchy, tilted a little towards zero. The weighted sets are then pooled into a few
parts of equal weight, so that an interval needs only a few Hessians.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.intervals.importance_sampling import (
    Guess,
    effective_size,
    equal_shares,
    sample,
)
from cohortnb.apc.engine.laplace import Mode, find_mode
from cohortnb.apc.engine.variances import starting_values
from cohortnb.apc.engine.variances.derivatives import differentiate

_PRIOR_SCALE = 3.0  # in standard deviations of the whole table, on the scale of the link
_TILT = 0.15  # without it, a variance that the data hardly see doubles an interval's width
_POWER = 0.25  # the variances are sampled as fourth roots, whose posterior is roughly normal
# Up to so many effects: the effective points to visit, and the times to halve them into parts.
_EFFORT = ((200, 90, 4), (500, 50, 3), (1200, 50, 2), (np.inf, 50, 0))
_NEGLIGIBLE = 6.0  # a peak whose log mass is this far under the greatest is left out


@dataclass(frozen=True, eq=False)
class Part:
    """Neighbouring sets of variances, as one normal distribution of (b, gamma).

    Its covariance is that at ``variances``, plus the products of ``offsets``: the sets' modes less
    their mean, each times the root of its weight. ``shift`` is that mean less the estimate.
    """

    variances: Array
    shift: Array
    offsets: Array


class Plausible:
    """The posterior of the variances that are ``free``, about the fit at ``mode``."""

    def __init__(self, mode: Mode, free: Array, tick: Callable[[], object]) -> None:
        """``tick`` is called at every point, to show progress."""
        self.mode, self.free, self.tick = mode, free, tick
        self.first = starting_values.first_variances(mode.model)
        spread = np.maximum(self.first, mode.model.family.empirical_eta().var())
        self.scale = _PRIOR_SCALE**2 * np.maximum(spread, mode.variances)[free]  # as a variance

    def parts(self, seesaws: Sequence[starting_values.Seesaw]) -> tuple[list[Part], float]:
        """The mixture, and the effective number of points behind it."""
        effects = self.mode.model.gamma.stop
        enough, halvings = next(effort for most, *effort in _EFFORT if effects <= most)
        weights, values = sample(self._visit, self._guesses(seesaws), enough)
        modes, deviations = values[:, :effects], values[:, effects:]
        parts = []
        for share in equal_shares(weights, np.log(deviations), int(halvings)):
            mean, inside = share @ modes, share > 0
            offsets = np.sqrt(share[inside, None]) * (modes[inside] - mean)
            variances = self._with((share @ deviations) ** 2)
            parts.append(Part(variances, mean - self.mode.theta[:effects], offsets))
        return parts, effective_size(weights)

    def _with(self, free: Array) -> Array:
        variances = self.mode.variances.copy()
        variances[self.free] = free
        return variances

    def _at(self, free: Array) -> Mode:
        """One Newton step from the fit is exact for a Gaussian outcome, and close for counts."""
        self.tick()
        return find_mode(self.mode.model, self._with(free), self.mode.theta, np.inf)

    def _log_density(self, mode: Mode) -> float:
        """Of the fourth roots. The fixed effects are integrated out as well, as in REML."""
        v = mode.variances[self.free]
        prior = ((1 - _TILT) / 2 - _POWER) * np.log(v) - np.log1p(v / self.scale)
        return float(prior.sum() - (mode.criterion + mode.hessian.fixed_log_determinant()) / 2)

    def _visit(self, point: Array) -> tuple[float, Array]:
        try:
            mode = self._at(point ** (1 / _POWER))
        except np.linalg.LinAlgError:
            return -np.inf, np.ones(self.mode.model.gamma.stop + len(point))
        effects = mode.theta[: mode.model.gamma.stop]
        return self._log_density(mode), np.append(effects, np.sqrt(mode.variances[self.free]))

    def _guesses(self, seesaws: Sequence[starting_values.Seesaw]) -> list[Guess]:
        """The peaks that lie uphill from the fit, from each end of the seesaw, and from afar."""
        freedom = differentiate(self.mode).freedom
        origins = [self.mode.variances, self.first]
        for seesaw in seesaws:
            origins += [v for v, _ in starting_values.tilted(self.mode, freedom, seesaw, self.free)]
        peaks = []
        for variances in origins:
            with suppress(np.linalg.LinAlgError):
                peaks.append(self._climb(np.maximum(variances, 1e-8 * self.first)[self.free]))
        if not peaks:
            raise np.linalg.LinAlgError("the posterior of the variances has no peak")
        greatest = max(mass for mass, _ in peaks)
        return [guess for mass, guess in peaks if mass > greatest - _NEGLIGIBLE]

    def _climb(self, v: Array) -> tuple[float, Guess]:
        """A peak's log mass and shape, by a few steps towards a gradient of zero in log v."""
        for _ in range(4):
            mode = self._at(v)
            slopes = differentiate(mode)
            freedom = slopes.freedom[self.free].clip(1e-12)
            squares = (freedom - slopes.gradient[self.free]).clip(0)
            v = v * (squares + 1 - _TILT) / (freedom + 2 * v / (self.scale + v))
        average = (slopes.expected + slopes.observed)[self.free][:, self.free] / 2
        information = (average + np.eye(len(v))) / 2
        root = _POWER * (v**_POWER)[:, None] * np.linalg.cholesky(np.linalg.inv(information))
        guess = Guess(v**_POWER, root)
        return self._log_density(mode) + guess.log_volume, guess
