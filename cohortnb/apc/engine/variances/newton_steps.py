"""One step downhill in the variances, as a relative change d: to sigma^2 (1 + d)."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.engine.variances.derivatives import Derivatives

FLOOR = 1e-6  # a term is not shrunk below these effective degrees of freedom
_RIDGE = 1 + 1e-8  # on the diagonal, for two variances that the data cannot tell apart


def next_step(derivatives: Derivatives, free: Array) -> tuple[Array, float]:
    """The step, and the fall in -2 log L that it promises.

    From afar it is Fisher scoring in the variances, which can reach zero at once. Close by it is
    Newton's step in their logarithms, where the criterion is nearly quadratic.
    """
    gradient, edf = derivatives.gradient, np.maximum(derivatives.edf, FLOOR)
    moving = free & ((edf > 2 * FLOOR) | (gradient < 0))
    if not moving.any():
        return np.zeros(len(free)), 0.0
    # Scoring overshoots a well-determined variance, so stay near the fixed point b'b / edf.
    ratio = np.maximum(1 - gradient / edf, 0.02)
    least = np.where(edf < 2, FLOOR / edf, np.minimum(ratio**1.4, 0.4)) - 1
    step = _scoring(derivatives.expected, gradient, least, moving)
    if step is None:
        step = np.where(moving, np.maximum(ratio - 1, least), 0.0)
    elif np.abs(step).max() < 0.55:
        logs = _newton(derivatives, moving & (edf > 2 * FLOOR))
        if logs is not None:
            return np.expm1(logs), float(-gradient @ logs)
    return step, float(-gradient @ step)


def _scoring(expected: Array, gradient: Array, least: Array, moving: Array) -> Array | None:
    """Fisher's step, holding at ``least`` whatever would fall below it. None unless downhill."""
    step, moving = np.zeros(len(gradient)), moving.copy()
    while moving.any():
        rows = expected[moving]
        block = rows[:, moving]
        block.flat[:: len(block) + 1] *= _RIDGE
        step[moving] = 0.0
        _, solution, failed = lapack.dposv(block, -gradient[moving] - rows @ step)
        if failed:
            return None
        step[moving] = solution
        worst = int((step - least).argmin())
        if step[worst] >= least[worst]:
            break
        step[worst], moving[worst] = least[worst], False
    return step if gradient @ step <= 0 else None


def _newton(derivatives: Derivatives, moving: Array) -> Array | None:
    """Newton's step in the log variances, of length at most 1.

    Along the seesaw the criterion can be flat, or curve downwards. So each direction's curvature
    is measured against the expected one, and kept positive.
    """
    if not moving.any():
        return None
    gradient = derivatives.gradient[moving]
    observed, expected = (
        derivatives.observed[moving][:, moving],
        derivatives.expected[moving][:, moving],
    )
    observed.flat[:: len(gradient) + 1] += gradient
    expected.flat[:: len(gradient) + 1] *= _RIDGE
    relative, directions, failed = lapack.dsygv(observed, expected)
    if failed:
        return None
    logs = np.zeros(len(moving))
    logs[moving] = directions @ (-(gradient @ directions) / np.maximum(relative, 0.02))
    return logs / max(np.abs(logs).max(), 1.0)
