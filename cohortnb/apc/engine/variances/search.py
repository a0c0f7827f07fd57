"""The search for the variances sigma that maximise L_marginal, as in Nakamura's section 7."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.laplace import TIGHT, Mode, find_mode
from cohortnb.apc.engine.model import Model
from cohortnb.apc.engine.variances import starting_values
from cohortnb.apc.engine.variances.derivatives import Derivatives, differentiate
from cohortnb.apc.engine.variances.newton_steps import FLOOR, next_step

_TOLERANCE = 1e-8  # on the fall in -2 log L that the next step promises
_NOISE = 1e-5  # rounding error can hide a fall of this size
_ROUGH = 1.0  # the tolerance on a mode far from the minimum
_HOPELESS = 4.0  # a descent is given up if, at best, it would end this far above a known minimum
_MAX_STEPS = 100


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where a descent ended."""

    mode: Mode
    edf: Array
    converged: bool


def rough_mode(model: Model, variances: Array | None = None) -> Mode:
    """An inexact mode, by default at the first guesses of the variances."""
    guesses = starting_values.first_variances(model) if variances is None else variances
    return find_mode(model, guesses, tolerance=_ROUGH)


class Search:
    """Minimises -2 log L over the variances that the user has not fixed."""

    def __init__(self, model: Model, held: Mapping[str, float], tick: Callable[[], object]) -> None:
        """``tick`` is called at every step, to show progress."""
        self.model, self.tick = model, tick
        self.free = np.array([name not in held for name in model.names], dtype=bool)
        guesses = starting_values.first_variances(model)
        self.start = np.array([held.get(n, v) for n, v in zip(model.names, guesses, strict=True)])

    def run(
        self, seesaws: Sequence[starting_values.Seesaw], rough: Mode | None = None
    ) -> tuple[Mode, bool]:
        """The best mode found from several starts, and whether the search for it converged.

        The first start is `rough_mode`, which the caller may have already.
        """
        if not self.free.any():
            mode = find_mode(self.model, self.start)
            return mode, mode.converged
        first = self._descend(rough or rough_mode(self.model, self.start), [], np.inf)
        found = [first]
        for seesaw in seesaws:
            for variances, theta in starting_values.tilted(
                first.mode, first.edf, seesaw, self.free
            ):
                if start := self._try(variances, theta, _ROUGH):
                    found.append(self._descend(start, found, _HOPELESS))
        for variances in starting_values.other_starts(first.mode, first.edf, self.start, self.free):
            if start := self._try(variances, None, _ROUGH):
                found.append(self._descend(start, found, np.inf))
        best = min(found, key=lambda o: (not o.converged, round(o.mode.criterion, 4)))
        return self._with_exact_zeros(best), best.converged and best.mode.converged

    def _try(self, variances: Array, theta: Array | None, tolerance: float) -> Mode | None:
        self.tick()
        try:
            return find_mode(self.model, variances, theta, tolerance)
        except np.linalg.LinAlgError:
            return None

    def _descend(self, mode: Mode, known: list[Optimum], margin: float) -> Optimum:
        """Go downhill until the bottom, or until it is plain that no lower one lies ahead."""
        for _ in range(_MAX_STEPS):
            derivatives = differentiate(mode)
            if self.free[-1] and _is_degenerate(mode, derivatives, self.start):
                return Optimum(mode, derivatives.edf, converged=False)
            step, promised = next_step(derivatives, self.free)
            if promised < _TOLERANCE and mode.slack**2 <= TIGHT:
                return Optimum(mode, derivatives.edf, converged=True)
            for optimum in known:
                hopeless = mode.criterion - 4 * promised > optimum.mode.criterion + margin
                if optimum.converged and (hopeless or _heading_for(optimum, mode, step)):
                    return optimum
            lower = self._line_search(mode, derivatives, step, promised)
            if lower is None and _is_rough(mode):
                # With very many effects, an inexact mode can seem lower than its slack allows.
                lower = self._try(mode.variances, mode.theta, TIGHT)
            if lower is None:
                break
            mode = lower
        return Optimum(mode, derivatives.edf, converged=promised < 10 * _NOISE)

    def _line_search(
        self, mode: Mode, derivatives: Derivatives, step: Array, promised: float
    ) -> Mode | None:
        """Shorten the step until it goes down.

        Each fit starts from a prediction of its mode, and is only as exact as the promise needs.
        """
        random = slice(len(self.model.sizes))
        edf_per_effect = (derivatives.edf[random] / self.model.sizes).clip(0, 1)
        tolerance = min(max((0.03 * promised) ** 2, TIGHT), _ROUGH)
        for _ in range(4 if _is_rough(mode) else 12):
            shift = derivatives.d_theta @ (step[random] / (1 + edf_per_effect * step[random]))
            trial = self._try(mode.variances * (1 + step), mode.theta + shift, tolerance)
            if trial is not None and trial.criterion < mode.criterion + mode.slack + _NOISE:
                return trial
            step = step / 3
        return None

    def _with_exact_zeros(self, optimum: Optimum) -> Mode:
        """Refit with the variances that went to the floor set to zero."""
        mode, random = optimum.mode, len(self.model.sizes)
        vanished = self.free & (optimum.edf < 10 * FLOOR)
        vanished[random:] = False
        if not vanished.any():
            return mode
        theta = mode.theta * (1 - self.model.membership @ vanished[:random])
        return find_mode(self.model, np.where(vanished, 0.0, mode.variances), theta)


def _is_rough(mode: Mode) -> bool:
    return mode.converged and mode.slack**2 > TIGHT


def _is_degenerate(mode: Mode, derivatives: Derivatives, first: Array) -> bool:
    """Whether a Gaussian model has come to fit every cell, so that -2 log L falls for ever."""
    if not mode.model.family.has_dispersion:
        return False
    edf, fixed = derivatives.edf[-1], mode.model.fixed.shape[1]
    saturated = 0.5 < edf < fixed + 0.5 and derivatives.gradient[-1] > 0.9999 * edf
    return bool(saturated or mode.variances[-1] < 1e-13 * first[-1])


def _heading_for(optimum: Optimum, mode: Mode, step: Array) -> bool:
    """Whether this step lands beside a known minimum that is lower than the present point."""
    there = optimum.mode
    landing = mode.variances * (1 + step)
    close = np.abs(landing - there.variances) <= 0.25 * there.variances
    close |= (optimum.edf < 10 * FLOOR) & (step < -0.99)
    return there.criterion <= mode.criterion and bool(close.all())
