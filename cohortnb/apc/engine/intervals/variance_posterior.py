"""The posterior of the variances, and the normal posterior of the effects at each set of them.

The paper stops at the variances that maximise L_marginal, so this step is our own. A set of
variances is weighted by its marginal likelihood and a weak prior, which for each standard deviation
is half-Cauchy, tilted a little towards zero. The weighted sets are then pooled into a few
components of equal weight, so that an interval needs only a few Hessians.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.interaction import KalmanModel
from cohortnb.apc.engine.intervals.importance_sampling import (
    Proposal,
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
# Up to so many effects: the effective points to visit, and the times to halve them into components.
_EFFORT = ((200, 90, 4), (500, 50, 3), (1200, 50, 2), (np.inf, 50, 0))
_SLOW = 1200  # effects
_NEAR = 2.0  # a costly climb ends with a step that gains about a quarter of this in log density
_NEGLIGIBLE = 6.0  # a peak whose log mass is this far under the greatest is left out


@dataclass(frozen=True, eq=False)
class Component:
    """Neighbouring sets of variances, as one normal distribution of (b, gamma).

    Its covariance is that at ``variances``, plus the products of ``offsets``: the sets' modes less
    their mean, each times the root of its weight. ``shift`` is that mean less the estimate.
    """

    variances: Array
    shift: Array
    offsets: Array


class VariancePosterior:
    """The posterior of the variances that are ``free``, about the fit at ``mode``."""

    def __init__(self, mode: Mode, free: Array, tick: Callable[[], object]) -> None:
        """``tick`` is called at every point, to show progress."""
        self.mode, self.free, self.tick = mode, free, tick
        model = mode.model
        self.costly = None  # the variances that take a new Kalman filter, if that is slow
        if isinstance(model, KalmanModel) and model.gamma.stop > _SLOW:
            self.costly = model.costly[free]
        self.first = starting_values.first_variances(mode.model)
        spread = np.maximum(self.first, mode.model.family.empirical_eta().var())
        self.scale = _PRIOR_SCALE**2 * np.maximum(spread, mode.variances)[free]  # as a variance

    def components(
        self, seesaws: Sequence[starting_values.Seesaw]
    ) -> tuple[list[Component], float]:
        """The mixture, and the effective number of points behind it."""
        effects = self.mode.model.gamma.stop
        enough, halvings = next(effort for most, *effort in _EFFORT if effects <= most)
        weights, values = sample(self._visit, self._proposals(seesaws), enough, self.costly)
        modes, deviations = values[:, :effects], values[:, effects:]
        components = []
        for share in equal_shares(weights, np.log(deviations), int(halvings)):
            mean, inside = share @ modes, share > 0
            offsets = np.sqrt(share[inside, None]) * (modes[inside] - mean)
            variances = self._with((share @ deviations) ** 2)
            components.append(Component(variances, mean - self.mode.theta[:effects], offsets))
        return components, effective_size(weights)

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

    def _proposals(self, seesaws: Sequence[starting_values.Seesaw]) -> list[Proposal]:
        """The peaks that lie uphill from the fit, from each end of the seesaw, and from afar."""
        edf = differentiate(self.mode).edf
        origins = [self.mode.variances, self.first]
        for seesaw in seesaws:
            origins += [v for v, _ in starting_values.tilted(self.mode, edf, seesaw, self.free)]
        peaks = []
        for variances in origins:
            with suppress(np.linalg.LinAlgError):
                peaks.append(self._peak(np.maximum(variances, 1e-8 * self.first)[self.free]))
        if not peaks:
            raise np.linalg.LinAlgError("the posterior of the variances has no peak")
        greatest = max(mass for mass, _ in peaks)
        return [proposal for mass, proposal in peaks if mass > greatest - _NEGLIGIBLE]

    def _peak(self, v: Array) -> tuple[float, Proposal]:
        """A peak's log mass and shape, by a few steps towards a gradient of zero in log v."""
        for _ in range(4):
            mode = self._at(v)
            derivatives = differentiate(mode)
            edf = derivatives.edf[self.free].clip(1e-12)
            penalty = (edf - derivatives.gradient[self.free]).clip(0)
            change = (penalty + 1 - _TILT) / (edf + 2 * v / (self.scale + v))
            v = v * change
            if self.costly is not None and (edf + 1) @ np.log(change) ** 2 < _NEAR:
                break
        average = (derivatives.expected + derivatives.observed)[self.free][:, self.free] / 2
        information = (average + np.eye(len(v))) / 2
        root = _POWER * (v**_POWER)[:, None] * np.linalg.cholesky(np.linalg.inv(information))
        proposal = Proposal(v**_POWER, root)
        return self._log_density(mode) + proposal.log_volume, proposal
