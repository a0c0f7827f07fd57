"""What the doubt about the variances adds to the error of the estimates.

Each plausible set of variances has a normal posterior for the effects, with its own mode and
covariance. A set's weight is its marginal likelihood times a weak prior. Over that mixture,

    mean squared error = mean covariance + covariance of the modes + (mean mode - estimate)².

For the first part we take the covariance at the mean standard deviations. That needs one Hessian
and not hundreds, and for a lone variance it widens a normal interval about as much as Student's t.
The second part counts twice, as in Prasad and Rao's correction: noise in the variances moves the
estimates, and it also makes the first part too small by about as much.

The prior for sigma goes as sigma^(-1/2), between two soft ends. It falls off where the data cannot
tell sigma from zero, and far above the spread of the whole table. The residual's has no lower end,
and is flat. These shapes were chosen by simulating the coverage and the width of the intervals.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine import starts
from cohortnb.apc.engine.derivatives import differentiate
from cohortnb.apc.engine.importance import Guess, effective_size, sample
from cohortnb.apc.engine.laplace import Mode, find_mode

_UPPER_END = 3.0  # of the prior, in standard deviations of the table on the scale of the link
_LOWER_END = 0.5  # in standard errors of a class's mean
_POWER = 0.25  # the variances are sampled as fourth roots, whose posterior is roughly normal
_ENOUGH, _ENOUGH_IF_LARGE, _LARGE = 90, 50, 200  # points that count; and effects
_NEGLIGIBLE = 6.0  # a peak whose log mass is this far under the greatest is left out


@dataclass(frozen=True, eq=False)
class Mixture:
    """The parts of the mean squared error."""

    variances: Array  # the squares of the mean standard deviations
    offsets: Array  # rows whose sums of squares and products are the other two parts
    points: float  # the effective number


class Plausible:
    """The posterior of the variances that are ``free``, about the fit at ``mode``."""

    def __init__(self, mode: Mode, free: Array, tick: Callable[[], object]) -> None:
        """``tick`` is called at every point, to show progress."""
        self.mode, self.free, self.tick = mode, free, tick
        self.first = starts.first_variances(mode.model)
        spread = np.maximum(self.first, mode.model.family.empirical_eta().var())
        self.upper = _UPPER_END**2 * np.maximum(spread, mode.variances)[free]
        self.classes = np.array([term.incidence.width for term in mode.model.terms])

    def mixture(self, seesaws: Sequence[starts.Seesaw]) -> Mixture:
        """Average over the posterior."""
        effects = self.mode.model.gamma.stop
        enough = _ENOUGH if effects <= _LARGE else _ENOUGH_IF_LARGE
        weights, values = sample(self._visit, self._guesses(seesaws), enough)
        modes, deviations = values[:, :effects], values[:, effects:]
        mean = weights @ modes
        spread = np.sqrt(2 * weights)[:, None] * (modes - mean)
        offsets = np.vstack([spread, mean - self.mode.theta[:effects]])
        return Mixture(self._with((weights @ deviations) ** 2), offsets, effective_size(weights))

    def _with(self, free: Array) -> Array:
        variances = self.mode.variances.copy()
        variances[self.free] = free
        return variances

    def _at(self, free: Array) -> Mode:
        """One Newton step from the fit is exact for a Gaussian outcome, and close for counts."""
        self.tick()
        return find_mode(self.mode.model, self._with(free), self.mode.theta, np.inf)

    def _prior(self, mode: Mode) -> tuple[Array, Array]:
        """The log prior of each log variance, but for its upper end; and the slope of that."""
        model, hessian, v = mode.model, mode.hessian, mode.variances
        errors = self.classes / hessian.shrunk.sum()
        if model.overdispersed:
            errors = np.append(errors, model.cells / hessian.weights.sum())
        random, residual = np.split(v, [len(errors)])
        signal = (random / (random + _LOWER_END**2 * errors)).clip(1e-300)
        value = np.append(np.log(signal) + np.log(random.clip(1e-300)) / 4, np.log(residual) / 2)
        slope = np.append(1 - signal + 1 / 4, np.full(len(residual), 1 / 2))
        return value[self.free], slope[self.free]

    def _log_density(self, mode: Mode) -> float:
        """Of the fourth roots. The fixed effects are integrated out as well, as in REML."""
        v = mode.variances[self.free]
        prior = self._prior(mode)[0] - np.log1p(v / self.upper) - _POWER * np.log(v)
        return float(prior.sum() - (mode.criterion + mode.hessian.fixed_log_determinant()) / 2)

    def _visit(self, point: Array) -> tuple[float, Array]:
        try:
            mode = self._at(point ** (1 / _POWER))
        except np.linalg.LinAlgError:
            return -np.inf, np.zeros(self.mode.model.gamma.stop + len(point))
        effects = mode.theta[: mode.model.gamma.stop]
        return self._log_density(mode), np.append(effects, np.sqrt(mode.variances[self.free]))

    def _guesses(self, seesaws: Sequence[starts.Seesaw]) -> list[Guess]:
        """The peaks that lie uphill from the fit, from each end of the seesaw, and from afar."""
        freedom = differentiate(self.mode).freedom
        origins = [self.mode.variances, self.first]
        for seesaw in seesaws:
            origins += [v for v, _ in starts.tilted(self.mode, freedom, seesaw, self.free)]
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
            v = v * (squares + 2 * self._prior(mode)[1]) / (freedom + 2 * v / (self.upper + v))
        average = (slopes.expected + slopes.observed)[self.free][:, self.free] / 2
        information = (average + np.eye(len(v))) / 2
        root = _POWER * (v**_POWER)[:, None] * np.linalg.cholesky(np.linalg.inv(information))
        guess = Guess(v**_POWER, root)
        return self._log_density(mode) + guess.log_volume, guess
