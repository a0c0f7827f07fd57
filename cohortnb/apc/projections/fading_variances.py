"""The posterior of the variances of fading trends: its peaks, and weighted points around them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.intervals import importance_sampling
from cohortnb.apc.engine.laplace import Mode, find_mode
from cohortnb.apc.engine.model import Model
from cohortnb.apc.engine.variances.derivatives import differentiate

_REACH = 12.0  # how far below its peak a log variance is sampled
_ENOUGH = 50  # the effective number of points to find; half as many will pass
_TOLERANCE = 1e-3  # on the fall in the cost that the next step promises
_NEGLIGIBLE = 20.0  # a peak whose cost is this far above the least is left out
_MAX_STEPS = 100


class Peak(NamedTuple):
    """The mode at a local minimum of the cost, which is -2 log posterior of the log variances."""

    cost: float
    mode: Mode
    curvature: Array

    def holds(self, log_v: Array) -> bool:
        """Whether a point is so near that a descent from it would end here."""
        away = log_v - np.log(self.mode.variances)
        return bool(away @ self.curvature @ away < 2 * len(away))


@dataclass(frozen=True, eq=False)
class VariancesOfTrends:
    """Each term's variance has an inverse gamma prior of this ``weight`` about its ``typical``.

    A Gaussian outcome's residual comes last, and has a flat prior on its standard deviation.
    ``tick`` is called at every point, to show progress.
    """

    model: Model
    typical: Array
    weight: float
    tick: Callable[[], object]

    def at(self, log_v: Array, start: Array | None, tolerance: float = np.inf) -> Mode:
        """The mode of the effects. One step from the peak's is exact for means, or else close."""
        self.tick()
        return find_mode(self.model, np.exp(log_v), start, tolerance)

    def _prior(self, v: Array) -> tuple[float, Array, Array]:
        """-2 log prior of the log variances, its gradient, and the diagonal of its curvature."""
        own, residual = np.split(v, [len(self.typical)])
        ratio = self.typical / own
        cost = self.weight * (np.log(own) + ratio).sum() - np.log(residual).sum()
        gradient = np.append(self.weight * (1 - ratio), -np.ones_like(residual))
        return cost, gradient, np.append(self.weight * ratio, np.ones_like(residual))

    def _cost(self, mode: Mode) -> float:
        return mode.criterion + self._prior(mode.variances)[0]

    def peaks(self, starts: list[Array]) -> list[Peak]:
        """The peaks that lie uphill from these variances, the highest first."""
        found: list[Peak] = []
        for start in starts:
            found += filter(None, [self._climb(start, found)])
        found.sort(key=lambda peak: peak.cost)
        return [peak for peak in found if peak.cost < found[0].cost + _NEGLIGIBLE]

    def _climb(self, start: Array, known: list[Peak]) -> Peak | None:
        """Newton's steps, unless they head for a known peak."""
        mode = self.at(np.log(start), known[0].mode.theta if known else None, _TOLERANCE / 10)
        for _ in range(_MAX_STEPS):
            found, (_, gradient, bend) = differentiate(mode), self._prior(mode.variances)
            gradient += found.gradient
            gradient[len(self.typical) :] -= 1  # the level takes one of the residual's df
            curvature = found.expected + np.diag(bend)
            step = -np.linalg.solve(curvature, gradient)
            if any(peak.holds(np.log(mode.variances) + step) for peak in known):
                return None
            if -gradient @ step < _TOLERANCE or not (lower := self._downhill(mode, step)):
                break
            mode = lower
        return Peak(self._cost(mode), mode, curvature)

    def _downhill(self, mode: Mode, step: Array) -> Mode | None:
        for length in min(2 / np.abs(step).max(), 1) / 3 ** np.arange(5):
            trial = self.at(np.log(mode.variances) + length * step, mode.theta, _TOLERANCE / 10)
            if self._cost(trial) < self._cost(mode):
                return trial
        return None

    def sample(self, peaks: list[Peak]) -> tuple[Array, Array, Array, bool]:
        """The points' weights, log variances and modes of (b, level); and whether they suffice."""
        centres = np.log([peak.mode.variances for peak in peaks])
        origin = centres.min(axis=0) - _REACH

        def visit(x: Array) -> tuple[float, Array]:
            mode = self.at(origin + x, peaks[0].mode.theta)
            return -self._cost(mode) / 2, np.append(origin + x, mode.theta[: self.model.gamma.stop])

        roots = (np.linalg.cholesky(2 * np.linalg.inv(peak.curvature)) for peak in peaks)
        proposals = list(map(importance_sampling.Proposal, centres - origin, roots))
        weights, values = importance_sampling.sample(visit, proposals, _ENOUGH)
        enough = importance_sampling.effective_size(weights) >= _ENOUGH / 2
        return weights, values[:, : len(origin)], values[:, len(origin) :], enough
